//! Says what a file is that was given for a scene, a mesh or a map, and what to do with it.

use std::path::Path;

use crate::source::Source;
use crate::{Error, Result, input_extension};

/// A file is known by so many of its first bytes.
const START_BYTES: usize = 1 << 12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Scene,
    Mesh,
    Map,
    Cloud,
}

struct Kind {
    /// The reader that takes it, whose own message is the better one.
    read_as: Option<Wanted>,
    extensions: &'static [&'static str],
    /// Each is a list of words that are all found near the start.
    marks: &'static [&'static [&'static str]],
    name: &'static str,
    advice: &'static str,
}

const KINDS: &[Kind] = &[
    Kind {
        read_as: None,
        extensions: &["urdf", "xacro"],
        marks: &[&["<robot"]],
        name: "a robot description (URDF)",
        advice: "name it in a scene, with the lines space = \"joints\" and urdf = \"FILE\"",
    },
    Kind {
        read_as: None,
        extensions: &[],
        marks: &[
            &["collision_objects:"],
            &["robot_model_name:"],
            &["goal_constraints:"],
            &["start_state:"],
        ],
        name: "a message of MoveIt",
        advice: "give it as --world or --request, beside a scene with space = \"joints\" and urdf = \"FILE\"",
    },
    Kind {
        read_as: None,
        extensions: &["sdf", "world"],
        marks: &[&["<sdf"], &["<mujoco"]],
        name: "a simulator's world",
        advice: "name its mesh files in a scene, each with `mesh` under [[obstacle]]",
    },
    Kind {
        read_as: None,
        extensions: &["step", "stp", "iges", "igs", "ifc", "sldprt", "f3d", "fcstd"],
        marks: &[&["ISO-10303-21"], &["S      1"]],
        name: "a CAD model (such as STEP or IGES)",
        advice: "export it as STL, and name that in a scene with `mesh`",
    },
    Kind {
        read_as: None,
        extensions: &["fbx", "blend", "3ds", "3mf", "usd", "usda", "usdc", "usdz", "off", "wrl"],
        marks: &[&["Kaydara FBX"]],
        name: "a 3-D model in a format that is not read",
        advice: "export it as STL, OBJ, PLY, glTF or COLLADA, and name that in a scene with `mesh`",
    },
    Kind {
        read_as: Some(Wanted::Map),
        extensions: &[],
        marks: &[&["image:", "resolution:"], &["type octile"]],
        name: "an occupancy map",
        advice: "name it in a scene, with the lines space = \"euclidean\" and map = \"FILE\"",
    },
    Kind {
        read_as: None,
        extensions: &["pgm", "png", "bmp", "jpg", "jpeg"],
        marks: &[],
        name: "an image",
        advice: "for a ROS map, name the YAML file beside it in a scene, with `map`",
    },
    Kind {
        read_as: Some(Wanted::Cloud),
        extensions: &["pcd", "xyz"],
        marks: &[&["FIELDS", "DATA"]],
        name: "a point cloud",
        advice: "name it in a scene, with cloud = \"FILE\" and a `radius` under [[obstacle]]",
    },
    Kind {
        read_as: None,
        extensions: &["las", "laz", "e57"],
        marks: &[&["LASF"], &["ASTM-E57"]],
        name: "a scan in a format that is not read",
        advice: "export it as PCD, PLY or XYZ, and name that in a scene with `cloud`",
    },
    Kind {
        read_as: Some(Wanted::Mesh),
        extensions: &["stl", "obj", "ply", "gltf", "glb", "dae"],
        marks: &[&["<COLLADA"], &["facet normal"], &["end_header"], &["\"asset\"", "\"2.0\""]],
        name: "a mesh",
        advice: "name it in a scene, with mesh = \"FILE\" under [[obstacle]] or [[robot]]",
    },
];

/// What to say in place of a reader's refusal, if the file is of another kind.
fn refusal(bytes: &[u8], path: &Path, wanted: Wanted) -> Option<Error> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(START_BYTES)]);
    let extension = input_extension(path);
    // A faulty scene may speak of anything.
    if wanted == Wanted::Scene && ["toml", "json"].contains(&&*extension) && start.contains("space")
    {
        return None;
    }
    if wanted == Wanted::Cloud && start.starts_with("ply") {
        return None;
    }
    let is_marked =
        |kind: &&Kind| kind.marks.iter().any(|words| words.iter().all(|it| start.contains(it)));
    let is_named = |kind: &&Kind| kind.extensions.contains(&&*extension);
    let kind = KINDS.iter().find(is_marked).or_else(|| KINDS.iter().find(is_named))?;
    let noun = ["a scene", "a mesh", "a map", "a cloud"][wanted as usize];
    let cause = format!("this is {}, not {noun}; {}", kind.name, kind.advice);
    (kind.read_as != Some(wanted)).then(|| Error::input(cause).in_file(path))
}

/// Reads a file with `parse`, and explains a refusal where the file is of another kind.
pub(crate) fn explained<T>(
    source: Source,
    path: &Path,
    wanted: Wanted,
    parse: impl FnOnce(Source) -> Result<T>,
) -> Result<T> {
    let mistake = refusal(&source.bytes, path, wanted);
    parse(source).map_err(|error| match (&error, mistake) {
        (Error::Input { .. }, Some(mistake)) => mistake,
        _ => error.in_file(path),
    })
}
