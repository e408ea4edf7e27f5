//! Planes from arrays, tables and memory, and their bounds.

use cellgraph::{Bounds, BuildOptions, Coverage, Engine, Error, Graph, Input, Scene, States};

use crate::common::Folder;

/// Three lines around a triangle.
pub const TRIANGLE: &str = "0 1 0\n0 0 1\n1 -1 -1\n";

fn npy(descr: &str, is_fortran: bool, shape: &str, data: impl Iterator<Item = u8>) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let start = [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    start.concat().into_iter().chain(data).collect()
}

fn floats(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("<f8", false, shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

fn cells_of(name: &str, contents: impl AsRef<[u8]>, options: &[&str]) -> String {
    let folder = Folder::new();
    folder.write(name, contents);
    let run = folder.run(&[&["build", name, "--cells", "cells.txt"], options].concat()).exits(0);
    assert!(!run.stderr.contains("warning"), "{run:?}");
    folder.read_text("cells.txt").replace('\n', " ")
}

fn every_cell(scene: &Scene) -> Graph {
    let options = BuildOptions::new().coverage(Coverage::Exact);
    Engine::new().unwrap().build(Input::Scene(scene.clone()), &options).unwrap().graph
}

#[test]
fn every_spelling_gives_the_same_cells() {
    let by_column = [0i64, 0, 1, 1, 0, -1, 0, 1, -1];
    let singles = [0f32, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, -1.0, -1.0];
    let spellings: [(&str, Vec<u8>); 11] = [
        ("a.txt", TRIANGLE.into()),
        ("a.txt", "# b a1 a2\n0 .5 0\n\n0 0 1/3  # y\n1e-1 -0.1 -0.1".into()),
        ("a.txt", "[[ 0.  1.  0.]\n [ 0.  0.  1.]\n [ 1. -1. -1.]]\n".into()),
        ("a.txt", format!("begin\n3 3 integer\n{TRIANGLE}end").into()),
        ("a.csv", "\u{feff}b,x,y\r\n0,1,0\r\n0,0,1\r\n1,-1,-1\r\n".into()),
        ("a.csv", "w1,w2,bias\n1,0,0\n0,1,0\n-1,-1,1\n".into()),
        ("a.csv", ",0,1,2\n0,0.0,1.0,0.0\n1,0.0,0.0,1.0\n2,1.0,-1.0,-1.0\n".into()),
        ("a.csv", "sep=;\n0;0,5;0\n0;0;1\n0,5;−0,5;-0,5\n".into()),
        ("a.tsv", "\t0\t1\t2\n0\t0\t1\t0\n1\t0\t0\t1\n2\t1\t-1\t-1\n".into()),
        ("a.npy", npy(">i8", true, "3, 3", by_column.iter().flat_map(|it| it.to_be_bytes()))),
        ("a.npy", npy("<f4", false, "3, 3", singles.iter().flat_map(|it| it.to_le_bytes()))),
    ];
    for (name, contents) in spellings {
        assert_eq!(cells_of(name, &contents, &["--planes"]), "001 010 011 100 101 110 111 ");
        let boxed = cells_of(name, &contents, &["--planes", "--bounds", "-1,0.6,0,0.6"]);
        assert_eq!(boxed, "011 110 111 ", "{}", String::from_utf8_lossy(&contents));
    }
}

#[test]
fn a_binary_number_is_its_exact_value() {
    // The three lines meet in a point as decimals, and not as floats.
    let count = |name, contents| cells_of(name, contents, &["--planes"]).split_whitespace().count();
    assert_eq!(count("a.txt", b"-0.1 1 0\n-0.2 0 1\n-0.3 1 1".to_vec()), 6);
    assert_eq!(count("a.npy", floats("3, 3", &[-0.1, 1., 0., -0.2, 0., 1., -0.3, 1., 1.])), 7);
    let long = [1i64 << 60, 1, (1 << 60) + 1, 1];
    assert_eq!(
        count("a.npy", npy("<i8", false, "2, 2", long.iter().flat_map(|it| it.to_le_bytes()))),
        3
    );
}

#[test]
fn bounds_have_several_spellings_and_may_lack_ends() {
    let ine = format!("begin\n3 3 integer\n{TRIANGLE}end");
    for (bounds, expected) in [
        (&["--bounds", "0,inf"][..], "110 111 "),
        (&["--bounds", "-inf,0"], "001 "),
        (&["--bounds=-inf,inf,-inf,0"], "001 100 101 "),
        (&["--bounds", "[[2, 3], [-1, 1]]"], "100 110 "),
        (&["--bounds", "2,3", "--bounds", "-1,1", "--exact"], "100 110 "),
        (&["--bounds", "2,3", "--samples", "10"], "110 "),
    ] {
        assert_eq!(cells_of("a.ine", &ine, bounds), expected, "{bounds:?}");
    }
}

#[test]
fn faults_are_named() {
    let folder = Folder::new();
    let refuses = |contents: &[u8], options: &[&str], parts: &[&str]| {
        folder.write("a", contents);
        folder.run(&[&["build", "a"], options].concat()).refused(parts);
    };
    for (text, expected) in [
        ("", "a: there is no row"),
        ("1\n2\n", "a: line 1: a row is `b a1 .. ad`"),
        ("0 1 0\n0 1\n", "this row has 3 fields, but the table has 2"),
        ("0,1,0\n0,,1\n", "a: line 2: column 2: the value is missing"),
        ("nan nan\n0 1\n", "a: line 1: column 1: \"nan\" stands for a missing"),
        ("0,1\n#DIV/0!,1\n", "a: line 2: "),
        ("1.5;1\n1,500;1\n", "a: line 2: column 1: with \"1,500\" the numbers have both"),
        ("0,1,2\n0.5,1.0,0.0\n", "a: line 1: \"0,1,2\" may be a header"),
        ("0,1,0\n#0,0,1\n", "a: line 2: \"#0,0,1\" may be a comment"),
        ("a,b,c\n1,0,0\n", "a: line 1: say with --constant"),
        ("0,0,1,0\n1,0,0,1\n2,1,-1,-1\n", "column 1 may only number the rows"),
    ] {
        refuses(text.as_bytes(), &["--planes"], &[expected]);
    }
    refuses(&floats("2, 2", &[0.0, 1.0, f64::INFINITY, 1.0]), &["--planes"], &["a: row 2: inf"]);
    refuses(&floats("2,", &[0.0, 1.0]), &["--planes"], &["the shape [2]"]);
    refuses(&floats("0, 99999999999", &[]), &["--planes"], &["past the limit"]);
    refuses(TRIANGLE.as_bytes(), &["--bounds", "0,1"], &["needs an .ine file or --planes"]);
    for (bounds, expected) in [
        ("1", "--bounds: expected pairs"),
        ("1,1", "needs low < high"),
        ("inf,inf", "needs low < high"),
        ("0,nan", "`nan`"),
        ("0,1e301", "write inf"),
        ("0,1,0,1,0,1", "3 pairs, but the planes have 2 dimensions"),
    ] {
        refuses(TRIANGLE.as_bytes(), &["--planes", "--bounds", bounds], &[expected]);
    }
}

#[test]
fn rows_on_one_plane_get_a_warning() {
    let folder = Folder::new();
    folder.write("a.csv", "0,1,0\n0,0,1\n0,-2,0\n");
    let run = folder.run(&["build", "a.csv", "--planes"]).exits(0);
    assert!(run.stderr.contains("row1 and row3 lie on one plane and share a bit"), "{run:?}");
}

#[test]
fn a_matrix_in_memory_gives_positions_and_locates_states() {
    let (a, b) = ([1.0, 0.0, -2.0, 0.0, 0.0, 0.0, 0.0, 1.0], [-0.1, 0.2, 5.0, 0.0]);
    let scene = Scene::from_planes(2, &a, &b, &Bounds::new(&[[-0.3, 1.0]]).unwrap()).unwrap();
    let positions = scene.positions().into_iter().map(|it| it.map(|it| (it.index, it.is_opposite)));
    assert_eq!(
        Vec::from_iter(positions),
        [Some((0, false)), Some((0, true)), None, Some((2, false))]
    );

    let (engine, graph) = (Engine::new().unwrap(), every_cell(&scene));
    let locate = |scene: &Scene, values| engine.locate(&graph, scene, &States::new(scene, values)?);
    let witnesses = (0..4).flat_map(|cell| graph.state(cell).unwrap().to_vec()).collect();
    assert_eq!(locate(&scene, witnesses).unwrap(), [0, 1, 2, 3].map(Some));
    // On a plane, just off it, on the bounds, and just beyond them.
    let states = [[0.1, 0.0], [0.1f64.next_down(), 0.0], [-0.3, -0.3], [0.0, 1f64.next_up()]];
    assert_eq!(locate(&scene, states.concat()).unwrap(), [Some(3), Some(1), Some(0), None]);
    assert_eq!(locate(&scene, Vec::new()).unwrap(), []);

    let half_open = Bounds::new(&[[-0.3, f64::INFINITY]]).unwrap();
    for bounds in [Bounds::default(), half_open] {
        let other = Scene::from_planes(2, &a, &b, &bounds).unwrap();
        assert!(locate(&other, vec![0.0; 2]).unwrap_err().to_string().contains("other bounds"));
    }
    for (dimension, a) in [(0, &[][..]), (2, &[1.0]), (1, &[f64::NAN])] {
        let refused = Scene::from_planes(dimension, a, &[0.0], &Bounds::default());
        assert!(matches!(refused, Err(Error::Input { .. })));
    }
}
