//! Feeds edited samples to every parser. Each must give a result or blame its input, never panic.
//!
//! `CELLGRAPH_FUZZ_ROUNDS` and `CELLGRAPH_FUZZ_SEED` make a longer or another run. The input being
//! read is always in `target/tmp/fuzz/`, so it is there after a crash or a hang too.

mod mutate;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::LazyLock;

use cellgraph::{BuildOptions, Coverage, Device, Engine, EngineOptions, Sampler, Scene};
use cellgraph_base::Alphabet;
use cellgraph_base::Error;
use cellgraph_base::Result;
use cellgraph_base::Vectors;
use cellgraph_formats::vectors::{self, BitOrder, Input, ReadOptions};
use cellgraph_formats::{mesh, saved, states};
use fastrand::Rng;

use crate::samples::{BITS, TETRAHEDRON_OBJ, binary_stl, gzip, npy, npy_with, text_stl, utf16};
use mutate::mutate;

const ROTATIONS: states::Request = states::Request {
    coordinates: states::Coordinates { axes: 0, turn: states::Turn::Quaternion },
    is_pairs: false,
    no_comments: false,
};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

/// `name` is the file that `read` is given.
fn fuzz(name: &str, samples: &[impl AsRef<[u8]>], read: impl Fn(&Path) -> Result<()>) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz").join(name);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("part.obj"), TETRAHEDRON_OBJ).unwrap();
    let path = folder.join(name);
    let attempt = |bytes: &[u8]| {
        // Writing over a file would make ext4 wait for the disk.
        fs::remove_file(&path).ok();
        fs::write(&path, bytes).unwrap();
        match catch_unwind(AssertUnwindSafe(|| read(&path))) {
            Ok(result @ (Ok(()) | Err(Error::Input { .. }))) => result,
            Ok(Err(error)) => panic!("{}: {error}", path.display()),
            Err(_) => panic!("{} causes a panic", path.display()),
        }
    };
    samples.iter().for_each(|sample| attempt(sample.as_ref()).expect("the samples are valid"));
    let mut random = Rng::with_seed(setting("CELLGRAPH_FUZZ_SEED", 0));
    for _ in 0..setting("CELLGRAPH_FUZZ_ROUNDS", 300) {
        let [sample, other] = [(); 2].map(|()| random.choice(samples).unwrap().as_ref());
        let mut bytes = sample.to_vec();
        for _ in 0..random.usize(1..4) {
            mutate(&mut random, &mut bytes, other);
        }
        attempt(&bytes).ok();
    }
}

/// Reads with every kind of option, and as queries. Succeeds if one reading does.
fn read_vectors(path: &Path) -> Result<()> {
    let plain = ReadOptions::default;
    let all_options = [
        plain(),
        ReadOptions { bits: Some(12), ..plain() },
        ReadOptions { bits: Some(4), bit_order: BitOrder::Little, header: Some(true), ..plain() },
        ReadOptions { symbols: true, header: Some(false), keep_case: true, ..plain() },
        ReadOptions { column: Some("seq".into()), ..plain() },
        ReadOptions { column: Some("2..3".into()), ..plain() },
    ];
    let mut results = Vec::from(all_options.map(|options| match vectors::read(path, &options)? {
        Input::Vectors(vectors) => Ok(vectors),
        Input::Graph(saved) => Ok(saved.graph.cells),
    }));
    for alphabet in
        [Alphabet::Bits, Alphabet::Letters(vec!['A', 'C', 'é']), Alphabet::Numbers(vec![1, 9])]
    {
        let dictionary = Vectors::new(vec![0], 4, alphabet)?;
        let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
        vectors::parse_vector(&text, &plain(), &dictionary).ok();
        results.push(vectors::read_queries(path, &plain(), &dictionary).map(|queries| {
            assert_eq!(
                (queries.vectors.len(), queries.vectors.length()),
                (queries.foreign.len(), 4)
            );
            queries.vectors
        }));
    }
    results.iter().flatten().for_each(assert_well_packed);
    results.into_iter().reduce(Result::or).unwrap().map(drop)
}

/// The engines rely on codes being in the alphabet, and on padding being zero.
fn assert_well_packed(vectors: &Vectors) {
    let mut packed = Vec::new();
    for row in 0..vectors.len() {
        let codes: Vec<u8> =
            (0..vectors.length()).map(|position| vectors.code(row, position)).collect();
        assert!(codes.iter().all(|&code| usize::from(code) < vectors.alphabet().size()));
        vectors.alphabet().pack(&codes, &mut packed);
    }
    assert_eq!(packed, vectors.bytes());
}

#[test]
fn vector_text() {
    let samples: [Vec<u8>; 10] = [
        BITS.repeat(9).into(),
        "# signs\r\n+--+\r\n-+-+\r\n".into(),
        "0.0, 1.0, 1.0, 0.0\n1.0, 1.0, 0.0, 0.0\n".repeat(3).into(),
        "Title\n\nid,seq,note\n1,ACCA,\"a,\nb\"\n2,acéA,\n".into(),
        "\"\";\"p1\";\"p2\";\"w\"\n\"1\";TRUE;FALSE;0,5\n\"2\";TRUE;TRUE;1,5\n".into(),
        "a\tb\tc\td\nA\tC\tC\tA\nA\tA\tC\tA\n".into(),
        "[[1 9 9 1]\n [9 9 200 1]]\n".into(),
        "seq\n1\n110\n".into(),
        utf16("\u{feff}ACCA\r\nCCAA\r\n", u16::to_le_bytes),
        gzip(BITS.as_bytes()),
    ];
    fuzz("vectors.csv", &samples, read_vectors);
}

