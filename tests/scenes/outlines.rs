//! Outlines that cross themselves, against winding numbers counted on a fine grid.

use cellgraph_scene::Rational;
use cellgraph_scene::plane::crossing_sides;

type Corner = [i64; 2];

fn is_refused(corners: &[Corner]) -> bool {
    let exact: Vec<_> = corners.iter().map(|corner| corner.map(Rational::from)).collect();
    crossing_sides(&exact).unwrap().is_some()
}

fn crosses(corners: &[Corner]) -> bool {
    let turn = |a: Corner, b: Corner, c: Corner| {
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).signum()
    };
    let scaled: Vec<Corner> = corners.iter().map(|corner| corner.map(|x| x * 4000)).collect();
    let sides: Vec<_> =
        scaled.iter().copied().zip(scaled.iter().copied().cycle().skip(1)).collect();
    let cuts = |(a, b), (c, d)| turn(a, b, c) * turn(a, b, d) < 0;
    let winding = |point: Corner| -> i64 {
        let spanning = sides.iter().filter(|(a, b)| (a[1] > point[1]) != (b[1] > point[1]));
        spanning.map(|&(a, b)| (turn(a, b, point) + (b[1] - a[1]).signum()) / 2).sum()
    };
    let windings = (0..60 * 60).map(|at| winding([at % 60 * 200 + 37, at / 60 * 200 + 101]));
    let (least, most) = windings.fold((0, 0), |(least, most), it| (it.min(least), it.max(most)));
    most - least > 1
        || sides.iter().any(|&one| sides.iter().any(|&two| cuts(one, two) && cuts(two, one)))
}

#[test]
fn random_outlines_are_refused_exactly_if_they_cross() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let corners =
            Vec::from_iter((0..random.usize(4..8)).map(|_| [(); 2].map(|()| random.i64(0..4))));
        assert_eq!(is_refused(&corners), crosses(&corners), "{corners:?}");
        refused += usize::from(is_refused(&corners));
    }
    assert!((500..1500).contains(&refused), "both answers should occur: {refused}");
}

#[test]
fn a_hole_on_a_bridge_must_run_the_other_way() {
    let with = |hole: [Corner; 3]| {
        [&[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0], [3, 3]], &hole[..], &[[3, 3]]].concat()
    };
    assert!(!is_refused(&with([[3, 6], [6, 6], [6, 3]])));
    assert!(is_refused(&with([[6, 3], [6, 6], [3, 6]])));
}
