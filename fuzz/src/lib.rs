//! What each fuzz target does with its input. A reader must give a sound result or blame the file.
//!
//! `tests/formats/replay.rs` includes this file, and runs it on everything in `fuzz/inputs`.

use std::fs;
use std::path::{Path, PathBuf};

use cellgraph_base::vectors::BLANK;
use cellgraph_base::{Alphabet, Error, Result, Vectors};
use cellgraph_formats as formats;
use cellgraph_formats::Sheet;
use cellgraph_formats::states::{Coordinates, Request, Turn};
use cellgraph_formats::vectors::{BitOrder, Input, Radix, ReadOptions};
use tempfile::TempDir;

/// Says whether the input was accepted.
pub type Target = fn(&[u8]) -> bool;

pub const TARGETS: &[(&str, Target)] = &[
    ("array", array),
    ("cloud", cloud),
    ("ine", ine),
    ("map", map),
    ("mesh", mesh),
    ("planes", planes),
    ("robot", robot),
    ("saved", saved),
    ("scene", scene),
    ("states", states),
    ("vectors", vectors),
];

/// Puts the input in a file, in a folder with a mesh that a scene may name.
fn file(name: &str, bytes: &[u8]) -> PathBuf {
    thread_local! {
        static FOLDER: TempDir = {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("part.obj"), include_bytes!("../inputs/mesh/solid.obj")).unwrap();
            folder
        };
    }
    let path = FOLDER.with(|folder| folder.path().join(name));
    // Writing over a file would make ext4 wait for the disk.
    fs::remove_file(&path).ok();
    fs::write(&path, bytes).unwrap();
    path
}

fn accepted<T>(result: Result<T>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(Error::Input { .. } | Error::Memory(_)) => None,
        Err(other) => panic!("the input is not blamed for: {other}"),
    }
}

pub fn vectors(bytes: &[u8]) -> bool {
    let name = if bytes.len().is_multiple_of(2) { "vectors.csv" } else { "vectors.txt" };
    read_vectors(&file(name, bytes), &String::from_utf8_lossy(bytes))
}

pub fn array(bytes: &[u8]) -> bool {
    let path = file("array.npy", bytes);
    read_vectors(&path, "") | read_states(&path)
}

/// With every kind of option, and as queries.
fn read_vectors(path: &Path, text: &str) -> bool {
    let (plain, named) = (ReadOptions::default, |name: &str| Some(name.to_owned()));
    let all_options = [
        plain(),
        ReadOptions { table: true, skip_missing: true, ..plain() },
        ReadOptions { table: true, slice: Some(1..3), keep_na: true, ..plain() },
        ReadOptions { bits: Some(12), ..plain() },
        ReadOptions { bits: Some(4), bit_order: BitOrder::Little, header: Some(true), ..plain() },
        ReadOptions { symbols: true, header: Some(false), keep_case: true, ..plain() },
        ReadOptions { column: named("seq"), no_comments: true, ..plain() },
        ReadOptions { column: named("2..3"), ..plain() },
        ReadOptions { radix: Some(Radix::Hex), ..plain() },
        ReadOptions { radix: Some(Radix::Decimal), bits: Some(65), ..plain() },
        ReadOptions { counts: named("1"), group_by: named("note"), ..plain() },
    ];
    let mut is_accepted = false;
    for options in &all_options {
        if let Some(Input::Vectors(vectors, sheet)) =
            accepted(formats::vectors::read(path, options))
        {
            assert_well_packed(&vectors);
            sheet.inspect(|sheet| assert_same_rows(&**sheet, &vectors));
            is_accepted = true;
        }
    }
    let of = |alphabet| Vectors::new(vec![0], 4, alphabet).unwrap();
    let ragged = of(Alphabet::Letters(vec![BLANK, 'A', 'C'])).into_ragged().unwrap();
    let others =
        [Alphabet::Bits, Alphabet::Letters(vec!['A', 'C', 'é']), Alphabet::Numbers(vec![1, 9])];
    for dictionary in others.map(of).iter().chain([&ragged]) {
        accepted(formats::vectors::parse_vector(text, &plain(), dictionary));
        if let Some((queries, _)) =
            accepted(formats::vectors::read_queries(path, &plain(), dictionary))
        {
            assert_eq!(
                (queries.vectors.len(), queries.vectors.length()),
                (queries.foreign.len(), 4)
            );
            assert_well_packed(&queries.vectors);
        }
    }
    is_accepted
}

