//! Through cust and the stand-in, the GPU engine writes the CPU's bytes.

use super::stand_in::{LARGE_BUILD, folder_with_rows, run};
use crate::common::{Folder, example};

#[track_caller]
fn assert_same_files(folder: &Folder, settings: &[(&str, &str)], input: &str) {
    let [cpu, cuda] = ["cpu", "cuda"].map(|device| {
        let outputs = "--cells cells.npy --edges edges.npy --labels labels.npy --components --json";
        let arguments = format!("build {input} --device {device} {outputs}");
        let json = run(folder, settings, &arguments).exits(0).json();
        assert!(json["device"] == device && json.get("cost").is_none(), "{json}");
        let files = ["cells.npy", "edges.npy", "labels.npy"].map(|name| folder.read(name));
        (files, json["components"].clone())
    });
    assert!(cpu == cuda, "{input}");
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn every_algorithm() {
    let folder = folder_with_rows();
    for algorithm in ["naive", "heuristic", "tree", "split"] {
        assert_same_files(&folder, &[], &format!("rows.txt --algorithm {algorithm} --threads 2"));
    }
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn no_rows_and_one_row() {
    let folder = Folder::new();
    for rows in ["", "0110\n"] {
        folder.write("few.txt", rows);
        assert_same_files(&folder, &[], "few.txt --bits 4");
    }
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn a_scene_is_sampled_and_planned_in() {
    let folder = Folder::new();
    std::fs::copy(example("three-lines.toml"), folder.path("scene.toml")).unwrap();
    assert_same_files(&folder, &[], "scene.toml --samples 2000");
    let [cpu, cuda] = ["cpu", "cuda"].map(|device| {
        run(&folder, &[], &format!("plan scene.toml --device {device} --json")).exits(0).json()
    });
    assert_eq!(cpu["path"], cuda["path"]);
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn input_larger_than_the_gpu_needs_no_option() {
    let mut random = fastrand::Rng::with_seed(2);
    let rows = (0..3000).map(|_| format!("{:01000b}{:012b}\n", 0, random.u32(..1 << 12)));
    let folder = Folder::new();
    folder.write("long.txt", String::from_iter(rows));
    assert_same_files(&folder, &[("STAND_IN_MEMORY", "300000")], "long.txt");
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn copies_through_pinned_memory() {
    let mut random = fastrand::Rng::with_seed(3);
    let rows = (0..9000).map(|_| format!("{:02000b}{:014b}\n", 0, random.u32(..1 << 14)));
    let folder = Folder::new();
    folder.write("long.txt", String::from_iter(rows));
    assert_same_files(&folder, &[], "long.txt");
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn auto_takes_the_first_gpu_that_works() {
    let folder = folder_with_rows();
    let gpus = [("STAND_IN_GPUS", "61,90")];
    assert_eq!(run(&folder, &gpus, LARGE_BUILD).exits(0).json()["device"], "cuda");
    let devices = &run(&folder, &gpus, "devices --json").exits(0).json()["devices"];
    assert!(devices[1]["usable"] == false && devices[2]["usable"] == true, "{devices}");
    assert!(devices[2]["detail"].as_str().unwrap().contains("compute capability 9.0"));
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn bench_compares_the_gpu_with_the_cpu_and_weighs_every_claim() {
    let arguments = "bench --device cuda --vectors 32 --length 8 --repeats 1 --json";
    let report = run(&Folder::new(), &[], arguments).exits(0).json();
    assert!(report["unit"] == "seconds" && report["hardware"].to_string().contains("Stand-in"));
    let series = report["experiments"][3]["series"].as_array().unwrap();
    let runners: Vec<_> = series.iter().take(3).map(|series| &series["runner"]).collect();
    assert_eq!(runners, ["sequential", "parallel CPU", "GPU"]);
    assert!(report["claims"].as_array().unwrap().iter().all(|claim| claim["measured"] == true));
}
