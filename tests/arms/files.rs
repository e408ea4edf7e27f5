//! URDF, SRDF and MoveIt's YAML, as they are found.

use serde_json::{Value, json};

use crate::common::{Folder, Run, example};

const HOME: [f64; 6] = [0.0, -0.6, 1.8, 0.0, 1.2, 0.0];
const TETRAHEDRON: &str =
    "v 0 0 0\nv .01 0 0\nv 0 .01 0\nv 0 0 .01\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

/// The example's arm, in a scene with some more keys.
struct Heron(Folder);

impl Heron {
    fn new(keys: &str) -> Self {
        let folder = Folder::new();
        for kind in ["urdf", "srdf"] {
            folder.write(
                &format!("heron.{kind}"),
                std::fs::read(example(&format!("arm/heron.{kind}"))).unwrap(),
            );
        }
        folder.write(
            "scene.toml",
            format!("space = 'joints'\nurdf = 'heron.urdf'\nsrdf = 'heron.srdf'\n{keys}"),
        );
        Self(folder)
    }

    fn with(self, file: &str, text: &str) -> Self {
        self.0.write(file, text);
        self
    }

    fn edited(self, file: &str, old: &str, new: &str) -> Self {
        let text = self.0.read_text(file);
        assert!(text.contains(old), "{old}");
        self.with(file, &text.replacen(old, new, 1))
    }

    fn run(&self, command: &str) -> Run {
        let (name, rest) = command.split_once(' ').unwrap_or((command, ""));
        self.0.run(&Vec::from_iter(
            [name, "scene.toml", "--json"].into_iter().chain(rest.split_whitespace()),
        ))
    }

    /// The plan that stays at home.
    fn rests(&self) -> Run {
        self.run("plan --start home --goal home")
    }
}

fn blame(plan: &Value) -> [&str; 2] {
    ["link", "obstacle"].map(|key| plan[key].as_str().unwrap_or_default())
}

#[test]
fn joints_are_chosen_held_and_named() {
    let arm = json!(["pan", "lift", "elbow", "roll", "pitch", "spin"]);
    assert_eq!(Heron::new("").rests().json()["joints"][6], "grip");
    assert_eq!(Heron::new("group = 'arm'").rests().json()["joints"], arm);
    assert_eq!(Heron::new("hold = { grip = 0.02 }").rests().json()["joints"], arm);
    let two = Heron::new(
        "joints = ['elbow', 'pan']\nstart = { pan = 1, elbow = 2.700009 }\ngoal = 'home'",
    );
    assert_eq!(
        two.run("plan --start {elbow=0.5,pan=1}").json()["path"],
        json!([[0.5, 1.0], [1.8, 0.0]])
    );
    let verdict = two
        .with("path.csv", "t,pan,elbow\n0,1,0.5\n1,1,2.8\n")
        .run("check path.csv")
        .exits(1)
        .json();
    assert_eq!(verdict["collision"]["state"][1], 1.0);
    let beyond = Heron::new("group = 'arm'\nstart = [3.000009, 0, 0, 0, 0, 0]")
        .run("plan --goal 0,0,0,3.1,0,0")
        .exits(1)
        .json();
    assert_eq!(
        (&beyond["status"], &beyond["obstacle"]),
        (&json!("goal-blocked"), &json!("the limits of roll"))
    );
}

#[test]
fn mistakes_in_a_scene_are_named() {
    for (keys, parts) in [
        ("group = 'arn'", &["line 4", "did you mean `arm`?"][..]),
        ("joints = ['pan', 'grip_mirror']", &["mimics grip"]),
        ("joints = ['tool_mount']", &["is fixed"]),
        ("joints = ['pan', 'pan']", &["twice"]),
        ("group = 'arm'\nhold = { pan = 0 }", &["is planned"]),
        ("hold = { grip = 0.2 }", &["outside its limits"]),
        ("allow = [['hand', 'tabel']]", &["no link or obstacle \"tabel\""]),
        ("group = 'arm'\nstart = { pan = 0 }", &["`lift` is missing"]),
        ("start = 'hom'", &["did you mean `home`?"]),
        ("bounds = [[0, 1]]", &["no such key"]),
    ] {
        Heron::new(keys).rests().refused(&[&["scene.toml"], parts].concat());
    }
    let folder = Folder::new();
    folder.run(&["plan", &example("warehouse.toml"), "--world", "a.yaml"]).refused(&["joints"]);
    folder.run(&["plan", &example("arm/heron.urdf")]).refused(&["space = \"joints\""]);
}

