//! The scenes in `inputs/`, whose files are easily read as other geometry, and their like.

use std::io::Write;

use cellgraph::{Content, Engine, Graph, Outputs, PlanOptions, Scene, States, Status};
use flate2::{Compression, write::GzEncoder};

use crate::common::{Folder, Run};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");

fn inputs() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(format!("{TESTS}/scenes/inputs")).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
    }
    folder
}

fn run(folder: &Folder, command: &str) -> Run {
    folder.run(&Vec::from_iter(command.split(' ')))
}

/// Plans in a scene with more keys above its own.
fn plan(folder: &Folder, keys: &str, scene: &str) -> Run {
    folder.write("with.toml", format!("{keys}\n{}", folder.read_text(&format!("{scene}.toml"))));
    run(folder, "plan with.toml --json")
}

#[test]
fn unknown_space_is_crossed_only_on_request() {
    let folder = inputs();
    for scene in ["map-saver", "map-alpha", "map-translucent", "off-map"] {
        assert_eq!(plan(&folder, "", scene).json()["status"], "no-path", "{scene}");
        assert_eq!(plan(&folder, "unknown = 'free'", scene).json()["status"], "solved", "{scene}");
    }
    for (keys, scene, status) in [
        ("", "map-bmp", "no-path"),
        ("", "jpeg-map", "solved"),
        ("cost_limit = 21", "cost-cells", "no-path"),
        ("cost_limit = 22", "cost-cells", "solved"),
    ] {
        assert_eq!(plan(&folder, keys, scene).json()["status"], status, "{scene} {keys}");
    }
    plan(&folder, "cost_limit = 100", "cost-cells").refused(&["line 1", "from 0 to 99"]);
    plan(&folder, "unknown = 'free'", "wrong-unit").refused(&["line 1", "with a `map`"]);
    let jpeg = folder.read("jpeg-map.jpg");
    folder.write("jpeg-map.jpg", &jpeg[..jpeg.len() - 20]);
    plan(&folder, "", "jpeg-map").refused(&["jpeg-map.jpg", "cut off"]);
}

#[test]
fn every_part_of_a_mesh_blocks() {
    let folder = inputs();
    for scene in ["unnamed-param", "odd-property", "empty-scene"] {
        run(&folder, &format!("check {scene}.toml through.path")).exits(1);
    }
    run(&folder, "check dropped-points.toml dropped-points.path").exits(1);
}

#[test]
fn what_cannot_be_meant_is_refused() {
    let folder = inputs();
    run(&folder, "check hourglass.toml hourglass.path").refused(&["line 4", "side 2", "side 4"]);
    run(&folder, "check long-quaternion.toml long-quaternion.path").refused(&["line 5", "1/2"]);
    folder.write("turn.toml", "space = 'rotation'\ngoal = [0, 0, 0, 1]");
    folder.write("turn.path", "0 0 0 1\n0 0 1 90\n");
    run(&folder, "plan turn.toml --start 0,0,1,90").refused(&["--start", "1/2"]);
    run(&folder, "check turn.toml turn.path").refused(&["line 2", "1/2"]);
    let poses = Scene::parse("space = 'se3'\nbounds = [[0, 1], [0, 1], [0, 1]]").unwrap();
    assert!(poses.check(&[[0.0, 0.0, 0.0, 0.0, 0.0, 0.1, 0.1]]).is_err());
}

#[test]
fn a_mesh_out_of_reach_gets_a_warning_unless_it_has_a_scale() {
    let folder = inputs();
    let stderr = run(&folder, "plan wrong-unit.toml").exits(0).stderr;
    assert!(stderr.contains("line 5") && stderr.contains("`scale`"), "{stderr}");
    folder.write("meant.toml", folder.read_text("wrong-unit.toml") + "scale = 1");
    assert_eq!(run(&folder, "plan meant.toml").exits(0).stderr, "");
}

#[test]
fn a_file_of_another_kind_is_named() {
    let folder = inputs();
    folder.write("arm.urdf", "<?xml version='1.0'?>\n<robot name='arm'><link name='a'/></robot>");
    folder.write("part.txt", "ISO-10303-21;\nHEADER;\nENDSEC;\n");
    for (file, kind) in [("arm.urdf", "URDF"), ("part.txt", "STEP"), ("off-map.yaml", "map =")] {
        run(&folder, &format!("plan {file}")).refused(&[file, kind, "not a scene"]);
        folder.write("a.toml", format!("space = 'rotation'\n[[obstacle]]\nmesh = '{file}'"));
        run(&folder, "plan a.toml").refused(&[file, kind, "not a mesh"]);
    }
    run(&folder, "plan wrong-unit.stl").refused(&["a mesh, not a scene"]);
    folder.write("a.toml", "space = 'euclidean'\nmap = 'off-map.pgm'");
    run(&folder, "plan a.toml").refused(&["an image, not a map", "YAML"]);
}

