//! Closed meshes are solids, open ones are surfaces.

use cellgraph_planner::Status;

use crate::scenes::*;

fn in_room(triangles: &[Triangle], robot: &str) -> cellgraph_scene::Scene {
    with_meshes(&(room(&[5.0; 3], &[9.5; 3]) + robot + &mesh("obstacle", 0)), &[triangles])
}

#[test]
fn a_closed_mesh_is_solid_however_it_is_written() {
    let cube = cuboid([2.0; 3], [8.0; 3]);
    let mixed = [cube[..5].to_vec(), reversed(cube[5..].to_vec())].concat();
    let with = |extra: &[Triangle]| [&cube[..], extra].concat();
    let [a, b, _] = cube[0];
    let a_b = [0, 1, 2].map(|axis| 0.25 * a[axis] + 0.75 * b[axis]);
    let mut cracked = cube.clone();
    cracked[3][0][1] += 1e-7;
    let spellings = [
        cube.clone(),
        reversed(cube.clone()),
        mixed,
        cracked,
        with(&cube[..1]),
        with(&cube),
        with(&reversed(cube.clone())),
        with(&[[a, a, b], [a, a, a]]),
        with(&[[a, b, [0.0; 3]]]),
        with(&cuboid([4.0; 3], [9.0; 3])),
        with(&cuboid([2.0; 3], [9.0, 8.0, 8.0])),
        with(&reversed(cuboid([4.0; 3], [9.0; 3]))),
        with(&cuboid([8.0, 2.0, 2.0], [9.0, 8.0, 8.0])),
        with(&reversed(cube[..3].to_vec())),
        [&[[a, a_b, cube[0][2]], [a_b, b, cube[0][2]]], &cube[1..]].concat(),
        [&cuboid([2.0; 3], [4.0, 8.0, 8.0])[..], &cuboid([4.0, 2.0, 2.0], [8.0; 3])[2..]].concat(),
        [&cuboid([2.0, 1.0, 1.0], [8.0, 8.5, 8.5])[..2], &cube[2..]].concat(),
    ];
    for (index, triangles) in spellings.iter().enumerate() {
        for robot in [String::new(), ball("robot", &[0.0; 3], 0.25)] {
            let scene = in_room(triangles, &robot);
            assert_eq!(plan_with(&scene, seeded(0)).status, Status::StartBlocked, "{index}");
            assert!(is_free(&scene, &[&[9.5; 3], &[1.0, 9.5, 5.0]]), "{index}");
        }
    }
}

#[test]
fn an_open_mesh_is_only_its_surface() {
    let scene = in_room(&cuboid([2.0; 3], [8.0; 3])[2..], "");
    assert!(!is_free(&scene, &[&[5.0; 3], &[9.5; 3]]));
    assert!(solve(&scene, 0).path.iter().any(|state| state[0] < 2.0), "it leaves by the open side");
}

#[test]
fn solid_closes_holes_and_cracks_or_leaves_only_the_surface() {
    let cube = cuboid([2.0; 3], [8.0; 3]);
    let apart = |(at, triangle): (usize, &Triangle)| {
        triangle.map(|corner| corner.map(|x| x + 1e-3 * at as f64))
    };
    let cracked: Vec<Triangle> = cube.iter().enumerate().map(apart).collect();
    for (triangles, solid) in [(&cube[2..], true), (&cracked, true), (&cube, false)] {
        let text = format!("{}{}solid = {solid}", room(&[0.0; 3], &[0.0; 3]), mesh("obstacle", 0));
        let scene = with_meshes(&text, &[triangles]);
        assert_eq!(is_free(&scene, &[&[5.0; 3]]), !solid);
        assert!(!is_free(&scene, &[&[0.0, 5.0, 4.0], &[3.0, 5.0, 4.0]]));
        assert!(is_free(&scene, &[&[1.0, 1.0, 1.0], &[1.0, 9.0, 9.0]]));
    }
}

#[test]
fn a_cavity_is_free_and_sealed() {
    let hollow = [cuboid([2.0; 3], [8.0; 3]), reversed(cuboid([3.0; 3], [7.0; 3]))].concat();
    let scene = in_room(&hollow, "");
    assert!(!is_free(&scene, &[&[2.5; 3]]));
    assert_eq!(plan_with(&scene, seeded(0)).status, Status::NoPath);
}

#[test]
fn a_ring_is_solid_and_its_hole_is_not() {
    let scene = in_room(&torus([5.0; 3], [3.0, 1.0], [16, 8]), "");
    assert!(is_free(&scene, &[&[5.0, 5.0, 0.0], &[5.0, 5.0, 10.0]]));
    assert!(!is_free(&scene, &[&[8.0, 5.0, 5.0]]));
}

#[test]
fn a_shape_wholly_inside_another_collides() {
    let small = ([2.8, -0.2, -0.2], [3.2, 0.2, 0.2]);
    let meshes = [&torus([0.0; 3], [3.0, 1.0], [10, 6])[..], &cuboid(small.0, small.1)];
    for [outer, inner] in [["obstacle", "robot"], ["robot", "obstacle"]] {
        for inner in [mesh(inner, 1), block(inner, &small.0, &small.1)] {
            let scene = with_meshes(&format!("{ROTATION}{}{inner}", mesh(outer, 0)), &meshes);
            assert!(!is_free(&scene, &[&turn([0.0, 0.0, 1.0], 20.0)]), "{inner}");
            assert!(is_free(&scene, &[&turn([0.0, 1.0, 0.0], 90.0)]), "{inner}");
        }
        let text = ROTATION.to_owned() + &block(outer, &[-9.0; 3], &[9.0; 3]) + &mesh(inner, 1);
        assert!(!is_free(&with_meshes(&text, &meshes), &[&turn([0.0, 1.0, 0.0], 90.0)]));
    }
}

#[test]
fn degenerate_triangles_are_needles_and_points() {
    let needle = [[5.0, 5.0, 2.0], [5.0, 5.0, 3.0], [5.0, 5.0, 4.0]];
    let scene = in_room(&[needle, [[8.0; 3]; 3]], &ball("robot", &[0.0; 3], 0.5));
    for (y, free) in [(5.5, false), (5.501, true)] {
        assert_eq!(is_free(&scene, &[&[1.0, y, 3.5], &[9.0, y, 3.5]]), free);
        assert_eq!(is_free(&scene, &[&[1.0, y + 3.0, 8.0], &[9.0, y + 3.0, 8.0]]), free);
    }
    let pointer = [[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 0.0, 0.0]];
    let post = [[0.0, 1.5, -1.0], [0.0, 1.5, 0.0], [0.0, 1.5, 1.0]];
    let text = ROTATION.to_owned() + &mesh("robot", 0) + &mesh("obstacle", 1);
    let scene = with_meshes(&text, &[&[pointer], &[post]]);
    let about_z = |degrees| turn([0.0, 0.0, 1.0], degrees);
    assert!(is_free(&scene, &[&about_z(0.0), &about_z(89.0)]));
    assert!(!is_free(&scene, &[&about_z(0.0), &about_z(91.0)]));
}