#[test]
fn mistakes_in_a_urdf_are_named() {
    for (old, new, parts) in [
        (
            "<link name=\"tool\"/>",
            "<xacro:tool/>",
            &["line", "`xacro ./heron.urdf > robot.urdf`"][..],
        ),
        ("radius=\"0.1\"", "radius=\"${radius}\"", &["line 5", "xacro"]),
        ("radius=\"0.1\"", "radius=\"0,1\"", &["line 5", "expected a number"]),
        ("<cylinder radius=\"0.1\" length=\"0.1\"/>", "<cone/>", &["no shape"]),
        ("<origin xyz=\"0 0 0.05\"/>", "<orgin xyz=\"0 0 0.05\"/>", &["did you mean `origin`?"]),
        (
            "<limit lower=\"-3\" upper=\"3\" velocity=\"2\" effort=\"50\"/>",
            "",
            &["needs a <limit>"],
        ),
        ("<parent link=\"base\"/>", "<parent link=\"hand\"/>", &["loop"]),
        ("<mimic joint=\"grip\"/>", "<mimic joint=\"grip_mirror\"/>", &["mimics itself"]),
        ("<link name=\"tool\"/>", "<link name=\"tool\"/><link name=\"spare\"/>", &["one tree"]),
        ("</robot>", "", &["cut off"]),
        (
            "<sphere radius=\"0.04\"/>",
            "<mesh filename=\"package://heron/ball.obj\"/>",
            &["folders were tried", "/heron", "packages ="],
        ),
    ] {
        Heron::new("")
            .edited("heron.urdf", old, new)
            .rests()
            .refused(&[&["heron.urdf"], parts].concat());
    }
}

#[test]
fn what_ros_passes_over_is_passed_over() {
    let plain = Heron::new("").rests().exits(0).json();
    for (file, old, new) in [
        ("heron.urdf", "<?xml", "\n<!-- a -- b -->\n<?xml"),
        ("heron.urdf", "</robot>", "<gazebo><sensor:camera file='$(find x)'/></gazebo></robot>"),
        (
            "heron.urdf",
            "<link name=\"tool\"/>",
            "<link name='tool'><visual><geometry><mesh filename='gone.dae'/></geometry></visual></link>",
        ),
        (
            "heron.urdf",
            "<child link=\"tool\"/>",
            "<child link='tool'/><mimic joint='gone'/><axis xyz='0 0 0'/>",
        ),
        (
            "heron.srdf",
            "</robot>",
            "<virtual_joint name='v' type='floating' parent_frame='odom' child_link='base'/><disable_collisions link1='a' link2='b'/></robot>",
        ),
    ] {
        let plan = Heron::new("").edited(file, old, new).rests().exits(0).json();
        assert_eq!(
            (&plan["joints"], &plan["self_clearance"]),
            (&plain["joints"], &plain["self_clearance"])
        );
    }
}

