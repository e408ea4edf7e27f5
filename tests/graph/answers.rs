//! The radius, clusters, nodes and look-ups as a script sees them.

use std::collections::BTreeSet;

use serde_json::json;

use crate::common::{Folder, example, reference};

/// As cells: 0000, 0001, 0111, 1111.
fn with_hashes() -> Folder {
    let folder = Folder::new();
    folder.write("in.txt", "1111\n0000\n0111\n0001\n0000\n");
    folder
}

#[test]
fn edges_beyond_radius_1_have_a_distance() {
    let folder = with_hashes();
    for algorithm in ["naive", "heuristic", "split"] {
        let build = ["build", "in.txt", "--radius", "3", "--algorithm", algorithm, "--json"];
        let run = folder.run(&[&build[..], &["--edges", "e.csv", "-o", "g.dot"]].concat());
        let summary = run.exits(0).json();
        assert_eq!([&summary["radius"], &summary["edges"]], [3, 5]);
        assert_eq!(folder.read_text("e.csv"), "u,v,distance\n0,1,1\n0,2,3\n1,2,2\n1,3,3\n2,3,1\n");
        assert!(folder.read_text("g.dot").contains("1 -- 2 [distance=2];"));
    }
    let edges = |radius| {
        folder.run(&["build", "in.txt", "--radius", radius, "--json"]).json()["edges"].clone()
    };
    assert_eq!(["0", "1", "2", "4", "4000000000"].map(edges), [0, 2, 3, 6, 6]);
    folder
        .run(&["build", "in.txt", "--radius", "2", "--algorithm", "tree"])
        .refused(&["tree", "split"]);
}

#[test]
fn a_saved_graph_keeps_its_radius_until_another_is_given() {
    let folder = with_hashes();
    folder.run(&["route", "in.txt", "0000", "1111"]).exits(1);
    folder.run(&["build", "in.txt", "--radius", "2", "-o", "g.npz"]).exits(0);
    let route = |more: &[&str]| folder.run(&[&["route", "g.npz", "0000", "1111"], more].concat());
    assert_eq!(route(&[]).exits(0).stdout, "0000\n0001\n0111\n1111\n");
    assert_eq!(route(&["--radius", "4"]).exits(0).stdout, "0000\n1111\n");
    route(&["--radius", "1"]).exits(1);

    let scene = &example("three-lines.toml");
    let run = folder.run(&["build", scene, "--exact", "--radius", "3", "-o", "s.npz", "--json"]);
    assert_eq!(run.exits(0).json()["edges"], 21);
    folder.run(&["plan", scene, "--graph", "s.npz"]).refused(&["radius 3"]);
}

#[test]
fn nodes_and_clusters_are_the_same_with_and_without_a_list_of_edges() {
    let folder = Folder::new();
    folder.write("in.txt", "111111\n000011\n000000\n111111\n001111\n101010\n");
    for list in [&[][..], &["--edges", "e.npy"]] {
        let build = ["build", "in.txt", "--radius", "2", "--components", "--json"];
        let run =
            folder.run(&[&build[..], &["--nodes", "n.csv", "--clusters", "c.txt"], list].concat());
        let summary = run.exits(0).json();
        assert_eq!(["edges", "components", "clusters"].map(|key| &summary[key]), [3, 2, 2]);
        assert_eq!(folder.read_text("c.txt"), "0\n0\n0\n0\n0\n1\n");
        assert_eq!(
            folder.read_text("n.csv"),
            "cell,vector,count,degree,component,cluster\n0,000000,1,1,0,0\n1,000011,1,2,0,0\n\
             2,001111,1,2,0,0\n3,101010,1,0,1,1\n4,111111,2,1,0,0\n"
        );
    }
}

#[test]
fn the_directional_rule_parts_two_frequent_barcodes() {
    let counts = [("ACGT", 456), ("AAAT", 90), ("ACAT", 72), ("TCGT", 2), ("CCGT", 2), ("ACAG", 1)];
    let folder = Folder::new();
    folder.write("in.txt", counts.map(|(umi, count)| format!("{umi}\n").repeat(count)).concat());
    let run = folder.run(&["build", "in.txt", "--cluster-by", "directional", "--nodes", "-"]);
    assert_eq!(
        run.exits(0).stdout,
        "cell,vector,count,degree,component,cluster\n0,AAAT,90,1,0,0\n1,ACAG,1,1,0,1\n\
         2,ACAT,72,3,0,1\n3,ACGT,456,3,0,1\n4,CCGT,2,2,0,1\n5,TCGT,2,2,0,1\n"
    );
}