#[test]
fn arrays() {
    let samples = [
        npy("|u1", "3, 2", &[0xff, 0xf0, 0, 0, 9, 0x10]),
        npy("|b1", "30, 4", &[0, 1, 1].repeat(40)),
        npy_with(2, ">i2", "True", "2, 4", &[0, 1, 0xff, 0xff].repeat(4)),
        npy_with(3, "<f2", "False", "1, 4", &[0, 0x3c, 0, 0].repeat(2)),
        npy("<U4", "1,", b"A\0\0\0C\0\0\0C\0\0\0A\0\0\0"),
        npy("|S1", "2, 4", b"ACCAAAAA"),
        npy("<f8", "0, 4", &[]),
    ];
    fuzz("array.npy", &samples, |path| {
        read_vectors(path).or(states::read(path, ROTATIONS).map(drop))
    });
}

#[test]
fn saved_graphs() {
    fuzz("graph.npz", &[crate::saved::SCENE, crate::saved::WORDS], |path| {
        saved::read(path).map(drop)
    });
}

#[test]
fn meshes() {
    let concave = "v 0 0 0\nv 4 2 0\nv 0 4 0\nv 2 2 0\nv 1 1 0\nf 1 2 3 \\\n 4 5\n";
    let samples = [TETRAHEDRON_OBJ.into(), concave.into(), text_stl().into(), binary_stl()];
    fuzz("mesh.stl", &samples, |path| {
        assert!(mesh::read(path)?.as_flattened().as_flattened().iter().all(|it| it.is_finite()));
        Ok(())
    });
}

#[test]
fn states() {
    let samples = [
        "0 0 0 1\n0.5 0.5 0.5 0.5\n",
        "Path\nt;w;x;y;z\n0;1;0;0;0,5\n",
        ",0,1,2,3\n0,1.,2.,3.,4.\n",
    ];
    fuzz("states.csv", &samples, |path| states::read(path, ROTATIONS).map(drop));
}

/// Numbers that a parser lets through must not break what comes after it.
fn read_scene(path: &Path) -> Result<()> {
    let scene = Scene::read(path)?;
    build(&scene, Coverage::Random(Sampler::Lines, Some(20)))?;
    for length in 1..=4 {
        scene.check(&[0.5, 3.0].map(|size| vec![size; length])).ok();
    }
    Ok(())
}

fn build(scene: &Scene, coverage: Coverage) -> Result<()> {
    static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
        Engine::with_options(&EngineOptions::new().device(Device::Cpu).threads(1)).unwrap()
    });
    ENGINE
        .build(cellgraph::Input::Scene(scene.clone()), &BuildOptions::new().coverage(coverage))
        .map(drop)
}

#[test]
fn toml_scenes() {
    let samples = [
        "space = 'euclidean'\nbounds = [[0, 4], [-2, 2.5]]\nstart = [1, 1]\ngoal = [3, 0]\n\
         blocked = 'a and not (b or c)'\n[constraints]\na = 'x >= 1/3'\n\
         b = '(x - 2)^2 + 2*y*y < 1.5e0'\nc = '-(x1 + 0.25*x2) <= -3'\n",
        "space = 'euclidean'\nbounds = [[0, 9], [0, 9]]\nboundary = [[0, 0], [9, 1], [8, 9], [0, 8]]\n\
         [[robot]]\nball = { center = [0, 0], radius = 0.5 }\n\
         [[obstacle]]\npolygon = [[2, 2], [6, 4], [2, 6], [4, 4]]\n\
         [[obstacle]]\nbox = { min = [7, 1], max = [8, 2] }\n",
        "space = 'euclidean'\nbounds = [[0, 9], [0, 9], [0, 9]]\n\
         [[obstacle]]\nmesh = 'part.obj'\nscale = 2\ntranslate = [4, 4, 5]\n",
        "space = 'rotation'\nstart = { axis = [0, 0, 1], degrees = 30 }\ngoal = [0, 0, 0.6, 0.8]\n\
         [constraints]\nup = 'r33 >= 0.5'\nq = 'qx*qy <= qw^2'\n\
         [[cone]]\nbody = [1, 0, 0]\nworld = [0, 1, 0]\ndegrees = 20\nkeep = 'out'\n\
         [[robot]]\nball = { center = [2, 0, 0], radius = 1 }\n\
         [[obstacle]]\nball = { center = [0, 2, 0], radius = 1 }\n",
    ];
    fuzz("scene.toml", &samples, read_scene);
}

#[test]
fn json_scenes() {
    let samples = [
        r#"{"space": "euclidean", "bounds": [[0, 4], [0, 1e1]], "constraints": {"a": "x*y > 2"},
            "blocked": "a", "robot": [], "obstacle": [{"polygon": [[1, 1], [2, 1], [1, 2.5]]}]}"#,
        r#"{"space": "rotation", "start": {"x": 0, "y": 0, "z": 0, "w": 1},
            "cone": [{"body": [1, 0, 0], "world": [0, 1, 1], "degrees": 45, "keep": "in"}]}"#,
    ];
    fuzz("scene.json", &samples, read_scene);
}

#[test]
fn arrangements() {
    let samples = [
        "* planes\nH-representation\nlinearity 1 2\nbegin\n 3 3 rational\n 1 -1/2 0\n 0 1 1\n 2 0 -1\nend\nincidence\n",
        "name\nbegin\n2 4 real\n1.5 0 1e-2 1\n0 1 0 -1\nend\n",
    ];
    fuzz("planes.ine", &samples, |path| build(&Scene::read(path)?, Coverage::Exact));
}