#[test]
fn packages_are_found_and_their_meshes_are_not_overwritten() {
    let heron = |keys| {
        let heron = Heron::new(keys).edited(
            "heron.urdf",
            "<sphere radius=\"0.04\"/>",
            "<mesh filename='package://parts/m/a.obj'/>",
        );
        std::fs::create_dir_all(heron.0.path("far/share/parts/m")).unwrap();
        heron.with("far/share/parts/m/a.obj", TETRAHEDRON)
    };
    heron("packages = { parts = 'far/share/parts' }").rests().exits(0);
    for (variable, folder) in [("ROS_PACKAGE_PATH", "far/share"), ("AMENT_PREFIX_PATH", "far")] {
        let heron = heron("start = 'home'\ngoal = 'home'");
        assert!(
            heron
                .0
                .command(&["plan", "scene.toml"])
                .env(variable, folder)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    for file in ["far/share/parts/m/a.obj", "heron.urdf", "heron.srdf"] {
        heron("packages = { parts = 'far/share/parts' }")
            .run(&format!("plan --start home --goal home --path {file}"))
            .refused(&[file]);
    }
}

#[test]
fn pairs_may_be_allowed_and_the_margin_spares_the_base() {
    let fingers = Heron::new("").edited("heron.srdf", "link2=\"right_finger\"", "link2='tool'");
    assert_eq!(blame(&fingers.rests().exits(1).json()), ["right_finger", "left_finger"]);
    let floor = |keys: &str, top: f64| {
        Heron::new(&format!(
            "margin = 0.05\n{keys}\n[[obstacle]]\nname = 'floor'\nbox = {{ min = [-1, -1, -1], max = [1, 1, {top}] }}"
        ))
    };
    let resting = floor("", 0.0).rests().exits(1);
    assert!(blame(&resting.json()) == ["base", "floor"] && resting.stderr.contains("allow = "));
    for heron in [floor("allow = [['floor', 'base']]", 0.0), floor("", -0.001)] {
        assert!(heron.rests().exits(0).json()["clearance"].as_f64().unwrap() > 0.099);
    }
}

/// Each object is a cylinder whose top is 0.02 below the upper arm's hub, at (0, 0.12, 0.26).
#[test]
fn worlds_are_read_in_every_spelling() {
    let (shape, at) =
        ("primitives: [{type: cylinder, dimensions: [0.04, 0.001]}]", "[0, 0.15, 0.15]");
    let objects = [
        format!("{shape}, primitive_poses: [{{position: {at}, orientation: [0, 0, 0, 1]}}]"),
        format!("{shape}, pose: {{position: {at}, orientation: {{x: 0, y: 0, z: 0, w: 0}}}}, operation: \"\\0\", header: {{frame_id: /base}}"),
        format!("{shape}, pose: {{position: [0, 0, 0.15], orientation: [0, 0, 1, 1]}}, primitive_poses: [{{position: {{x: 0.15, y: 0, z: 0}}}}]"),
        "primitives: [{type: 3, dimensions: [4e-2, 1e-3]}], header: {frame_id: bench}, primitive_poses: [{position: [0, 0, 0]}]".into(),
        "meshes: [{vertices: [[0, 0, 0], [0, 0.001, 0], [0, 0, -1]], triangles: [{vertex_indices: [0, 1, 2]}]}], mesh_poses: [{position: [0, 0.15, 0.17]}]".into(),
        "primitives: [{type: cone, dimensions: [0.04, 0.001]}], primitive_poses: [{position: [0, 0.15, 0.15]}]".into(),
    ];
    for object in objects {
        let frames = format!(
            "fixed_frame_transforms:\n- header: {{frame_id: bench}}\n  transform: {{translation: {at}}}\n"
        );
        let world = format!("{frames}world:\n  collision_objects:\n  - {{id: 7, {object}}}\n---\n");
        let heron = Heron::new("world = 'world.yaml'").with("world.yaml", &world);
        let clearance = heron.rests().exits(0).json()["clearance"].as_f64().unwrap();
        assert!((0.0198..=0.02).contains(&clearance), "{object}: {clearance}");
        assert_eq!(
            blame(&heron.run("plan --start home --goal home --margin 0.03").json()),
            ["upper_arm", "7"]
        );
    }
}

#[test]
fn a_world_allows_pairs_places_the_base_and_attaches_objects() {
    let plane = "world:\n  collision_objects:\n  - {id: floor, planes: [{coef: [0, 0, 2, -0.1]}], plane_poses: [{position: [0, 0, 0]}]}\n";
    let blamed = |more: &str| {
        let plan = Heron::new("")
            .with("w.yaml", &format!("{plane}{more}"))
            .run("plan --start home --goal home --world w.yaml")
            .json();
        blame(&plan).join(" ")
    };
    assert_eq!(blamed(""), "base floor");
    let matrix = "allowed_collision_matrix:\n  entry_names: [floor, base, gone]\n  entry_values: [{enabled: [false, true, true]}, [true, false, false], [true, false, false]]\n";
    assert_eq!(blamed(matrix), " ");
    assert_eq!(
        blamed(
            "allowed_collision_matrix: {default_entry_names: [floor], default_entry_values: [true]}"
        ),
        " "
    );
    assert_eq!(
        blamed(
            "robot_state: {multi_dof_joint_state: {transforms: [{translation: [0, 0, 0.06], rotation: [0, 0, 0, 1]}]}}"
        ),
        " "
    );
    let rod = "robot_state:\n  attached_collision_objects:\n  - link_name: tool\n    touch_links: [left_finger, right_finger]\n    object: {id: rod, primitives: [{type: 3, dimensions: [2, 0.01]}], primitive_poses: [{position: [0, 0, 1]}]}";
    assert_eq!(blamed(&format!("{}{rod}", matrix)), "rod floor");
}

#[test]
fn a_request_gives_the_ends_and_holds_the_other_joints() {
    let request = std::fs::read_to_string(example("arm/request.yaml")).unwrap();
    let heron = Heron::new("group = 'arm'\ngoal = 'home'").with("r.yaml", &request);
    assert_eq!(
        heron.run("plan --request r.yaml").exits(0).json()["path"],
        json!([HOME, [1.6, 0.6, 1.8, 0.0, 1.2, 0.0]])
    );
    // Closed fingers would touch the pea.
    let pea = "[[attached]]\nlink = 'tool'\nball = { center = [0, 0, 0], radius = 0.01 }\n";
    let heron = Heron::new(&format!("joints = ['pan', 'grip']\nrequest = 'r.yaml'\n{pea}"))
        .with("r.yaml", &request);
    heron.run("plan").refused(&["r.yaml", "line 10", "the goal moves lift"]);
    let heron = heron.edited("r.yaml", "lift, position: 0.6", "gone, position: 0.6");
    assert_eq!(heron.run("plan").exits(0).json()["path"][1], json!([1.6, 0.05]));
    assert_eq!(blame(&heron.run("plan --goal 1,0").exits(1).json())[1], "attached 1");
}

#[test]
fn what_a_message_asks_is_never_left_out() {
    let object = |keys: &str| format!("world:\n  collision_objects:\n  - {{id: a, {keys}}}");
    let cube = "primitives: [{type: box, dimensions: [1, 1, 1]}], primitive_poses: [{position: [5, 0, 0]}]";
    let laughs = String::from_iter(
        (1..12).map(|it| format!("a{it}: &a{it} [{}]\n", format!("*a{}, ", it - 1).repeat(9))),
    );
    for (option, text, cause) in [
        ("world", "world:\n  collision_object: []".into(), "did you mean `collision_objects`?"),
        ("world", "world: {octomap: {octomap: {data: [1, 2]}}}".into(), "octomap"),
        ("world", "link_padding: [{link_name: hand, padding: 0.01}]".into(), "margin"),
        ("world", object(&format!("{cube}, operation: 1")), "added"),
        (
            "world",
            object(&format!("{cube}, header: {{frame_id: camera}}")),
            "\"camera\" is no link",
        ),
        ("world", object(&format!("{cube}, header: {{frame_id: hand}}")), "moves"),
        (
            "world",
            object("primitives: [{type: box, dimensions: [1, 1, 1]}]"),
            "`primitive_poses` 0",
        ),
        ("world", object(&cube.replace("1, 1, 1", "1, 1")), "[x, y, z]"),
        ("world", object(&cube.replace("5, 0", ".nan, 0")), "a number"),
        ("world", format!("{0}\n---\n{0}", object(cube)), "a second message"),
        ("world", format!("a0: &a0 [1]\n{laughs}"), "aliases"),
        ("world", "[".repeat(200), "line 1"),
        ("world", "goal_constraints: []".into(), "give it as `request`"),
        (
            "request",
            "path_constraints: {orientation_constraints: [{link_name: hand}]}".into(),
            "cone",
        ),
        (
            "request",
            "start_state: {joint_state: {name: [pan, lift], position: [0]}}".into(),
            "2 entries",
        ),
    ] {
        Heron::new("")
            .with("m.yaml", &text)
            .run(&format!("plan --{option} m.yaml"))
            .refused(&["m.yaml", "line", cause]);
    }
}