/// Each answer must land beside its own row.
fn assert_same_rows(sheet: &dyn Sheet, vectors: &Vectors) {
    let mut rows = 0;
    (0..sheet.pieces().len()).for_each(|piece| sheet.visit(piece, &mut |_| rows += 1).unwrap());
    assert_eq!([rows, sheet.pieces().iter().sum()], [vectors.len() + vectors.skipped().len(); 2]);
}

/// The engines rely on codes being in the alphabet, on blanks coming last, and on zero padding.
fn assert_well_packed(vectors: &Vectors) {
    let mut packed = Vec::new();
    for row in 0..vectors.len() {
        let codes =
            Vec::from_iter((0..vectors.length()).map(|position| vectors.code(row, position)));
        assert!(codes.iter().all(|&code| usize::from(code) < vectors.alphabet().size()));
        assert!(!vectors.is_ragged() || !codes[..vectors.length_of(row)].contains(&0));
        vectors.alphabet().pack(&codes, &mut packed);
    }
    assert_eq!(packed, vectors.bytes());
}

pub fn states(bytes: &[u8]) -> bool {
    read_states(&file("states.csv", bytes))
}

fn read_states(path: &Path) -> bool {
    let mut is_accepted = false;
    let spaces = [(2, Turn::None), (0, Turn::Quaternion), (2, Turn::Angle), (3, Turn::Quaternion)];
    let joints = Coordinates::named(vec!["hip".into(), "knee".into()]);
    for coordinates in
        spaces.map(|(axes, turn)| Coordinates::new(axes, turn)).iter().chain([&joints])
    {
        for is_pairs in [false, true] {
            let request = Request { is_pairs, ..Request::new(coordinates) };
            let Some(states) = accepted(formats::states::read(path, request)) else { continue };
            assert!(states.values.len().is_multiple_of(states.width));
            assert!(states.values.iter().all(|value| value.is_finite()));
            is_accepted = true;
        }
    }
    is_accepted
}

pub fn saved(bytes: &[u8]) -> bool {
    let graph = accepted(formats::saved::read(&file("graph.npz", bytes)));
    graph.inspect(|saved| assert_well_packed(&saved.graph.cells)).is_some()
}

pub fn mesh(bytes: &[u8]) -> bool {
    let Some(mesh) = accepted(formats::mesh::read(&file("mesh", bytes))) else { return false };
    assert!(mesh.triangles.as_flattened().as_flattened().iter().all(|it| it.is_finite()));
    true
}

pub fn cloud(bytes: &[u8]) -> bool {
    let points = accepted(formats::cloud::read(&file("cloud.xyz", bytes)));
    points.inspect(|points| assert!(points.iter().all(|point| point.is_finite()))).is_some()
}

/// Numbers that the parser lets through must not break the constraints that are made of them.
pub fn scene(bytes: &[u8]) -> bool {
    let name = if bytes.starts_with(b"{") { "scene.json" } else { "scene.toml" };
    let scene = accepted(formats::scene::read(&file(name, bytes)));
    scene.inspect(|scene| drop(accepted(scene.fingerprint()))).is_some()
}

pub fn ine(bytes: &[u8]) -> bool {
    accepted(formats::planes::ine::read(&file("planes.ine", bytes))).is_some()
}

pub fn planes(bytes: &[u8]) -> bool {
    let path = file("planes.csv", bytes);
    let chosen = ReadOptions {
        constant: Some("2".into()),
        column: Some("3..1".into()),
        ..Default::default()
    };
    let read =
        |options| formats::planes::read(&path, &options).and_then(|it| it.into_scene(&path, &[]));
    [ReadOptions::default(), chosen]
        .map(|options| accepted(read(options)).is_some())
        .contains(&true)
}

/// Moving AI's maps, and ROS's description of an image.
pub fn map(bytes: &[u8]) -> bool {
    file("image.pgm", b"P5 2 2 255\n\0\xcd\xff\xff");
    let name = if bytes.starts_with(b"image") { "map.yaml" } else { "grid.map" };
    accepted(formats::map::read(&file(name, bytes), Default::default())).is_some()
}

/// As each of an arm's four files, beside the samples of the others.
pub fn robot(bytes: &[u8]) -> bool {
    file("input", bytes);
    file("heron.urdf", include_bytes!("../inputs/robot/heron.urdf"));
    let read = |key| {
        let urdf = if key == "urdf" { "" } else { "urdf = 'heron.urdf'" };
        let text = format!("space = 'joints'\n{urdf}\n{key} = 'input'");
        let scene = accepted(formats::scene::read(&file("arm.toml", text.as_bytes())));
        scene.inspect(|scene| _ = accepted(scene.linkage())).is_some()
    };
    ["urdf", "srdf", "world", "request"].map(read).contains(&true)
}