#[test]
fn a_look_up_gives_the_nearest_cell_and_every_pair() {
    let folder = with_hashes();
    folder.write("asked.txt", "0011\n1111\n1010\n1000\n");
    let look_up = |radius| {
        let run = folder.run(&[
            "lookup",
            "in.txt",
            "asked.txt",
            "--radius",
            radius,
            "--pairs",
            "p.tsv",
            "--json",
        ]);
        let summary = run.exits(0).json();
        (
            json!(["results", "found", "pairs", "ties"].map(|key| &summary[key])),
            folder.read_text("p.tsv"),
        )
    };
    let header = "query\tcell\tdistance\n";
    assert_eq!(look_up("0"), (json!([[-1, 3, -1, -1], 1, 1, 0]), format!("{header}1\t3\t0\n")));
    let pairs = format!("{header}0\t1\t1\n0\t2\t1\n1\t2\t1\n1\t3\t0\n3\t0\t1\n");
    assert_eq!(look_up("1"), (json!([[1, 3, -1, 0], 3, 5, 1]), pairs));
    assert_eq!(look_up("2").0, json!([[1, 3, 0, 0], 4, 10, 2]));
    folder.run(&["lookup", "in.txt", "asked.txt", "--pairs", "asked.txt"]).exits(2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_list_too_large_for_memory_is_refused_with_its_size() {
    use std::os::unix::process::CommandExt;

    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(3));
    folder
        .write("in.txt", String::from_iter((0..40_000).map(|_| format!("{:064b}\n", rng.u64(..)))));
    let mut command = folder.command(&["build", "in.txt", "--radius", "64", "--threads", "2"]);
    let limit = libc::rlimit { rlim_cur: 2 << 30, rlim_max: 2 << 30 };
    // SAFETY: `setrlimit` only reads `limit`, and may be called between fork and exec.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_AS, &limit) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        });
    }
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{message}");
    assert!(message.contains("about 8.0e8 edges") && message.contains("GiB"), "{message}");
}

/// Cells in order: AAAA, AAAT and ACGTA in `1,+`; AAAA and AATT in `10,-`; AAAA in `2,+`.
const READS: &str = "umi,cell,strand,reads\nAAAT,1,+,2\nAAAA,2,+,7\nAAAA,1,+,5\nAATT,10,-,4\n\
                     ACGTA,1,+,1\nAAAA,10,-,4\nAAAA,1,+,1\n";
const GROUPED: [&str; 4] = ["--column", "umi", "--group-by", "cell,strand"];

#[test]
fn groups_and_counts_reach_the_nodes_and_the_saved_graph() {
    let folder = Folder::new();
    folder.write("in.csv", READS);
    let nodes = ["--cluster-by", "directional", "--nodes", "-"];
    let build = ["build", "in.csv", "--counts", "reads", "--radius", "2", "-o", "g.npz"];
    let expected = "cell,vector,count,degree,component,cluster,group_cell,strand\n\
                    0,AAAA,6,1,0,0,1,+\n1,AAAT,2,1,0,0,1,+\n2,ACGTA,1,0,1,1,1,+\n\
                    3,AAAA,4,1,2,2,10,-\n4,AATT,4,1,2,3,10,-\n5,AAAA,7,0,3,4,2,+\n";
    assert_eq!(folder.run(&[&build[..], &GROUPED, &nodes].concat()).exits(0).stdout, expected);
    assert_eq!(folder.run(&[&["build", "g.npz"][..], &nodes].concat()).exits(0).stdout, expected);

    assert_eq!(folder.run(&["route", "g.npz", "AAAA", "AATT"]).exits(0).stdout, "AAAA\nAATT\n");
    folder.run(&["route", "g.npz", "AAAT", "AATT"]).exits(1);
    folder.write("asked.csv", "strand,cell,umi\n+,2,AANA\n-,2,AAAA\n-,10,AATT\n+,1,AAA\n");
    let look_up = ["lookup", "g.npz", "asked.csv", "--radius", "1", "--column", "umi"];
    assert_eq!(folder.run(&look_up).exits(0).stdout, "5\n-1\n4\n-1\n");
    folder.write("bare.csv", "umi\nAAAA\n");
    folder.run(&["lookup", "g.npz", "bare.csv", "--column", "umi"]).refused(&["cell"]);
}

#[test]
fn a_group_s_value_stays_text() {
    let folder = Folder::new();
    folder.write("in.tsv", "umi\tgene\nAAAA\t=1+1\nAAAA\ta,<b>\n");
    let build = ["build", "in.tsv", "--column", "umi", "--group-by", "gene"];
    folder.run(&[&build[..], &["--nodes", "n.csv", "-o", "g.graphml"]].concat()).exits(0);
    assert!(folder.read_text("n.csv").ends_with("0,\"'=1+1\"\n1,AAAA,1,0,1,1,\"a,<b>\"\n"));
    let text = folder.read_text("g.graphml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let groups = document.descendants().filter(|node| node.attribute("key") == Some("group"));
    assert_eq!(Vec::from_iter(groups.filter_map(|node| node.text())), ["=1+1", "a,<b>"]);
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn receptors_have_the_pairs_that_symscan_finds() {
    let file = reference("data/vectors/cdr3b_10k_a.txt");
    for (radius, edges) in [("1", 260), ("2", 3281)] {
        let summary = Folder::new().run(&["build", &file, "--radius", radius, "--json"]).json();
        assert_eq!([&summary["cells"], &summary["edges"]], [9995, edges]);
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn barcodes_fall_into_the_clusters_of_umi_tools() {
    let (folder, file) = (Folder::new(), reference("data/vectors/group_dir_per_gene_py3.tsv"));
    let build = ["build", &file, "--column", "umi", "--group-by", "gene", "--components", "--json"];
    let run =
        folder.run(&[&build[..], &["--cluster-by", "directional", "--clusters", "c.txt"]].concat());
    let summary = run.exits(0).json();
    assert_eq!(["cells", "components", "clusters"].map(|key| &summary[key]), [161, 144, 145]);
    let (table, ours) = (std::fs::read_to_string(&file).unwrap(), folder.read_text("c.txt"));
    let theirs = table.lines().skip(1).map(|line| line.rsplit('\t').next().unwrap());
    assert_eq!(BTreeSet::from_iter(theirs.zip(ours.lines())).len(), 145);
}
