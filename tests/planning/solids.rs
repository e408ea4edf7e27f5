//! One meaning of "inside", however untidy the mesh.

use cellgraph_planner::{Request, Status};
use cellgraph_scene::Scene;
use fastrand::Rng;

use crate::scenes::*;

type Extent = [[f64; 3]; 2];

const WIDE: &str = "space = 'euclidean'\nbounds = [[-9, 19], [-9, 19], [-9, 19]]\n";

fn mix(a: [f64; 3], b: [f64; 3], share: f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// A triangle without a smaller copy of itself at its middle.
fn pierced([a, b, c]: Triangle, share: f64) -> Vec<Triangle> {
    let middle = mix(mix(a, b, 0.5), c, 1.0 / 3.0);
    let [p, q, r] = [a, b, c].map(|corner| mix(middle, corner, share));
    vec![[a, b, q], [a, q, p], [b, c, r], [b, r, q], [c, a, p], [c, p, r]]
}

/// A box with some of the blemishes that real files have.
fn blemished(rng: &mut Rng, [min, max]: Extent) -> Vec<Triangle> {
    let mut faces = cuboid(min, max);
    if min[2] == 0.0 && rng.bool() {
        faces.drain(8..10);
    }
    let any = |rng: &mut Rng, faces: &mut Vec<Triangle>| faces.remove(rng.usize(..faces.len()));
    if rng.u8(..3) == 0 {
        let ([a, b, c], share) = (any(rng, &mut faces), [0.5, 0.3][rng.usize(..2)]);
        faces.extend([[a, mix(a, b, share), c], [mix(a, b, share), b, c]]);
    }
    if rng.u8(..3) == 0 {
        let face = any(rng, &mut faces);
        faces.extend(pierced(face, 0.1));
    }
    if rng.u8(..3) == 0 {
        let face = any(rng, &mut faces);
        faces.extend(reversed(vec![face]));
    }
    match rng.u8(..6) {
        0 => faces.push(faces[rng.usize(..faces.len())]),
        1 => faces.extend(faces.clone()),
        2 => faces.extend(reversed(faces.clone())),
        _ => {}
    }
    faces
}

fn holds([min, max]: Extent, point: [f64; 3]) -> bool {
    (0..3).all(|axis| min[axis] <= point[axis] && point[axis] <= max[axis])
}

/// Whether a point is free of a mesh: as an obstacle among small robots, and as the robot.
fn verdicts(triangles: &[Triangle]) -> impl Fn([f64; 3]) -> [bool; 3] + use<> {
    let crumb = |role| block(role, &[-0.02; 3], &[0.02; 3]);
    let scenes = [
        WIDE.to_owned() + &mesh("obstacle", 0),
        WIDE.to_owned() + &crumb("robot") + &mesh("obstacle", 0),
        WIDE.to_owned() + &mesh("robot", 0) + &crumb("obstacle"),
    ];
    let scenes = scenes.map(|text| with_meshes(&text, &[triangles]));
    move |point| {
        [0, 1, 2].map(|at| is_free(&scenes[at], &[&point.map(|x| if at < 2 { x } else { -x })]))
    }
}

#[test]
fn unions_of_untidy_boxes_block_as_the_boxes_do() {
    let mut counts = [0; 2];
    for seed in (0..40).chain([107, 141, 375, 828]) {
        let mut rng = Rng::with_seed(seed);
        // On so small a lattice they share many corners, edges and faces.
        let mut draw = || {
            let low = [(); 3].map(|()| rng.u8(..2));
            [low, low.map(|x| rng.u8(x + 1..4))].map(|corner| corner.map(f64::from))
        };
        let boxes: Vec<Extent> = (0..2 + seed % 3).map(|_| draw()).collect();
        let floor = [[-1.0; 3], [4.0, 4.0, 0.0]];
        let mut triangles = cuboid(floor[0], floor[1]);
        for (at, &own) in boxes.iter().enumerate() {
            let is_within = |inner: Extent, outer| inner.iter().all(|corner| holds(outer, *corner));
            let is_nested = (boxes.iter().enumerate())
                .any(|(other, &it)| other != at && (is_within(own, it) || is_within(it, own)));
            let faces = blemished(&mut rng, own);
            triangles.extend(if !is_nested && rng.u8(..3) == 0 { reversed(faces) } else { faces });
        }
        let is_free = verdicts(&triangles);
        for cell in 0..27 {
            let point = [1, 3, 9].map(|unit| f64::from(cell / unit % 3) + 0.2 + 0.6 * rng.f64());
            let expected = !boxes.iter().any(|own| holds(*own, point));
            assert_eq!(is_free(point), [expected; 3], "seed {seed}: {point:?} in {boxes:?}");
            counts[usize::from(expected)] += 1;
        }
    }
    assert!(counts.iter().all(|count| *count > 200), "{counts:?}");
}

#[test]
fn a_cavity_needs_a_part_that_truly_contains_it() {
    let ring = torus([5.0; 3], [3.0, 1.0], [16, 8]);
    let with = |min, max| verdicts(&[ring.clone(), reversed(cuboid(min, max))].concat());
    assert_eq!(with([7.8, 4.8, 4.8], [8.2, 5.2, 5.2])([8.0, 5.0, 5.0]), [true; 3]);
    assert_eq!(with([5.5, 4.8, 4.8], [8.2, 5.2, 5.2])([8.0, 5.0, 5.0]), [false; 3]);
    assert_eq!(with([4.5; 3], [5.5; 3])([5.0; 3]), [false; 3]);
    let bin = [&cuboid([0.0; 3], [9.0; 3])[..10], &reversed(cuboid([4.0; 3], [6.0; 3]))].concat();
    assert_eq!([[5.0; 3], [2.0; 3]].map(verdicts(&bin)), [[false; 3], [true; 3]]);
}

#[test]
fn what_sheets_seal_off_together_is_solid() {
    // Each face of a cube reaches beyond the others; or stops a little short of them.
    for overhang in [1.0, -1e-3] {
        let sheet = |face: usize| {
            let ends = [(2.0, -overhang), (8.0, overhang)].map(|(end, more)| {
                [0, 1, 2].map(|axis| if axis == face / 2 { end } else { end + more })
            });
            cuboid(ends[0], ends[1])[2 * face..][..2].to_vec()
        };
        let sheets: Vec<Triangle> = (0..6).flat_map(sheet).collect();
        assert_eq!([[5.0; 3], [1.5, 1.5, 5.0]].map(verdicts(&sheets)), [[false; 3], [true; 3]]);
        assert_eq!(verdicts(&sheets[2..])([5.0; 3]), [true; 3]);
    }
}

#[test]
fn a_room_of_thick_walls_is_free_with_whatever_stands_in_it() {
    let cube = |at: u8| {
        let low = [1, 3, 9].map(|unit| 3.0 * f64::from(at / unit % 3));
        cuboid(low, low.map(|x| x + 3.0))
    };
    let mut room: Vec<Triangle> = (0..27).filter(|at| *at != 13).flat_map(cube).collect();
    assert_eq!([[4.5; 3], [1.5; 3]].map(verdicts(&room)), [[true; 3], [false; 3]]);
    room.push([[3.2, 3.5, 4.0], [3.2, 4.5, 4.0], [3.2, 4.0, 5.0]]);
    // A crate with no bottom, sunk into the floor.
    room.extend(
        cuboid([5.0, 5.0, 2.5], [5.8, 5.8, 3.8]).iter().filter(|t| t.iter().any(|p| p[2] > 3.0)),
    );
    assert_eq!([[4.5; 3], [5.4, 5.4, 3.4]].map(verdicts(&room)), [[true; 3], [false; 3]]);
}

/// A cube of side 6 with a hole in the triangle about (2, 4, 6).
fn holed(share: f64) -> Vec<Triangle> {
    let cube = cuboid([2.0; 3], [8.0; 3]);
    [&pierced(cube[0], share)[..], &cube[1..]].concat()
}

#[test]
fn holes_count_as_closed_up_to_a_hundredth_of_the_area() {
    // The hole has the square of its share, times a twelfth of the cube's area.
    assert_eq!(verdicts(&holed(0.33))([5.0; 3]), [false; 3]);
    assert_eq!(verdicts(&holed(0.36))([5.0; 3]), [true; 3]);
    let wall = pierced([[5.0, -5.0, -5.0], [5.0, 25.0, -5.0], [5.0, -5.0, 25.0]], 0.05);
    let scene = with_meshes(&(WIDE.to_owned() + &mesh("obstacle", 0)), &[&wall]);
    assert!(is_free(&scene, &[&[0.0, 5.0, 5.0], &[9.0, 5.0, 5.0]]), "a sheet keeps its window");
}

#[test]
fn every_search_sees_the_same_solid() {
    let corner = [cuboid([2.0; 3], [8.0; 3]), reversed(cuboid([2.0; 3], [6.0, 9.0, 8.0]))].concat();
    for triangles in [corner, holed(0.1)] {
        let text = room(&[5.0; 3], &[5.5; 3]) + &mesh("obstacle", 0);
        let scene: Scene = with_meshes(&text, &[&triangles]);
        for request in [
            seeded(0),
            Request { exact: true, ..seeded(0) },
            Request { samples: Some(100), ..seeded(0) },
        ] {
            assert_eq!(plan_with(&scene, request).status, Status::StartBlocked);
        }
    }
}

#[test]
fn a_closed_hole_that_blocks_is_named() {
    let head = room(&[5.0; 3], &[9.0; 3]) + &ball("robot", &[0.0; 3], 0.05) + &mesh("obstacle", 0);
    let folder = files(&head, &[&holed(0.2)]);
    folder.write("through.txt", "1 4 6\n5 4 6\n");
    folder.write("beside.txt", "1 6 4\n5 6 4\n");
    for arguments in [&["plan", "scene.toml"][..], &["check", "scene.toml", "through.txt"]] {
        let said = folder.run(arguments).exits(1).stderr;
        assert!(said.contains("holes of obstacle 1") && said.contains("`solid = false`"), "{said}");
    }
    assert!(!folder.run(&["check", "scene.toml", "beside.txt"]).exits(1).stderr.contains("holes"));
    folder.write("scene.toml", head + "solid = false\n");
    folder.run(&["check", "scene.toml", "through.txt"]).exits(0);
}
