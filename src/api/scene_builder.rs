use std::path::Path;

use cellgraph_formats::scene::typed::{Array, Table, Value};

use super::{PoseGoal, Result, Scene};

/// A [`Scene`] from typed values. Each method stands for the key of its name in a scene file, and a
/// number means its shortest decimal, so the scene is the same as that file's.
///
/// ```
/// use cellgraph::{SceneBuilder, Shape};
///
/// let scene = SceneBuilder::euclidean(&[[0.0, 4.0], [0.0, 4.0]])
///     .robot(Shape::ball([0.0, 0.0], 0.25))
///     .obstacle(Shape::cuboid([1.0, 0.0], [2.0, 3.0]).name("wall"))
///     .build()?;
/// assert_eq!(scene.check(&[[0.5, 1.0], [3.0, 1.0]])?.collision.unwrap().obstacle, "wall");
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SceneBuilder(Table);

impl SceneBuilder {
    /// A robot that translates, with `[low, high]` for each axis. Empty bounds are left to the map.
    pub fn euclidean(bounds: &[[f64; 2]]) -> Self {
        Self::in_space("euclidean", bounds)
    }

    /// A robot that moves and turns in the plane. Empty bounds are left to the map.
    pub fn se2(bounds: &[[f64; 2]]) -> Self {
        Self::in_space("se2", bounds)
    }

    /// A robot that moves and turns in space.
    pub fn se3(bounds: &[[f64; 2]]) -> Self {
        Self::in_space("se3", bounds)
    }

    /// A robot that turns about the origin.
    pub fn rotation() -> Self {
        Self::in_space("rotation", &[])
    }

    /// A robot with joints, from its URDF.
    pub fn arm(urdf: impl AsRef<Path>) -> Self {
        Self::in_space("joints", &[]).file("urdf", urdf.as_ref())
    }

    /// The arm's groups, states and pairs of links that may touch.
    pub fn srdf(self, file: impl AsRef<Path>) -> Self {
        self.file("srdf", file.as_ref())
    }

    /// MoveIt's planning scene, in YAML.
    pub fn world(self, file: impl AsRef<Path>) -> Self {
        self.file("world", file.as_ref())
    }

    /// MoveIt's motion plan request, in YAML.
    pub fn request(self, file: impl AsRef<Path>) -> Self {
        self.file("request", file.as_ref())
    }

    fn file(self, key: &str, file: &Path) -> Self {
        Self(self.0.with(key, &*file.to_string_lossy()))
    }

    /// The joints that are planned, in the order of a state.
    pub fn joints(self, names: &[&str]) -> Self {
        Self(self.0.with("joints", names))
    }

    /// Or the SRDF's group of them.
    pub fn group(self, name: &str) -> Self {
        Self(self.0.with("group", name))
    }

    /// Holds a joint that is not planned.
    pub fn hold(self, joint: &str, value: f64) -> Self {
        Self(self.0.with_entry("hold", joint, value))
    }

    /// Where the files of `package://name` are.
    pub fn package(self, name: &str, folder: impl AsRef<Path>) -> Self {
        Self(self.0.with_entry("packages", name, &*folder.as_ref().to_string_lossy()))
    }

    /// Lets two links, or a link and an obstacle, touch.
    pub fn allow(self, one: &str, other: &str) -> Self {
        Self(self.0.with_item("allow", [one, other]))
    }

    /// Adds a shape that a link holds, in that link's frame. It may touch the links that are welded
    /// to that one, and those in `touches`.
    pub fn attached(self, link: &str, shape: Shape, touches: &[&str]) -> Self {
        Self(self.0.with_item("attached", shape.0.with("link", link).with("touches", touches)))
    }

    fn in_space(space: &str, bounds: &[[f64; 2]]) -> Self {
        let bounds = if bounds.is_empty() { Value::Null } else { bounds.into() };
        Self(Table::default().with("space", space).with("bounds", bounds))
    }

    /// Adds a part to the robot, which is a point until then.
    pub fn robot(self, part: Shape) -> Self {
        Self(self.0.with_item("robot", part.0))
    }

    /// Adds an obstacle.
    pub fn obstacle(self, obstacle: Shape) -> Self {
        Self(self.0.with_item("obstacle", obstacle.0))
    }

    /// In the plane, a polygon to stay inside.
    pub fn boundary(self, corners: &[[f64; 2]]) -> Self {
        Self(self.0.with("boundary", corners))
    }

    /// Adds an occupancy map. Those after the first are masks.
    pub fn map(self, file: impl AsRef<Path>) -> Self {
        Self(self.0.with_item("map", &*file.as_ref().to_string_lossy()))
    }

