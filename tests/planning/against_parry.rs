//! Classification of random states, against an independent collision library.

use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Scene, Validity};
use fastrand::Rng;
use parry2d_f64 as flat;
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::query::intersection_test;
use parry3d_f64::shape::SharedShape;

use crate::common;
use crate::scenes::*;

/// Compares on random states, of which some must be free and some blocked.
#[track_caller]
fn compare(scene: &Scene, random: &mut Rng, collides: impl Fn(&[f64]) -> bool) {
    const STATES: usize = 400;
    let (checker, mut blocked) = (Checker::new(scene).unwrap(), 0);
    for _ in 0..STATES {
        let state = random_state(scene, random);
        assert_eq!(!is_free(scene, &[&state]), collides(&state), "{state:?}");
        assert_eq!(checker.collision(&[&state]).is_some(), collides(&state), "{state:?}");
        blocked += usize::from(collides(&state));
    }
    assert!(0 < blocked && blocked < STATES, "{blocked} blocked");
}

/// A shape in the plane as scene text, and as convex parts for parry.
fn planar_shape(
    role: &str,
    kind: usize,
    centre: [f64; 2],
    size: f64,
    random: &mut Rng,
) -> (String, flat::shape::SharedShape) {
    use flat::math::{Pose, Vector};
    use flat::shape::SharedShape;
    let placed =
        |shape| SharedShape::compound(vec![(Pose::translation(centre[0], centre[1]), shape)]);
    match kind {
        0 => (ball(role, &centre, size), placed(SharedShape::ball(size))),
        1 => {
            let [min, max] =
                [-1.0, 1.0].map(|sign| [centre[0] + sign * size, centre[1] + sign * size / 2.0]);
            let corners = [min, [max[0], min[1]], max, [min[0], max[1]]].map(Vector::from);
            (block(role, &min, &max), SharedShape::convex_hull(&corners).unwrap())
        }
        _ => {
            // A star: concave, of either winding, and a fan of triangles about its centre.
            let count = if role == "robot" { 6 } else { random.usize(5..60) };
            let step =
                std::f64::consts::TAU / count as f64 * if random.bool() { 1.0 } else { -1.0 };
            let corner = |at: usize| {
                let ((y, x), radius) = ((step * at as f64).sin_cos(), size * (0.3 + random.f64()));
                [centre[0] + radius * x, centre[1] + radius * y]
            };
            let corners: Vec<[f64; 2]> = (0..count).map(corner).collect();
            let fan = (0..count).map(|at| {
                let [a, b, c] = [centre, corners[at], corners[(at + 1) % count]].map(Vector::from);
                (Pose::IDENTITY, SharedShape::triangle(a, b, c))
            });
            (polygon(role, &corners), SharedShape::compound(fan.collect()))
        }
    }
}

#[test]
fn translations_in_the_plane() {
    let mut random = Rng::with_seed(1);
    for (moving, still) in (0..4).flat_map(|moving| (0..5).map(move |still| (moving, still))) {
        let (obstacle, fixed) = planar_shape("obstacle", still, [5.0, 4.0], 3.0, &mut random);
        let (robot, body) = match moving {
            3 => (String::new(), flat::shape::SharedShape::ball(0.0)),
            kind => planar_shape("robot", kind, [0.3, -0.2], 0.6, &mut random),
        };
        compare(&parse(&(room(&[0.0; 2], &[0.0; 2]) + &robot + &obstacle)), &mut random, |state| {
            let (here, rest) =
                (flat::math::Pose::translation(state[0], state[1]), flat::math::Pose::IDENTITY);
            flat::query::intersection_test(&here, &*body, &rest, &*fixed).unwrap().intersecting
        });
    }
}

#[test]
fn a_disc_stays_inside_a_boundary() {
    let mut random = Rng::with_seed(2);
    let corners = [[1.0, 1.0], [9.0, 2.0], [5.0, 5.0], [9.0, 9.0], [2.0, 8.0]];
    let outline = corners.map(flat::math::Vector::from);
    let rim = flat::shape::Polyline::new([&outline[..], &outline[..1]].concat(), None);
    let text = format!("{}boundary = {corners:?}\n", room(&[0.0; 2], &[0.0; 2]))
        + &ball("robot", &[0.5, 0.0], 0.7);
    compare(&parse(&text), &mut random, |state| {
        let centre = flat::math::Vector::new(state[0] + 0.5, state[1]);
        let distance = flat::query::PointQuery::distance_to_local_point(&rim, centre, true);
        distance <= 0.7 || !flat::utils::point_in_poly2d(centre, &outline)
    });
}

pub fn placed(centre: [f64; 3], shape: SharedShape) -> SharedShape {
    SharedShape::compound(vec![(Pose::from_translation(centre.into()), shape)])
}

pub fn solid_box(min: [f64; 3], max: [f64; 3]) -> SharedShape {
    let half = (Vector::from(max) - Vector::from(min)) / 2.0;
    placed((Vector::from(min) + half).into(), SharedShape::cuboid(half.x, half.y, half.z))
}

