//! The complete graph: it finds any passage, and says `no-path` only when there is none.

use cellgraph_planner::{Request, Status};

use crate::scenes::*;

fn slot(width: f64) -> String {
    room(&[1.0, 1.0], &[9.0, 1.0])
        + &wall(&[4.0, 0.0], &[6.0, 8.0])
        + &wall(&[4.0, 8.0 + width], &[6.0, 10.0])
}

#[test]
fn a_passage_is_found_however_narrow() {
    for width in [1e-6, 1e-10, 1e-13, 4e-15] {
        for exact in [false, true] {
            let plan = plan_with(&parse(&slot(width)), Request { exact, ..seeded(0) });
            assert_eq!(plan.status, Status::Solved, "{width}");
        }
    }
}

#[test]
fn a_pinhole_in_space_is_found() {
    let hole = [7.0, 7.0 + 1e-9];
    let text = room(&[1.0; 3], &[9.0, 1.0, 1.0])
        + &wall(&[4.0, 0.0, 0.0], &[5.0, hole[0], 10.0])
        + &wall(&[4.0, hole[1], 0.0], &[5.0, 10.0, 10.0])
        + &wall(&[4.0, 0.0, 0.0], &[5.0, 10.0, hole[0]])
        + &wall(&[4.0, 0.0, hole[1]], &[5.0, 10.0, 10.0]);
    assert_eq!(status(&text), Status::Solved);
}

#[test]
fn a_passage_that_no_float_fits_is_not_called_sealed() {
    let text = slot(1.0).replace("9.0], max", "8.0000000000000000000001], max");
    for exact in [false, true] {
        assert_unanswered(&parse(&text), Request { exact, ..seeded(0) });
    }
}

#[test]
fn a_wall_of_no_thickness_between_free_cells_seals() {
    let text = room(&[1.0, 1.0], &[9.0, 1.0])
        + "blocked = 'left and right'\n[constraints]\nleft = 'x <= 5'\nright = '2*x >= 10'\n";
    let plan = plan_with(&parse(&text), seeded(0));
    assert_eq!(
        (plan.status, &plan.free[..], plan.complete),
        (Status::NoPath, &[true; 2][..], true)
    );
}

#[test]
fn a_line_has_no_way_round() {
    assert_eq!(status(&(room(&[1.0], &[9.0]) + &wall(&[4.0], &[5.0]))), Status::NoPath);
    assert_eq!(status(&(room(&[1.0], &[3.0]) + &wall(&[4.0], &[5.0]))), Status::Solved);
}

/// Obstacles are closed squares of a grid, so free squares are joined only across their sides.
#[test]
fn random_grids_agree_with_flood_fill() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut solved = 0;
    for seed in 0..40 {
        let is_wall: Vec<bool> = (0..100).map(|at| at % 99 != 0 && random.f64() < 0.33).collect();
        let (mut seen, mut stack) = (is_wall.clone(), vec![0usize]);
        while let Some(at) = stack.pop() {
            if !std::mem::replace(&mut seen[at], true) {
                let beside = |other: &usize| {
                    (at % 10).abs_diff(other % 10) + (at / 10).abs_diff(other / 10) == 1
                };
                stack.extend((0..100).filter(beside));
            }
        }
        let squares =
            (0..100).filter(|&at| is_wall[at]).map(|at| [(at % 10) as f64, (at / 10) as f64]);
        let walls: String = squares.map(|min| wall(&min, &min.map(|x| x + 1.0))).collect();
        let request = Request { exact: seed % 2 == 0, ..seeded(seed) };
        let plan = plan_with(&parse(&(room(&[0.5; 2], &[9.5; 2]) + &walls)), request);
        assert_eq!(plan.status, if seen[99] { Status::Solved } else { Status::NoPath }, "{seed}");
        solved += usize::from(seen[99]);
    }
    assert!((5..35).contains(&solved), "both answers should occur: {solved}");
}
