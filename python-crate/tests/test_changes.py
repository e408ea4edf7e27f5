"""Shapes from a program, scenes that change, and poses."""

import pickle

import numpy as np
import pytest
import shapely
import trimesh
from scipy.spatial.transform import Rotation

import cellgraph as cg
from common import EXAMPLES

HOME = [0, -0.6, 1.8, 0, 1.2, 0]
PLANE = {"space": "euclidean", "bounds": [[-5, 5]] * 2}
SPACE = {"space": "euclidean", "bounds": [[-5, 5]] * 3}
CUBE = trimesh.creation.box([2, 2, 2])


@pytest.mark.parametrize(
    "entry",
    [
        CUBE,
        {"mesh": CUBE},
        {"mesh": trimesh.Scene([CUBE])},
        {"mesh": CUBE.triangles},
        {"mesh": (CUBE.vertices, CUBE.faces)},
        {"mesh": {"vertices": CUBE.vertices.tolist(), "faces": CUBE.faces.tolist()}},
        {"cloud": [[0, 0, 0], [np.nan] * 3], "radius": 1},
        {"cloud": trimesh.PointCloud([[0, 0, 0]]), "radius": 1},
        {"cloud": np.zeros((2, 2), [(axis, "f4") for axis in "zyx"]), "radius": 1},
    ],
)
def test_meshes_and_clouds(entry):
    for scene in cg.Scene(SPACE | {"obstacle": [entry]}), cg.Scene(SPACE).changed(add=[entry]):
        for each in scene, pickle.loads(pickle.dumps(scene)):
            assert each.distance([[0.5, 0, 0], [3, 0, 0]]) == pytest.approx([0, 2], rel=0.01)


def test_polygons_agree_with_shapely():
    ring = shapely.Point(0, 0).buffer(3, 4) - shapely.box(-1, -1, 1, 1) | shapely.box(4, 4, 5, 5)
    room = shapely.box(-4.5, -4.5, 4.5, 4.5) - shapely.box(-4, -4, -3, -3)
    scene = cg.Scene(PLANE | {"obstacle": [ring, shapely.box(3, -4, 4, -3)], "boundary": room})
    points = np.random.default_rng(0).uniform(-5, 5, (2000, 2))
    free = room - ring - shapely.box(3, -4, 4, -3)
    assert np.array_equal(scene.free(points), shapely.contains_xy(free, *points.T))
    assert scene.check([[3.5, -3.5]]).collision.obstacle == "obstacle 2"
    assert scene.changed(remove="obstacle 1").free([2, 0])


def test_a_map_is_an_occupancy_grid_and_is_copied():
    grid = np.array([[0, 100, 0], [0, 0, -1]], np.int8)
    centres = [[x + 0.5, y + 0.5] for y in range(2) for x in range(3)]
    for given in grid, grid != 0, grid.tolist():
        assert cg.Scene({"space": "euclidean", "map": given}).free(centres).tolist() == [
            1,
            0,
            1,
            1,
            1,
            0,
        ]
    scene = cg.Scene(
        {"space": "euclidean", "map": {"grid": grid, "resolution": 2, "origin": [-2, 0]}}
    )
    grid[:] = 0
    assert pickle.loads(pickle.dumps(scene)).free([[-1, 1], [1, 1]]).tolist() == [True, False]
    with pytest.raises(ValueError, match="255 is no cost"):
        cg.Scene({"space": "euclidean", "map": np.full((2, 2), 255)})


def test_a_long_run_of_changes_stays_small_and_pickles():
    scene = cg.Scene(SPACE | {"obstacle": [{"name": "box", "mesh": CUBE}]})
    first, sizes = scene, []
    for tick in range(40):
        seen = {"name": "seen", "cloud": np.full((100, 3), -tick / 10), "radius": 0.1}
        move = {"box": {"translate": [0, 0, 4]} if tick else {"rotate": [0, 0, 0.38, 0.92]}}
        scene = scene.changed(remove=["seen"] * bool(tick), add=seen, move=move)
        sizes.append(len(pickle.dumps(scene)))
    assert sizes[-1] < 1.1 * sizes[2] and first.obstacles == ["box"]
    states = [[0, 0, 0], [1.3, 0, 4], [-3.9] * 3, [-3] * 3]
    for each in scene, pickle.loads(pickle.dumps(scene)):
        assert each.free(states).tolist() == [True, False, False, True]
    with pytest.raises(ValueError, match=r"remove\[0\].*`box`"):
        scene.changed(remove=["bx"])


def test_ik_takes_every_spelling_of_a_pose():
    scene = cg.Scene(EXAMPLES / "shelf.toml")
    poses = scene.pose("tool", [[1, 0.3, 0.8, 0.8, 0.5, 1], HOME])
    turn = Rotation.from_matrix(poses[0, :3, :3])
    for rotation in turn, turn.as_quat(), turn.as_matrix():
        states = scene.ik("tool", poses[0, :3, 3], rotation, count=3)
        assert len(states) == 3 and scene.free(states).all()
        assert np.abs(scene.pose("tool", states) - poses[0]).max() < 1e-4
    for pose, states in zip(poses, scene.ik("tool", poses, count=1), strict=True):
        assert np.abs(scene.pose("tool", states) - pose).max() < 1e-4
    assert scene.ik("tool", [3, 0, 0]).shape == (0, 6)
    assert scene.plan(goal={"link": "tool", "position": [3, 0, 0]}).status == "goal-unreachable"


def test_near_takes_a_plan():
    scene = cg.Scene(EXAMPLES / "shelf.toml")
    old = scene.plan(seed=1)
    new = scene.plan(seed=2, near=old)
    assert new.method == "near" and np.array_equal(new.path, old.path)


def test_a_trajectory_keeps_its_limits_and_is_read_back(tmp_path):
    scene = cg.Scene(EXAMPLES / "shelf.toml")
    plan = scene.plan()
    motion = plan.trajectory(rate=200)
    assert np.allclose(np.diff(motion.times), 0.005) and abs(motion.accelerations).max() <= 5.0001
    assert np.allclose(motion.states[[0, -1]], plan.path[[0, -1]])
    slopes = np.gradient(motion.states, motion.times, axis=0)
    assert np.allclose(slopes, motion.velocities, atol=0.02)
    plan.save(trajectory=tmp_path / "motion.csv")
    assert scene.check(motion).free and scene.check(tmp_path / "motion.csv").free
    with pytest.raises(ValueError, match="limits"):
        cg.Scene(PLANE).plan([0, 0], [1, 1]).trajectory()


def test_an_explanation_names_the_wall_and_not_the_post():
    wall = {"name": "wall", "box": {"min": [0, -6, -6], "max": [1, 6, 6]}}
    post = {"name": "post", "ball": {"center": [-2, 0, 0], "radius": 0.5}}
    scene, ends = cg.Scene(SPACE | {"obstacle": [post, wall]}), ([-4, 0, 0], [4, 0, 0])
    plan = scene.plan(*ends, explain=True)
    assert not plan and plan.blockers == ["wall"]
    assert scene.changed(remove="wall").check(plan.path_without).free
