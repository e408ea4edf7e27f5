//! Shapes with corners on a small lattice, where touching, collinear and coplanar are the rule.

use fastrand::Rng;
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::shape::Triangle as ParryTriangle;

use crate::scenes::*;

type Corner = [i64; 2];

fn side(a: Corner, b: Corner, c: Corner) -> i64 {
    ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).signum()
}

fn segments_meet([a, b]: [Corner; 2], [c, d]: [Corner; 2]) -> bool {
    let overlap =
        |at: usize| a[at].min(b[at]) <= c[at].max(d[at]) && c[at].min(d[at]) <= a[at].max(b[at]);
    overlap(0)
        && overlap(1)
        && side(a, b, c) * side(a, b, d) <= 0
        && side(c, d, a) * side(c, d, b) <= 0
}

fn winding(point: Corner, sides: &[[Corner; 2]]) -> i64 {
    let crossing = |&[a, b]: &[Corner; 2]| {
        let way = i64::from(b[1] > point[1]) - i64::from(a[1] > point[1]);
        if way == side(a, b, point) { way } else { 0 }
    };
    sides.iter().map(crossing).sum()
}

/// The polygons touch themselves and repeat corners. The lattice is of tenths, far from the origin.
#[test]
fn segments_among_any_polygons_agree_with_integers() {
    let mut random = Rng::with_seed(1);
    let placed = |corner: Corner| corner.map(|x| (70_000 + x) as f64 / 10.0);
    let head = "space = 'euclidean'\nbounds = [[7000, 7001], [7000, 7001]]\n";
    let mut free = [0; 2];
    for _ in 0..500 {
        let count = random.usize(3..9);
        let mut corner = || [random.i64(0..8), random.i64(0..8)];
        let corners: Vec<Corner> = (0..count).map(|_| corner()).collect();
        let exact = Vec::from_iter(corners.iter().map(|corner| corner.map(Into::into)));
        if cellgraph_scene::plane::crossing_sides(&exact).unwrap().is_some() {
            continue;
        }
        let sides: Vec<[Corner; 2]> =
            (0..count).map(|at| [corners[at], corners[(at + 1) % count]]).collect();
        let outline: Vec<[f64; 2]> = corners.iter().copied().map(placed).collect();
        let scenes = [polygon("obstacle", &outline), format!("boundary = {outline:?}")]
            .map(|text| parse(&(head.to_owned() + &text)));
        for motion in
            (0..30).map(|index| if index % 2 == 0 { [corner(), corner()] } else { [corner(); 2] })
        {
            let touches = sides.iter().any(|side| segments_meet(*side, motion));
            let region = usize::from(winding(motion[0], &sides) != 0);
            let found = scenes
                .each_ref()
                .map(|scene| is_free(scene, &[&placed(motion[0]), &placed(motion[1])]));
            assert_eq!(
                found,
                [0, 1].map(|wanted| !touches && region == wanted),
                "{corners:?} {motion:?}"
            );
            free[region] += usize::from(!touches);
        }
    }
    assert!(free.iter().all(|&count| count > 100), "{free:?}");
}

#[test]
fn triangles_at_quarter_turns_collide_only_where_they_touch() {
    let mut random = Rng::with_seed(2);
    let mut counts = [0; 2];
    for round in 0..200 {
        // Every other pair lies in one plane.
        let mut corner = || {
            [random.i8(-2..3), random.i8(-2..3), if round % 2 == 0 { 1 } else { random.i8(-1..2) }]
        };
        let pair: [Triangle; 2] = [(); 2].map(|()| [(); 3].map(|()| corner().map(f64::from)));
        let shapes = pair.map(|corners| ParryTriangle::from(corners.map(Vector::from)));
        if shapes.iter().any(|shape| shape.area() < 0.1) {
            continue;
        }
        let text = ROTATION.to_owned() + &mesh("robot", 0) + &mesh("obstacle", 1);
        let scene = with_meshes(&text, &[&pair[..1], &pair[1..]]);
        for at in 0..12 {
            let axis = [0, 1, 2].map(|axis| f64::from(axis == at / 4));
            let state = turn(axis, 90.0 * f64::from(at % 4));
            let pose = Pose::from_rotation(Rotation::from_slice(&state));
            let gap = parry3d_f64::query::distance(&pose, &shapes[0], &Pose::IDENTITY, &shapes[1]);
            let apart = gap.unwrap().distance > 1e-4;
            assert_eq!(is_free(&scene, &[&state]), apart, "{pair:?} {state:?}");
            counts[usize::from(apart)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