pub fn surface(triangles: &[Triangle]) -> SharedShape {
    let vertices = triangles.as_flattened().iter().map(|corner| Vector::from(*corner)).collect();
    let faces = (0..triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
    SharedShape::trimesh(vertices, faces).unwrap()
}

/// By the parity of a ray's crossings, so the mesh's parts must not overlap.
fn encloses(triangles: &[Triangle], point: Vector) -> bool {
    let ray = parry3d_f64::query::Ray::new(point, Vector::new(0.31, 0.57, 0.76));
    let is_crossed = |corners: &&Triangle| {
        let triangle = parry3d_f64::shape::Triangle::from(corners.map(Vector::from));
        parry3d_f64::query::RayCast::intersects_local_ray(&triangle, &ray, f64::MAX)
    };
    triangles.iter().filter(is_crossed).count() % 2 == 1
}

fn touches(pose: Pose, body: &SharedShape, fixed: &SharedShape) -> bool {
    intersection_test(&pose, &**body, &Pose::IDENTITY, &**fixed).unwrap().intersecting
}

fn turned(state: &[f64]) -> Pose {
    Pose::from_rotation(Rotation::from_xyzw(state[0], state[1], state[2], state[3]))
}

#[test]
fn translations_in_space() {
    let mut random = Rng::with_seed(3);
    let ring = torus([5.0; 3], [3.0, 1.8], [9, 7]);
    let (min, max) = ([2.0, 3.0, 1.0], [7.0, 6.0, 8.0]);
    let obstacles = [
        (wall(&min, &max), solid_box(min, max)),
        (ball("obstacle", &[5.0; 3], 3.0), placed([5.0; 3], SharedShape::ball(3.0))),
        (mesh("obstacle", 0), surface(&ring)),
    ];
    for (obstacle, fixed) in &obstacles {
        for (robot, shift, radius) in
            [(String::new(), 0.0, 0.0), (ball("robot", &[0.4; 3], 1.1), 0.4, 1.1)]
        {
            let scene = with_meshes(&(room(&[0.0; 3], &[0.0; 3]) + &robot + obstacle), &[&ring]);
            compare(&scene, &mut random, |state| {
                let centre = Vector::from_slice(state) + shift;
                touches(Pose::from_translation(centre), &SharedShape::ball(radius), fixed)
                    || (obstacle.contains("mesh") && encloses(&ring, centre))
            });
        }
    }
}

#[test]
fn turning_shapes() {
    let mut random = Rng::with_seed(4);
    let mut scatter = || -> Vec<Triangle> {
        let mut near =
            |centre: [f64; 3], spread: f64| centre.map(|x| x + spread * (random.f64() - 0.5));
        (0..8).map(|_| [near([0.0; 3], 3.0); 3].map(|centre| near(centre, 1.5))).collect()
    };
    let meshes = [scatter(), scatter(), torus([1.0, 0.0, 0.3], [0.6, 0.1], [6, 4])];
    let sides = [([0.2, -0.3, -0.1], [1.6, 0.2, 0.4]), ([-0.5, 0.7, -0.6], [0.9, 1.2, 0.2])];
    let shapes = |role: &str, at: usize| {
        let (min, max) = sides[at];
        [(block(role, &min, &max), solid_box(min, max)), (mesh(role, at), surface(&meshes[at]))]
    };
    let ring = (mesh("robot", 2), surface(&meshes[2]));
    for (robot, body) in shapes("robot", 0).into_iter().chain([ring]) {
        for (obstacle, fixed) in shapes("obstacle", 1) {
            let scene = with_meshes(
                &format!("{ROTATION}{robot}{obstacle}"),
                &meshes.each_ref().map(|each| &each[..]),
            );
            compare(&scene, &mut random, |state| touches(turned(state), &body, &fixed));
        }
    }
    let (body, fixed) = ([1.0, 0.5, 0.0], [0.0, 0.3, 1.4]);
    let scene =
        parse(&(ROTATION.to_owned() + &ball("robot", &body, 0.4) + &ball("obstacle", &fixed, 0.7)));
    let (body, fixed) =
        (placed(body, SharedShape::ball(0.4)), placed(fixed, SharedShape::ball(0.7)));
    compare(&scene, &mut random, |state| touches(turned(state), &body, &fixed));
}

fn reference_mesh(name: &str) -> (String, Vec<Triangle>) {
    let path = common::reference(&format!("data/meshes/{name}"));
    (
        format!("mesh = '{path}'\n"),
        cellgraph_formats::mesh::read(path.as_ref()).unwrap().triangles.to_vec(),
    )
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_reference_pyramid() {
    let [body, fixed] = ["pyramid.obj", "stamp.obj"].map(|name| surface(&reference_mesh(name).1));
    let scene = read(&common::reference("scenes/pyramid.toml"));
    compare(&scene, &mut Rng::with_seed(5), |state| touches(turned(state), &body, &fixed));
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_reference_solids() {
    for name in [
        "7_8ths_cube.stl",
        "unit_cube.STL",
        "multibody.stl",
        "box.obj",
        "cubevt.obj",
        "negative_indices.obj",
        "two_objects.obj",
        "wallhole.obj",
    ] {
        let (entry, triangles) = reference_mesh(name);
        let bounds = [0, 1, 2].map(|axis| {
            let all = || triangles.as_flattened().iter().map(|corner| corner[axis]);
            let (low, high) = (all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max));
            [1.1 * low - 0.1 * high, 1.1 * high - 0.1 * low]
        });
        let scene =
            parse(&format!("space = 'euclidean'\nbounds = {bounds:?}\n[[obstacle]]\n{entry}"));
        // The second of the two objects lies within the first.
        let triangles = if name == "two_objects.obj" { &triangles[..12] } else { &triangles };
        compare(&scene, &mut Rng::with_seed(6), |state| {
            encloses(triangles, Vector::from_slice(state))
        });
    }
}
