//! Robots that move and turn: their motions, distances and depths against parry at fine steps.

use std::f64::consts::{FRAC_PI_2, PI};

use cellgraph_base::simd::Simd;
use cellgraph_scene::collision::{Bodies, Tolerances};
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Scene, Twist, motion};
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::shape::SharedShape;

use crate::against_parry::{placed, solid_box, surface};
use crate::scenes::*;

const SE2: &str = "space = 'se2'\nbounds = [[-2, 2], [-2, 2]]\n";
const SE3: &str = "space = 'se3'\nbounds = [[-2, 2], [-2, 2], [-1, 1]]\n";
const SPACE: &str = "space = 'euclidean'\nbounds = [[-2, 2], [-2, 2], [-1, 1]]\n";

/// A scene, and its robot and obstacle as parry has them.
struct Case {
    scene: Scene,
    shapes: [SharedShape; 2],
}

impl Case {
    fn distance(&self, state: &[f64]) -> f64 {
        let own = self.scene.space.body().pose(state);
        let pose = Pose::from_parts(
            Vector::from_array(own.position.to_array()),
            Rotation::from_array(own.rotation.to_array()),
        );
        parry3d_f64::query::distance(&pose, &*self.shapes[0], &Pose::IDENTITY, &*self.shapes[1])
            .unwrap()
            .distance
    }

    fn state(&self, draws: &mut Draws) -> Vec<f64> {
        self.scene.space.sample(draws, None).to_vec()
    }
}

/// Every kind of robot against every kind of obstacle, in each space. None fits inside a mesh.
fn cases() -> Vec<Case> {
    let meshes =
        [torus([0.3, 0.0, 0.0], [0.5, 0.1], [5, 3]), torus([0.9, 0.2, 0.1], [0.6, 0.15], [6, 3])];
    let shapes = |role: &str, at: usize| {
        let (min, max) =
            [([-0.2, -0.1, -0.1], [0.9, 0.2, 0.3]), ([0.5, -0.6, -0.3], [1.1, 0.4, 0.2])][at];
        let centre = [[0.6, 0.1, 0.0], [0.2, 0.7, 0.2]][at];
        [
            (block(role, &min, &max), solid_box(min, max)),
            (ball(role, &centre, 0.3), placed(centre, SharedShape::ball(0.3))),
            (mesh(role, at), surface(&meshes[at])),
        ]
    };
    let mut cases = Vec::new();
    for head in [SE2, SE3, SPACE, ROTATION] {
        for (robot, moving) in shapes("robot", 0) {
            for (obstacle, still) in shapes("obstacle", 1) {
                let scene =
                    with_meshes(&format!("{head}{robot}{obstacle}"), &[&meshes[0], &meshes[1]]);
                cases.push(Case { scene, shapes: [moving.clone(), still] });
            }
        }
    }
    cases
}

fn draws() -> Draws {
    Draws(cellgraph_kernels::sampling::random::Random::new(1))
}

#[test]
fn a_motion_is_free_until_its_first_contact_and_no_further() {
    let (mut draws, mut blocked) = (draws(), 0);
    for case in cases() {
        for _ in 0..8 {
            let path = [case.state(&mut draws), case.state(&mut draws)];
            let verdict = motion::check(&case.scene, &path).unwrap();
            let until = verdict.collision.as_ref().map_or(1.0, |hit| hit.fraction);
            let at = |step: u32| {
                case.scene.space.interpolate(&path[0], &path[1], until * f64::from(step) / 32.0)
            };
            let least = (0..32).map(|step| case.distance(&at(step))).fold(f64::INFINITY, f64::min);
            assert!(until == 0.0 || least > 0.0, "{path:?}");
            match verdict.collision {
                Some(hit) => assert!(case.distance(&hit.state) < 1e-6, "{path:?}"),
                // No point moves by more than 9 in a whole motion.
                None => assert!(
                    (0.99 * least - 9.0 / 32.0..=least).contains(&verdict.clearance.unwrap()),
                    "{path:?}"
                ),
            }
            blocked += usize::from(0.0 < until && until < 1.0);
        }
    }
    assert!(blocked > 30, "{blocked}");
}