    /// Adds a map from its costs, as ROS's `OccupancyGrid` has them: row after row from the corner
    /// at `origin`, with 0 for free, 100 for blocked and -1 for unknown.
    pub fn grid(self, costs: &[i8], width: usize, resolution: f64, origin: [f64; 2]) -> Self {
        let is_whole = width > 0 && costs.len().is_multiple_of(width);
        let shape = if is_whole { vec![costs.len() / width, width] } else { vec![costs.len()] };
        let grid = Table::default()
            .with("grid", Array { shape, numbers: costs.iter().copied().map(f64::from).collect() });
        Self(self.0.with_item("map", grid.with("resolution", resolution).with("origin", origin)))
    }

    /// Whether the unknown squares of the maps, and their outside, are free. By default they block.
    pub fn unknown_is_free(self, is_free: bool) -> Self {
        Self(self.0.with("unknown", if is_free { "free" } else { "blocked" }))
    }

    /// Squares of a `scale` or `raw` map are free up to this cost, from 0 to 99.
    pub fn cost_limit(self, cost: u8) -> Self {
        Self(self.0.with("cost_limit", f64::from(cost)))
    }

    /// The robot stays more than this from every obstacle, map and boundary.
    pub fn margin(self, margin: f64) -> Self {
        Self(self.0.with("margin", margin))
    }

    /// A path keeps this much wherever that costs little length, and else runs midway.
    pub fn preferred_margin(self, margin: f64) -> Self {
        Self(self.0.with("preferred_margin", margin))
    }

    /// In SE(2): the robot moves only along its own x axis, either way, and turns on the spot.
    pub fn differential(self) -> Self {
        Self(self.0.with("drive", "differential"))
    }

    /// In SE(2): it drives along its own x axis, on arcs of at least this radius.
    pub fn car(self, turning_radius: f64, reverse: bool) -> Self {
        Self(
            self.0.with(
                "drive",
                Table::default()
                    .with("turning_radius", turning_radius)
                    .with("reverse", Value::Boolean(reverse)),
            ),
        )
    }

    /// For trajectories: one number for all, one for each joint, or else `[linear, angular]`.
    pub fn velocity_limit(self, most: &[f64]) -> Self {
        self.limit("velocity", most)
    }

    /// As [`Self::velocity_limit`].
    pub fn acceleration_limit(self, most: &[f64]) -> Self {
        self.limit("acceleration", most)
    }

    /// As [`Self::velocity_limit`]. It may be left out.
    pub fn jerk_limit(self, most: &[f64]) -> Self {
        self.limit("jerk", most)
    }

    /// MoveIt's `joint_limits.yaml`, in place of those three.
    pub fn joint_limits(self, file: impl AsRef<Path>) -> Self {
        self.file("limits", file.as_ref())
    }

    fn limit(self, order: &str, most: &[f64]) -> Self {
        Self(self.0.with_entry(
            "limits",
            order,
            if let [all] = *most { all.into() } else { Value::from(most) },
        ))
    }

    /// The robot's direction `body` stays within so many degrees of the direction `world`.
    pub fn keep_in(self, body: [f64; 3], world: [f64; 3], degrees: f64) -> Self {
        self.cone("in", Value::Null, [body, world], degrees)
    }

    /// The robot's direction `body` stays more than so many degrees from the direction `world`.
    pub fn keep_out(self, body: [f64; 3], world: [f64; 3], degrees: f64) -> Self {
        self.cone("out", Value::Null, [body, world], degrees)
    }

    /// As [`Self::keep_in`], for a direction of an arm's link.
    pub fn keep_link_in(self, link: &str, body: [f64; 3], world: [f64; 3], degrees: f64) -> Self {
        self.cone("in", link.into(), [body, world], degrees)
    }

    /// As [`Self::keep_out`], for a direction of an arm's link.
    pub fn keep_link_out(self, link: &str, body: [f64; 3], world: [f64; 3], degrees: f64) -> Self {
        self.cone("out", link.into(), [body, world], degrees)
    }

    fn cone(self, keep: &str, link: Value, [body, world]: [[f64; 3]; 2], degrees: f64) -> Self {
        let directions = Table::default().with("body", body).with("world", world);
        let directions =
            if matches!(link, Value::Null) { directions } else { directions.with("link", link) };
        Self(self.0.with_item("cone", directions.with("degrees", degrees).with("keep", keep)))
    }

    /// Adds a named inequality, such as `2x + y >= 3`.
    pub fn constraint(self, name: &str, inequality: &str) -> Self {
        Self(self.0.with_entry("constraints", name, inequality))
    }

    /// A formula over the names of the constraints, such as `wall and not door`.
    pub fn blocked(self, formula: &str) -> Self {
        Self(self.0.with("blocked", formula))
    }