#[test]
fn oversized_text_is_refused_by_its_size() {
    let folder = Folder::new();
    let packed = |start: &str, mebibytes: usize| {
        let member = |bytes: &[u8]| {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
            encoder.write_all(bytes).unwrap();
            encoder.finish().unwrap()
        };
        // What follows would be refused for another cause, were it ever reached.
        [member(start.as_bytes()), member(&[b' '; 1 << 20]).repeat(mebibytes), b"damage".into()]
            .concat()
    };
    folder.write("a.json.gz", packed("{", 40));
    run(&folder, "plan a.json.gz").refused(&["a.json.gz", "32 MiB"]);
    folder.write("a.dae.gz", packed("<COLLADA>", 140));
    let plain = std::fs::File::options().write(true).open(folder.write("a.dae", "<COLLADA>"));
    plain.unwrap().set_len(200 << 20).unwrap();
    for mesh in ["a.dae", "a.dae.gz"] {
        folder.write("a.toml", format!("space = 'rotation'\n[[obstacle]]\nmesh = '{mesh}'"));
        run(&folder, "plan a.toml").refused(&[mesh, "128 MiB"]);
    }
}

#[test]
fn no_file_of_a_scene_is_overwritten() {
    let folder = inputs();
    run(&folder, "plan buffer.json --path buffer.bin").refused(&["overwrite the input"]);
    run(&folder, "plan jpeg-map.toml --path jpeg-map.jpg").refused(&["overwrite the input"]);
    let scene = Scene::read(folder.path("buffer.json")).unwrap();
    let plan = Engine::new().unwrap().plan(&scene, &PlanOptions::new()).unwrap();
    for file in ["buffer.json", "buffer.gltf", "buffer.bin"] {
        let (before, mut outputs) = (folder.read(file), Outputs::new());
        outputs.add(Content::Path, folder.path(file)).unwrap();
        assert!(outputs.save_plan(&plan).is_err() && folder.read(file) == before, "{file}");
    }
}

#[test]
fn an_obstacle_from_gltf_stands_in_the_animation_as_in_its_file() {
    let folder = inputs();
    for (turn, is_turned) in
        [("", false), (r#", "rotate": {"axis": [1, 0, 0], "degrees": 90}"#, true)]
    {
        let scene = folder.read_text("buffer.json").replace(".gltf\"", &format!(".gltf\"{turn}"));
        assert_eq!(scene.contains("rotate"), is_turned);
        folder.write("a.json", scene);
        run(&folder, "plan a.json --plot a.glb").exits(0);
        let [given, shown] = ["buffer.gltf", "a.glb"]
            .map(|file| cellgraph_formats::mesh::read(&folder.path(file)).unwrap().triangles);
        let pairs =
            given.as_flattened().as_flattened().iter().zip(shown.as_flattened().as_flattened());
        assert!(pairs.map(|(a, b)| (a - b).abs()).all(|gap| gap < 1e-5), "{turn}");
    }
}

/// Format 2 was released with other readings of these maps and of this mesh.
#[test]
fn old_graphs_still_belong_to_their_scenes() {
    let (engine, names) = (Engine::new().unwrap(), ["room", "turned", "cart", "flag"]);
    let file = |name: &str, kind: &str| format!("{TESTS}/formats/version-2/scenes/{name}.{kind}");
    for (name, other) in names.into_iter().zip(names.into_iter().cycle().skip(1)) {
        let scene = Scene::read(file(name, "toml")).unwrap();
        let [own, other] = [name, other].map(|name| Graph::open(file(name, "npz")).unwrap());
        let plan = engine.plan(&scene, &PlanOptions::new().graph(&own)).unwrap();
        assert_eq!(plan.status(), Status::Solved, "{name}");
        assert!(scene.check(plan.path()).unwrap().collision.is_none());
        assert!(engine.plan(&scene, &PlanOptions::new().graph(&other)).is_err());
        let witnesses = States::new(&scene, own.states().unwrap().to_vec()).unwrap();
        let cells = (0..own.cells().len() as u32).map(Some);
        assert_eq!(engine.locate(&own, &scene, &witnesses).unwrap(), Vec::from_iter(cells));
    }
}