#[test]
fn distances_are_tight_and_depths_are_sure() {
    let (mut draws, mut proved) = (draws(), 0);
    for case in cases() {
        let (space, bodies) = (&case.scene.space, case.scene.bodies().unwrap().unwrap());
        for _ in 0..24 {
            let state = case.state(&mut draws);
            let (pose, wanted) = (space.body().pose(&state), case.distance(&state));
            let found = bodies.distance(&pose, f64::INFINITY);
            assert!(
                (0.998 * wanted - 1e-6..=wanted + 1e-9).contains(&found),
                "{found} for {wanted}"
            );
            let Some(reach) = [0.2, 0.1, 0.05, 0.02]
                .into_iter()
                .find(|&reach| bodies.stays_blocked(&pose, reach, 0.0).is_some())
            else {
                continue;
            };
            for _ in 0..12 {
                let way = pose.twist_to(&space.body().pose(&case.state(&mut draws)));
                let way =
                    way * (reach / (way.linear.length() + bodies.radius() * way.angular.length()));
                assert_eq!(
                    case.distance(&space.body().state(&pose.moved(way))),
                    0.0,
                    "{state:?} by {reach}"
                );
            }
            proved += 1;
        }
    }
    assert!(proved > 30, "{proved}");
}

#[test]
fn every_simd_level_finds_the_same_contacts() {
    let (mut draws, case) = (draws(), &cases()[17]);
    let mut bodies = Bodies::new(&case.scene.shapes, false).unwrap();
    for _ in 0..100 {
        let [from, to] = [(); 2].map(|()| case.scene.space.body().pose(&case.state(&mut draws)));
        let times = Simd::supported().map(|simd| {
            bodies.simd = simd;
            bodies
                .sweep(&from, from.twist_to(&to), Tolerances { backoff: 0.2, ..Default::default() })
                .map(|hit| hit.at)
        });
        assert!(times.collect::<Vec<_>>().is_sorted_by(|a, b| a == b));
    }
    assert!(bodies.sweep(&Default::default(), Twist::default(), Tolerances::default()).is_some());
}

#[test]
fn a_changed_world_answers_as_a_fresh_one() {
    let (mut draws, ring) = (draws(), torus([0.0; 3], [1.2, 0.4], [8, 5]));
    let text = SE3.to_owned() + &ball("robot", &[0.1, 0.0, 0.0], 0.1) + &mesh("obstacle", 0);
    let mut scene = with_meshes(&(text + &wall(&[1.0; 3], &[2.0; 3])), &[&ring]);
    let (mut spare, mut blocked) = (Vec::new(), 0);
    for round in 0..40 {
        scene.bodies().unwrap();
        let mut shapes = scene.shapes.clone();
        let mut kept: Vec<_> = (0..shapes.obstacles.len()).map(Some).collect();
        if round % 3 == 0 {
            let gone = draws.below(kept.len());
            kept.remove(gone);
            spare.push(shapes.obstacles.remove(gone));
        }
        let centre = scene.space.sample(&mut draws, None);
        let mut new =
            parse(&(SE3.to_owned() + &ball("obstacle", &centre[..3], 0.3))).shapes.obstacles;
        new[0].name = format!("ball {round}");
        for body in new.into_iter().chain(spare.pop_if(|_| round % 4 == 3)) {
            let at = draws.below(kept.len() + 1);
            shapes.obstacles.insert(at, body);
            kept.insert(at, None);
        }
        let fresh = scene.with_shapes(shapes.clone()).unwrap();
        scene = scene.changed(shapes, &kept).unwrap();
        for _ in 0..10 {
            let path = [(); 2].map(|()| scene.space.sample(&mut draws, None).to_vec());
            let [own, other] = [&scene, &fresh].map(|it| motion::check(it, &path).unwrap());
            assert!((own.clearance.unwrap() - other.clearance.unwrap()).abs() < 0.02);
            assert_eq!(own.collision.is_some(), other.collision.is_some());
            if let Some((own, other)) = own.collision.zip(other.collision) {
                assert!((own.fraction - other.fraction).abs() < 1e-9);
                assert!(own.fraction == 0.0 || own.obstacle == other.obstacle);
                blocked += 1;
            }
        }
    }
    assert!((40..360).contains(&blocked), "{blocked}");
}