    /// Where a plan starts, unless its options say otherwise.
    pub fn start(self, state: &[f64]) -> Self {
        Self(self.0.with("start", state))
    }

    /// Where it ends.
    pub fn goal(self, state: &[f64]) -> Self {
        Self(self.0.with("goal", state))
    }

    /// Or the pose of an arm's link in which it ends.
    pub fn pose(self, goal: PoseGoal) -> Self {
        Self(self.0.with("goal", goal.0))
    }

    /// Checks the values as those of a file are checked, and reads the files that they name.
    pub fn build(self) -> Result<Scene> {
        self.0.into_scene().map(Scene::new)
    }
}

/// An obstacle, or a part of the robot, for a [`SceneBuilder`].
///
/// ```
/// use cellgraph::{SceneBuilder, Shape};
///
/// let sail = Shape::mesh(vec![[[0.0, 0.0, 0.0], [0.0, 900.0, 0.0], [0.0, 0.0, 900.0]]]);
/// let sail = sail.scale([0.001; 3]).translate([1.0, 0.0, 0.0]);
/// let scene = SceneBuilder::euclidean(&[[0.0, 2.0]; 3]).obstacle(sail).build()?;
/// assert!(scene.check(&[[0.0, 0.2, 0.2], [2.0, 0.2, 0.2]])?.collision.is_some());
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Shape(pub(super) Table);

impl Shape {
    /// A disc or a ball.
    pub fn ball<const D: usize>(center: [f64; D], radius: f64) -> Self {
        Self::of("ball", Table::default().with("center", center).with("radius", radius))
    }

    /// A box along the axes, from its lowest corner to its highest.
    pub fn cuboid<const D: usize>(min: [f64; D], max: [f64; D]) -> Self {
        Self::of("box", Table::default().with("min", min).with("max", max))
    }

    /// In space, about the origin and along z.
    pub fn cylinder(radius: f64, height: f64) -> Self {
        Self::of("cylinder", Table::default().with("radius", radius).with("height", height))
    }

    /// The same with round caps, which the height leaves out.
    pub fn capsule(radius: f64, height: f64) -> Self {
        Self::of("capsule", Table::default().with("radius", radius).with("height", height))
    }

    /// In the plane, with its corners in their order round it.
    pub fn polygon(corners: &[[f64; 2]]) -> Self {
        Self::of("polygon", corners)
    }

    /// In space, with the three corners of each triangle.
    pub fn mesh(triangles: Vec<[[f64; 3]; 3]>) -> Self {
        Self::of(
            "mesh",
            Array {
                shape: vec![triangles.len(), 3, 3],
                numbers: triangles.into_flattened().into_flattened(),
            },
        )
    }

    /// An obstacle that is a ball round each point. Points that are not finite are left out.
    pub fn cloud(points: Vec<[f64; 3]>, radius: f64) -> Self {
        let points = Array { shape: vec![points.len(), 3], numbers: points.into_flattened() };
        Self(Self::of("cloud", points).0.with("radius", radius))
    }

    /// The same from a PCD, PLY, XYZ or `.npy` file.
    pub fn cloud_file(file: impl AsRef<Path>, radius: f64) -> Self {
        Self(Self::of("cloud", &*file.as_ref().to_string_lossy()).0.with("radius", radius))
    }

    /// An STL, OBJ, PLY, glTF or COLLADA file.
    pub fn mesh_file(file: impl AsRef<Path>) -> Self {
        Self::of("mesh", &*file.as_ref().to_string_lossy())
    }

    fn of(kind: &str, value: impl Into<Value>) -> Self {
        Self(Table::default().with(kind, value))
    }

    /// What verdicts and messages call it.
    pub fn name(self, name: &str) -> Self {
        Self(self.0.with("name", name))
    }

    /// Stretches a mesh along each axis, first of all.
    pub fn scale(self, factors: [f64; 3]) -> Self {
        Self(self.0.with("scale", factors))
    }

    /// Turns a shape in space, by a quaternion `[x, y, z, w]`.
    pub fn rotate(self, quaternion: [f64; 4]) -> Self {
        Self(self.0.with("rotate", quaternion))
    }

    /// Turns a shape in the plane, by radians.
    pub fn rotate_by(self, angle: f64) -> Self {
        Self(self.0.with("rotate", angle))
    }

    /// Moves it, last of all.
    pub fn translate<const D: usize>(self, offset: [f64; D]) -> Self {
        Self(self.0.with("translate", offset))
    }

    /// Whether what a mesh encloses blocks, or only its surface.
    pub fn solid(self, is_solid: bool) -> Self {
        Self(self.0.with("solid", Value::Boolean(is_solid)))
    }
}
