//! `cellgraph bench`.

use serde_json::Value;

use crate::common::{Folder, Run};

const SMALL: [&str; 9] =
    ["bench", "--vectors", "96", "--pairwise-vectors", "24", "--length", "8", "--repeats", "1"];

fn bench(folder: &Folder, more: &[&str]) -> Run {
    folder.run(&[&SMALL, more].concat())
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

/// The series of one experiment, as `subject, runner` and the number of points.
fn series(report: &Value, name: &str) -> Vec<(String, usize)> {
    let experiment = items(&report["experiments"]).iter().find(|it| it["name"] == name).unwrap();
    let label = |it: &Value| ["subject", "runner"].map(|key| it[key].as_str().unwrap()).join(", ");
    items(&experiment["series"]).iter().map(|it| (label(it), items(&it["points"]).len())).collect()
}

/// The CSV and the plots must hold every point of the JSON.
fn assert_files_match(folder: &Folder, output: &str, report: &Value) {
    let csv = folder.read_text(&format!("{output}/results.csv"));
    let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let value_column = header.iter().position(|name| report["unit"] == *name).unwrap();
    for experiment in items(&report["experiments"]) {
        let name = experiment["name"].as_str().unwrap();
        let points = items(&experiment["series"]).iter().flat_map(|it| items(&it["points"]));
        let values: Vec<_> = points.map(|point| point["value"].as_f64().unwrap()).collect();
        for &value in &values {
            let row = rows.next().unwrap();
            assert_eq!(
                (row[0], row.len(), row[value_column].parse()),
                (name, header.len(), Ok(value))
            );
        }
        let svg = folder.read_text(&format!("{output}/{name}.svg"));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let dots = document.descendants().filter(|node| node.has_tag_name("circle")).count();
        assert_eq!(dots, values.iter().filter(|&&value| value > 0.0).count());
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
    assert!(rows.next().is_none());
}

#[test]
fn the_cpu_reports_times_and_claims_nothing_about_a_gpu() {
    let folder = Folder::new();
    let report = bench(&folder, &["--device", "cpu", "--threads", "3", "--json"]).exits(0).json();
    assert_eq!(report["unit"], "seconds");
    assert_files_match(&folder, "cellgraph-bench", &report);
    assert_eq!(series(&report, "launch")[0], ("tree, parallel CPU".to_owned(), 3));
    let compared = series(&report, "vectors");
    for (algorithm, sizes) in [("naive", 4), ("heuristic", 4), ("tree", 6), ("split", 6)] {
        for runner in ["sequential", "parallel CPU"] {
            assert!(compared.contains(&(format!("{algorithm}, {runner}"), sizes)), "{compared:?}");
        }
    }
    for claim in items(&report["claims"]) {
        assert_eq!(claim["measured"], claim["paper"].as_str().unwrap().contains("CPU"), "{claim}");
    }
}

#[test]
fn the_emulator_reports_counts_that_are_labelled_and_repeatable() {
    let folder = Folder::new();
    let report = bench(&folder, &["--device", "emulator", "-o", "a/b", "--json"]).exits(0).json();
    assert_eq!(report["unit"], "instructions");
    assert_files_match(&folder, "a/b", &report);
    assert_eq!(series(&report, "launch").len(), 3);
    assert_eq!(series(&report, "length").len(), 8);
    assert!(items(&report["claims"]).iter().all(|claim| claim["measured"] == false));
    assert!(folder.read_text("a/b/stages.svg").contains("counted, not timed"));
    for stage in items(&report["experiments"][2]["series"]) {
        assert!(stage["points"][5]["value"].as_f64().unwrap() > 0.0, "{stage}");
    }

    let text = bench(&folder, &["--device", "emulator"]).exits(0).stdout;
    assert_eq!(text, folder.read_text("a/b/report.txt"));
    assert!(text.contains("not times") && !text.contains(" ms"), "{text}");
}

#[test]
fn one_vector_of_one_bit_is_enough() {
    let folder = Folder::new();
    for device in ["cpu", "emulator"] {
        let run = folder.run(&["bench", "--vectors=1", "--length=1", "--json", "--device", device]);
        assert!(!run.stdout.contains("NaN"), "{run:?}");
        assert_files_match(&folder, "cellgraph-bench", &run.exits(0).json());
    }
}

#[test]
fn bad_options_are_refused_and_leave_nothing() {
    let folder = Folder::new();
    folder.run(&["bench", "--vectors", "0"]).refused(&["number of vectors", "from 1"]);
    folder.run(&["bench", "--length", "99999999"]).refused(&["length", "65536"]);
    folder.run(&["bench", "--algorithm", "tree"]).refused(&["--algorithm"]);
    assert!(!folder.path("cellgraph-bench").exists());
    folder.write("file", "kept");
    folder.run(&["bench", "-o", "file"]).refused(&["file: cannot make this folder"]);
}
