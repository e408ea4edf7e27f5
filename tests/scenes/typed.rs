//! Scenes from typed values are those of the same files.

use cellgraph::{BuildOptions, Coverage, Engine, Input, Sampler, Scene, SceneBuilder, Shape};

const TRIANGLE: [[f64; 2]; 3] = [[1.0, 1.0], [2.0, 1.1], [1.0, 2.0]];

/// It holds the fingerprint, and the names of the constraints.
fn saved_graph(scene: Scene) -> Vec<u8> {
    let options = BuildOptions::new().coverage(Coverage::Random(Sampler::Uniform, Some(20)));
    Engine::new().unwrap().build(Input::Scene(scene), &options).unwrap().graph.to_bytes().unwrap()
}

#[test]
fn typed_values_give_the_scene_of_the_file() {
    let folder = crate::common::Folder::new();
    let mesh = folder.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0.5\nf 1 2 3");
    let map = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scenes/inputs/cost-cells.yaml");
    let triangle = Shape::mesh(vec![[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.5]]]);
    let placed =
        |shape: Shape| shape.scale([2.0; 3]).rotate([0.0, 0.6, 0.0, 0.8]).translate([0.1; 3]);
    let placing = format!(
        "mesh = {mesh:?}, scale = 2, rotate = [0, 0.6, 0, 0.8], translate = [0.1, 0.1, 0.1]"
    );
    for (typed, text) in [
        (
            SceneBuilder::euclidean(&[[0.0, 4.0]; 2])
                .robot(Shape::ball([0.0; 2], 0.1))
                .obstacle(Shape::polygon(&TRIANGLE).name("sail"))
                .obstacle(Shape::cuboid([0.3; 2], [0.7; 2]))
                .boundary(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]])
                .constraint("far", "x >= 3")
                .blocked("far")
                .margin(0.01),
            format!(
                "space = 'euclidean'\nbounds = [[0, 4], [0, 4]]\nblocked = 'far'\nmargin = 0.01\n\
                 robot = [{{ ball = {{ center = [0, 0], radius = 0.1 }} }}]\n\
                 obstacle = [{{ name = 'sail', polygon = {TRIANGLE:?} }}, \
                 {{ box = {{ min = [0.3, 0.3], max = [0.7, 0.7] }} }}]\n\
                 boundary = [[0, 0], [9, 0], [0, 9]]\nconstraints = {{ far = 'x >= 3' }}"
            ),
        ),
        (
            SceneBuilder::se2(&[]).map(map).cost_limit(50).unknown_is_free(true),
            format!("space = 'se2'\nmap = {map:?}\ncost_limit = 50\nunknown = 'free'"),
        ),
        (
            SceneBuilder::rotation()
                .robot(placed(triangle))
                .obstacle(Shape::mesh_file(&mesh).solid(false))
                .keep_out([0.0, 0.0, 1.0], [1.0, 0.0, 0.0], 30.0),
            format!(
                "space = 'rotation'\nrobot = [{{ {placing} }}]\nobstacle = [{{ mesh = {mesh:?}, solid = false }}]\n\
                 cone = [{{ body = [0, 0, 1], world = [1, 0, 0], degrees = 30, keep = 'out' }}]"
            ),
        ),
    ] {
        assert!(
            saved_graph(typed.build().unwrap()) == saved_graph(Scene::parse(&text).unwrap()),
            "{text}"
        );
    }
}

#[test]
fn wrong_values_are_refused_with_their_part() {
    let room = || SceneBuilder::se3(&[[0.0, 4.0]; 3]).obstacle(Shape::ball([1.0; 3], 0.5));
    for (scene, message) in [
        (room().obstacle(Shape::ball([0.0; 3], f64::NAN)), "scene: obstacle 2: `radius`"),
        (room().robot(Shape::polygon(&TRIANGLE)), "scene: robot 1: `polygon`"),
        (room().robot(Shape::mesh(vec![[[f64::NAN; 3]; 3]])), "scene: robot 1: `mesh`"),
        (room().start(&[0.0; 3]), "scene: `start`"),
        (room().constraint("a", "x >= q"), "scene: `a`"),
        (room().constraint("a", "x >= 1").constraint("a", "y >= 1"), "scene: two constraints"),
    ] {
        let error = scene.build().unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn constraints_that_cannot_be_made_are_an_error() {
    let cube = || Shape::cuboid([0.0; 3], [1.0; 3]);
    let scene = SceneBuilder::se3(&[[0.0, 4.0]; 3]).robot(cube()).obstacle(cube()).margin(0.1);
    assert!(scene.build().unwrap().constraints().unwrap_err().to_string().contains("degree"));
}
