//! The check of motions: what it hits, where, and how it rounds.

use cellgraph_scene::motion;

use crate::common;
use crate::scenes::*;

#[test]
fn the_first_collision_is_named_and_placed() {
    let text = room(&[1.0; 2], &[9.0; 2])
        + &wall(&[7.0, 0.0], &[8.0, 9.0])
        + &ball("obstacle", &[5.0, 2.0], 1.0);
    let check = |path: &[[f64; 2]]| {
        let path: Vec<Vec<f64>> = path.iter().map(|state| state.to_vec()).collect();
        let hit = motion::check(&parse(&text), &path).unwrap().collision.unwrap();
        (hit.segment, hit.fraction, hit.state, hit.obstacle)
    };
    assert_eq!(
        check(&[[1.0, 1.0], [1.0, 2.0], [9.0, 2.0]]),
        (1, 0.375, vec![4.0, 2.0], "obstacle 2".into())
    );
    assert_eq!(check(&[[1.0, 9.0], [1.0, 13.0]]), (0, 0.25, vec![1.0, 10.0], "the bounds".into()));
    assert_eq!(check(&[[7.5, 1.0]]), (0, 0.0, vec![7.5, 1.0], "obstacle 1".into()));
    assert_eq!(check(&[[1.0, 9.5], [1e300, 9.5]]).3, "the bounds");
}

#[test]
fn touching_is_blocked_and_the_next_float_is_free() {
    let head = room(&[1.0; 2], &[9.0; 2]);
    let rounded =
        ball("robot", &[0.0; 2], 0.5) + &polygon("obstacle", &[[4.0, 1.0], [6.0, 1.0], [5.0, 5.5]]);
    for shapes in [ball("obstacle", &[5.0; 2], 1.0), wall(&[4.0; 2], &[6.0; 2]), rounded] {
        let scene = parse(&(head.clone() + &shapes));
        for (y, free) in [(6.0, false), (6f64.next_up(), true)] {
            assert_eq!(is_free(&scene, &[&[0.3, y], &[9.7, y]]), free, "{shapes}");
        }
    }
}

#[test]
fn a_speck_in_a_vast_space_is_seen() {
    let head = "space = 'euclidean'\nbounds = [[0, 1e9], [0, 1e9]]\n";
    let scene = parse(&(head.to_owned() + &ball("obstacle", &[3.0, 3.0], 1e-6)));
    for (y, free) in [(3.000_000_9, false), (3.000_001_1, true)] {
        assert_eq!(is_free(&scene, &[&[0.0, y], &[1e9, y]]), free);
    }
}

/// A motion is blocked at the state that the check names, and at none before it.
#[test]
fn motions_agree_with_the_states_along_them() {
    let mut random = fastrand::Rng::with_seed(3);
    for name in ["warehouse", "sofa", "drone", "spacecraft", "lever", "three-lines"] {
        let scene = read(&common::example(&format!("{name}.toml")));
        let mut draw = || random_state(&scene, &mut random);
        let mut hits = 0;
        for _ in 0..150 {
            let (from, mut to) = (draw(), draw());
            if scene.space.quaternion_at().is_some()
                && from.iter().zip(&to).map(|(a, b)| a * b).sum::<f64>() < 0.0
            {
                to.iter_mut().for_each(|part| *part = -*part);
            }
            let towards = |end: &[f64], t: f64| -> Vec<f64> {
                from.iter().zip(end).map(|(a, b)| a + t * (b - a)).collect()
            };
            let hit = motion::check(&scene, &[from.clone(), to.clone()]).unwrap().collision;
            if hit.as_ref().is_some_and(|hit| hit.fraction == 0.0) {
                assert!(!is_free(&scene, &[&from]));
                continue;
            }
            let end = hit.as_ref().map_or(&to, |hit| &hit.state);
            assert!(
                (0..20).all(|step| is_free(&scene, &[&towards(end, f64::from(step) / 20.0)])),
                "{name}"
            );
            assert!(hit.is_none() || !is_free(&scene, &[&towards(end, 1.0 + 1e-7)]), "{name}");
            hits += usize::from(hit.is_some());
        }
        assert!(hits > 3, "{name}");
    }
}