#[test]
fn gliding_and_spinning_a_hair_above_a_floor_is_free() {
    for (height, free) in [(1e-10, true), (0.0, false)] {
        let text = SE2.to_owned()
            + &block("robot", &[-1.0, -0.5, height], &[1.0, 0.5, 1.0])
            + &mesh("obstacle", 0);
        let scene = with_meshes(&text, &[&cuboid([-9.0, -9.0, -1.0], [9.0, 9.0, 0.0])]);
        assert_eq!(is_free(&scene, &[&[-2.0, -1.0, 0.0], &[2.0, 1.5, 3.0]]), free);
    }
}

#[test]
fn the_tip_of_a_turning_bar_meets_a_post_of_no_width() {
    for (x, free) in [(1.0 + 1e-10, true), (1.0 - 1e-10, false)] {
        let text = SE2.to_owned()
            + &block("robot", &[0.0, 0.0], &[1.0, 0.0])
            + &ball("obstacle", &[x, 0.0], 0.0);
        let verdict =
            motion::check(&parse(&text), &[vec![0.0, 0.0, -1.0], vec![0.0, 0.0, 2.0]]).unwrap();
        assert_eq!(verdict.collision.is_none(), free);
        assert!(verdict.collision.is_none_or(|hit| (hit.fraction - 1.0 / 3.0).abs() < 1e-4));
    }
}

#[test]
fn a_motion_turns_the_shorter_way_and_counts_half_its_angle() {
    let scene = parse(
        &(SE2.to_owned()
            + &block("robot", &[0.0, -0.1], &[1.0, 0.1])
            + &ball("obstacle", &[0.8, 0.0], 0.1)),
    );
    let verdict =
        motion::check(&scene, &[vec![0.0, 0.0, 3.0], vec![-0.3, 0.4, -3.0 + 4.0 * PI]]).unwrap();
    assert!(verdict.collision.is_none() && (verdict.length - (0.5 + PI - 3.0)).abs() < 1e-12);
    assert!(
        !is_free(&scene, &[&[0.0, 0.0, FRAC_PI_2], &[0.0, 0.0, -FRAC_PI_2]]),
        "either way may be taken"
    );
    let hit = motion::check(&scene, &[vec![-1.0, 1.0, 2.0], vec![-3.0, 1.0, 3.0]])
        .unwrap()
        .collision
        .unwrap();
    assert_eq!((hit.fraction, &hit.obstacle[..]), (0.5, "the bounds"));
}

#[test]
fn clearance_and_margin_along_a_turn() {
    let shapes = block("robot", &[0.0, 0.0, 0.0], &[1.0, 0.0, 0.0])
        + &wall(&[1.25, -3.0, -3.0], &[2.0, 3.0, 3.0]);
    let path = [-70.0, 55.0].map(|degrees| [vec![0.0; 3], turn([0.0, 0.0, 1.0], degrees)].concat());
    for (margin, free) in [(0.0, true), (0.249, true), (0.251, false)] {
        let verdict =
            motion::check(&parse(&format!("{SE3}margin = {margin}\n{shapes}")), &path).unwrap();
        assert_eq!(verdict.collision.is_none(), free);
        assert!((0.2475..=0.25).contains(&verdict.clearance.unwrap()), "{verdict:?}");
    }
}

