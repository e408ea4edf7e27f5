//! cddlib's files, as people and programs write them.

use std::path::Path;

use cellgraph_base::Result;
use cellgraph_formats::planes::ine;
use cellgraph_scene::Scene;

use crate::arrangements::proved_cells;
use crate::common::Folder;

const TRIANGLE: &str = "begin\n3 3 integer\n0 1 0\n0 0 1\n1 -2 -4\nend\n";

fn parse(text: &str) -> Result<Scene> {
    ine::parse(text, Path::new("a.ine"))
}

fn rows(scene: &Scene) -> String {
    format!("{:?}", Vec::from_iter(scene.declared.iter().map(|each| each.linear_row(2))))
}

#[test]
fn every_spelling_gives_the_same_planes() {
    let plain = parse(TRIANGLE).unwrap();
    assert_eq!(plain.declared.names(), ["row1", "row2", "row3"]);
    assert_eq!(proved_cells(&plain).len(), 7);
    for text in [
        "begin\n3 3 rational\n0 1/3 0\n0/5 0 +2\n1/4 -1/2 1/-1\nend",
        "begin\n3 3 real\n0.0 1. -0\n0 0 .5\n 1.0E-01 -2.0e-1 -0.4\nend",
        "a title\n* begin\nH-representation\nlinearity 1 2\nBEGIN\n\n* size\n 3\t3  Integer\n\
         0 1 0 * x\n# y\n0 0 1\n1 -2 -4\nEnd\nminimize\n0 1 1\nincidence\n",
        "*lrs\nH-representation\nbegin\n***** 3 rational\n0 1 0\n0 0 1\n1 -2 -4\nend\n*Totals",
        "begin\n*****\n3 3 integer\n0 1\n0\n0\n0 1\n1 -2 -4\nend",
        "H-representation\nbegin 3 3 integer\n0 1 0\n0 0 1\n1 -2 -4\nend",
        "where we begin\nfrom a V-representation\nbegin\n3\n3\ninteger 0 1 0 0 0 1 1 -2 -4 end",
        "H-representation begin *****3 rational 0 1 0 0\n0 1 1 -2\n-4 end incidence",
        "begin\n5 3 integer\n0 1 0\n0 0 1\n0 -1 0\n1 -2 -4\n3 -6 -12\nend",
    ] {
        assert_eq!(rows(&parse(text).unwrap()), rows(&plain), "{text}");
    }
    let folder = Folder::new();
    let from_windows = folder.write("a.ine", format!("\u{feff}{}", TRIANGLE.replace('\n', "\r\n")));
    assert_eq!(rows(&ine::read(&from_windows).unwrap()), rows(&plain));
}

#[test]
fn no_planes_leave_one_cell() {
    for text in ["begin\n0 4 real\nend", "begin\n2 3 integer\n1 0 0\n0 0 0\nend"] {
        assert_eq!(proved_cells(&parse(text).unwrap()).len(), 1);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, expected) in [
        ("", "no line `begin`"),
        ("begin", "line 1: the file ends"),
        ("V-representation\nbegin\n1 2 real\n1 0\nend", "line 1: this is a V-representation"),
        ("begin\n1 2 real\n1 0\nend\nhull", "line 5: this is a V-representation"),
        ("begin\n1 0 0 0\nend", "line 2: expected the size"),
        ("begin\n-1 3 real\nend", "line 2: expected the size"),
        ("begin\n1 3 complex\nend", "line 2: the type `complex`"),
        ("begin\n1 1 real\n1\nend", "line 2: a row is"),
        ("begin\n99999999999999999999999 3 real\nend", "rows are past the limit"),
        ("begin\n1 4000000000 real\nend", "line 2: 4000000000 columns are past the limit"),
        ("begin\n4000000 3 real\n0 1 0\nend", "line 4: the matrix has 1 rows"),
        ("begin\n1 3 real\n0 1 0\n0 0 1\nend", "line 5: the matrix has 2 rows"),
        ("V-representation of a square\nbegin\n1 2 real\n1 0\nend", "line 1: this is a V-rep"),
        ("square V-representation begin 1 2 real 1 0 end", "line 1: this is a V-representation"),
        ("begin\n2 3 real\n0 1\n0 0 1\nend", "line 3: this row has 2 numbers"),
        ("begin\n1 3 real\n0 1 0 0\nend", "line 3: this row has 4 numbers"),
        ("begin\n1 3 real\n0 1\nend", "line 3: this row has 2 numbers"),
        ("begin\n2 3 real\n0 1 0\n0 0", "line 4: the matrix has no `end`"),
        ("begin\n1 3 real\n0 nan 1\nend", "line 3: `nan` is not a finite number"),
        ("begin\n1 3 real\n0 0,5 1\nend", "line 3: `0,5`"),
        ("begin\n1 3 real\n0 1e999999999 1\nend", "line 3: the exponent"),
        ("begin\n1 3 rational\n0 1/0 1\nend", "line 3: `1/0` divides by zero"),
        ("begin\n1 3 rational\n0 1/ 2\nend", "line 3: `1/` is no fraction"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with("a.ine: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn nonnegative_adds_a_plane_for_each_axis() {
    let folder = Folder::new();
    for (head, cells, edges, is_doubted) in [
        ("H-representation\nnonnegative\nbegin", 7, 9, false),
        ("H-representation nonnegative begin", 7, 9, false),
        ("* nonnegative\nbegin", 2, 1, false),
        ("nonnegative sums\nbegin", 2, 1, true),
    ] {
        folder.write("a.ine", format!("{head}\n1 3 integer\n1 -1 -1\nend\n"));
        let run = folder.run(&["build", "a.ine", "--json"]).exits(0);
        assert_eq!((&run.json()["cells"], &run.json()["edges"]), (&cells.into(), &edges.into()));
        assert_eq!(run.stderr.contains("line 1: `nonnegative`"), is_doubted, "{run:?}");
    }
}

#[test]
fn rows_that_do_not_keep_to_their_lines_are_read_with_a_warning() {
    let folder = Folder::new();
    folder.write("a.ine", "begin\n2 3 real\n0 1\n0 0 1 1\nend");
    let run = folder.run(&["build", "a.ine", "--json"]).exits(0);
    assert_eq!(run.json()["cells"], 4);
    assert!(run.stderr.contains("a.ine: line 3: this row has 2 numbers"), "{run:?}");
}