#[test]
fn flat_shapes_hold_each_other() {
    let cup = [
        [-1.0, -1.0],
        [1.0, -1.0],
        [1.0, 1.0],
        [0.5, 1.0],
        [0.5, 0.0],
        [-0.5, 0.0],
        [-0.5, 1.0],
        [-1.0, 1.0],
    ];
    let crumb = |role| polygon(role, &[[0.0, 0.0], [0.1, 0.0], [0.0, 0.1]]);
    let small = parse(&(SE2.to_owned() + &crumb("robot") + &polygon("obstacle", &cup)));
    assert!(is_free(&small, &[&[0.0, 0.5, 1.0]]) && !is_free(&small, &[&[0.0, -0.5, 1.0]]));
    let large = parse(&(SE2.to_owned() + &polygon("robot", &cup) + &crumb("obstacle")));
    assert!(is_free(&large, &[&[0.0, -0.5, 0.0]]) && !is_free(&large, &[&[0.0, -0.5, PI]]));
    let fenced = parse(&format!("{SE2}boundary = {cup:?}\n{}", crumb("robot")));
    assert!(!is_free(&fenced, &[&[0.0, 0.5, 1.0]]) && is_free(&fenced, &[&[0.0, -0.5, 1.0]]));
}

#[test]
fn formulas_and_cones_hold_while_moving_and_turning() {
    // The tip of a bar of length 1 reaches x = 1 + t - 1/2 at most, a little after it points along x.
    let tip = |t: f64| 0.5 * t + (2.0 * t - 1.0).cos();
    let most = tip((0.25f64.asin() + 1.0) / 2.0);
    for (limit, free) in [(most + 1e-9, true), (most - 1e-9, false)] {
        let scene =
            parse(&format!("{SE2}blocked = 'far'\n[constraints]\nfar = 'x + cos >= {limit}'\n"));
        assert_eq!(is_free(&scene, &[&[0.0, 0.0, -1.0], &[0.5, 1.0, 1.0]]), free);
    }
    let ends = [(-1.0, -60.0), (1.0, 60.0)]
        .map(|(x, degrees)| [vec![x, 0.0, 0.0], turn([0.0, 0.0, 1.0], degrees)].concat());
    let cone =
        "[[cone]]\nname = 'sun'\nbody = [1, 0, 0]\nworld = [1, 0, 0]\ndegrees = 30\nkeep = 'out'\n";
    let formula = "blocked = 'low'\n[constraints]\nlow = 'z r33 + x^2 <= -0.1'\n";
    let scene =
        parse(&format!("{SE3}start = {:?}\ngoal = {:?}\n{formula}{cone}", ends[0], ends[1]));
    let hit = motion::check(&scene, &ends).unwrap().collision.unwrap();
    assert!(hit.obstacle == "sun" && (hit.fraction - 0.25).abs() < 1e-9, "{hit:?}");
    assert!(solve(&scene, 0).path.len() > 2);
}

#[test]
fn a_mesh_is_scaled_then_rotated_then_translated() {
    let keys =
        "scale = [4, 1, 1]\nrotate = { axis = [0, 0, 1], degrees = 90 }\ntranslate = [5, 1, 0]\n";
    let scene = with_meshes(
        &(room(&[0.0; 3], &[0.0; 3]) + &mesh("obstacle", 0) + keys),
        &[&cuboid([0.0; 3], [1.0; 3])],
    );
    assert!(!is_free(&scene, &[&[4.5, 4.5, 0.5]]));
    assert!(is_free(&scene, &[&[5.5, 1.5, 0.5]]) && is_free(&scene, &[&[4.5, 5.5, 0.5]]));
}

#[test]
fn scenes_far_away_tiny_and_huge_are_solved() {
    for (offset, size) in [(0.0, 1e-100), (0.0, 1e100), (1e7, 1.0)] {
        let at = |numbers: [f64; 3]| numbers.map(|x| offset + size * x);
        let bounds = [[offset, offset + 10.0 * size]; 3];
        let head = format!(
            "space = 'euclidean'\nbounds = {bounds:?}\nstart = {:?}\ngoal = {:?}\n",
            at([1.0; 3]),
            at([9.0, 1.0, 1.0])
        );
        let text = head
            + &block("robot", &[-0.5 * size; 3], &[0.5 * size; 3])
            + &wall(&at([5.0, -1.0, -1.0]), &at([5.0, 4.0, 11.0]));
        let shortest = 1.0 + 2.0 * 3.5f64.hypot(3.5);
        let length = solve(&parse(&text), 0).length.unwrap() / size;
        assert!((shortest..1.02 * shortest).contains(&length), "{length} at {size}");
    }
}
