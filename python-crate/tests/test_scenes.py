"""Arrangements, scenes and plans."""

import math
import pickle
import re
from fractions import Fraction
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import tomllib

import cellgraph as cg
from common import EXAMPLES, command

POST = {
    "space": "euclidean",
    "bounds": np.array([[0, 4], [0, 4]]),
    "start": (0, np.float32(2)),
    "goal": [4, 2],
    "obstacle": [{"name": "<post>", "box": {"min": [1, 1], "max": [3, 3]}}],
}


def test_planes_in_general_position() -> None:
    rng = np.random.default_rng(0)
    slopes, constants = rng.normal(size=(3, 12)).T, rng.normal(size=12).astype("f4")
    graph = cg.arrangement(slopes, constants)
    assert len(graph) == sum(math.comb(12, k) for k in range(4)) and graph.complete
    assert np.array_equal(graph.witnesses @ slopes.T + constants > 0, graph.bits)
    states = rng.normal(size=(50, 3))
    for same in [graph, pickle.loads(pickle.dumps(graph))]:
        assert np.array_equal(same.bits[same.locate(states)], states @ slopes.T + constants >= 0)
    assert graph.to_networkx().edges[tuple(graph.edges[0])]["constraint"].startswith("row")


@pytest.mark.parametrize(
    ("bounds", "cells"),
    [(None, 7), ((0, 5), 2), ("0,5", 2), ([(0, None), (-np.inf, 0)], 2), (np.array([[0, 0.3]]), 1)],
)
def test_bounds(bounds: Any, cells: int) -> None:
    assert len(cg.arrangement([[1, 0], [0, 1], [-1, -1]], [0, 0, 1], bounds)) == cells


def test_numbers_count_exactly() -> None:
    slopes, tenth = [[1, 0], [0, 1], [1, 1]], Fraction(-1, 10)
    assert len(cg.arrangement(slopes, [tenth, 2 * tenth, 3 * tenth])) == 6
    with pytest.warns(cg.CellgraphWarning, match="too thin"):
        assert len(cg.arrangement(slopes, [-0.1, -0.2, -0.3])) == 7
    assert len(cg.arrangement(slopes, np.array([2**60 + 1, -(2**60), 1]))) == 6


def test_rows_on_one_plane_share_a_bit() -> None:
    with pytest.warns(cg.CellgraphWarning, match="share a bit"):
        graph = cg.arrangement([[1], [-2], [1]], [0, 0, 1])
    assert (graph.positions, graph.length) == ([(0, 1), (0, -1), (1, 1)], 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0]], [0, 1]), "b needs a number for each of 1 rows"),
        (([1, 0], [0]), "A needs a row for each plane"),
        (([[1, 0], [1, np.nan]], [0, 1]), "row 2: NaN is not a finite number"),
        (([["1"]], [0]), "A must be real numbers"),
        (([[1]], [0], (1, 0)), "bounds"),
        (([[1]], [0], (0, 1, 2)), "bounds must be one pair"),
    ],
)
def test_bad_planes(arguments: tuple, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        cg.arrangement(*arguments)


def test_a_file_of_planes_gives_the_graph_of_the_command(tmp_path: Path) -> None:
    rows, file = np.random.default_rng(1).normal(size=(9, 3)), tmp_path / "planes.npy"
    np.save(file, rows)
    command("build", file, "--planes", "--bounds=-1,1", "-o", tmp_path / "theirs.npz")
    for data in [file, rows]:
        cg.build(data, planes=True, bounds=(-1, 1)).save(tmp_path / "ours.npz")
        assert (tmp_path / "ours.npz").read_bytes() == (tmp_path / "theirs.npz").read_bytes()
    loaded, scene = cg.load(tmp_path / "theirs.npz"), cg.Scene(file, planes=True, bounds=(-1, 1))
    assert np.array_equal(loaded.locate(loaded.witnesses, scene), np.arange(len(loaded)))
    with pytest.raises(ValueError, match="another scene"):
        loaded.locate([[0, 0]], cg.Scene(file, planes=True))


def test_the_graph_of_a_scene() -> None:
    file = EXAMPLES / "three-lines.toml"
    sampled = cg.build(file, samples=1e3, sampler="lines", seed=3)
    assert (len(sampled), len(sampled.labels), sampled.complete) == (7, 1000, False)
    exact = cg.build(cg.Scene(file.read_text()), exact=True)
    assert (len(exact.edges), exact.constraints, exact.complete) == (9, ["c0", "c1", "c2"], True)
    assert cg.build(file, points=[[6, 4], [11, 1.5]]).words.tolist() == ["100", "111"]
    assert cg.Scene(file).plan(graph=exact).status == "solved"


@pytest.mark.parametrize("name", ["warehouse", "spacecraft", "drone", "lever"])
def test_plans_are_those_of_the_command(name: str, monkeypatch: pytest.MonkeyPatch) -> None:
    file = EXAMPLES / f"{name}.toml"
    expected = command("plan", file, "--seed", 4, "--time-limit", 600)
    monkeypatch.chdir(EXAMPLES)
    for scene in [cg.Scene(file), cg.Scene(tomllib.loads(file.read_text()))]:
        plan = scene.plan(seed=4, time_limit=math.inf)
        assert plan.path.tolist() == expected["path"]
        for key in ["status", "length", "clearance", "method", "shortest", "cells"]:
            assert getattr(plan, key) == expected[key], key
        assert scene.check(plan.path).free and scene.check(plan).joins_ends


def test_every_status() -> None:
    scene = cg.Scene(POST)
    plan = scene.plan()
    assert plan.length == pytest.approx(2 + 2 * math.sqrt(2), rel=1e-3) and plan.shortest
    assert scene.plan(margin=0.5).clearance >= 0.495
    assert scene.plan("0, 0", np.array([4, 0])).path.tolist() == [[0, 0], [4, 0]]
    blocked = scene.plan(goal=(2, 2))
    assert (blocked.status, blocked.obstacle) == ("goal-blocked", "<post>")
    assert (blocked.path.shape, blocked.length) == ((0, 2), None)
    closed = cg.Scene({**POST, "bounds": [[0, 4], [1, 3]]}).plan()
    assert repr(closed) == "<cellgraph.Plan: no-path, by <post>>"
    assert cg.Scene(EXAMPLES / "stairwell.toml").plan(time_limit=0).status == "not-found"


def test_many_queries(tmp_path: Path) -> None:
    scene, queries = cg.Scene(POST), np.array([[0, 2, 4, 2], [0, 0, 4, 0], [2, 2, 0, 0]])
    np.savetxt(tmp_path / "queries.txt", queries)
    expected = [scene.plan(row[:2], row[2:]).length for row in queries]
    for form in [queries, queries.reshape(3, 2, 2).tolist(), tmp_path / "queries.txt"]:
        assert [plan.length for plan in scene.plan_many(form)] == pytest.approx(expected)
    assert scene.plan_many([]) == []


def test_a_collision() -> None:
    scene = cg.Scene(POST)
    verdict = scene.check(pd.DataFrame({"x": [0, 0, 4], "y": [0, 2, 2]}))
    hit = verdict.collision
    assert not verdict and not verdict.free and not verdict.joins_ends
    assert (hit.segment, hit.fraction, hit.obstacle) == (1, 0.25, "<post>")
    assert hit.state.tolist() == [1, 2]
    assert scene.check([[0, 0.5], [4, 0.5]]) and not scene.check([[0, 0.5], [4, 0.5]], margin=0.6)
    with pytest.raises(ValueError, match="segment 1 of the path hits <post>"):
        scene.follow([[0, 2], [4, 2]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.check([[0, 0, 0], [1, 1, 1]]), "a state is a row of 2 numbers"),
        (lambda it: it.check([0, 0, 1, 1]), "the shape is (4,)"),
        (lambda it: it.check([[0, 0], [0, np.nan]]), "path: row 2"),
        (lambda it: it.check([]), "no states"),
        (lambda it: it.check(pd.DataFrame({"y": [0], "z": [1]})), "path"),
        (lambda it: it.plan(start=[1, 2, 3]), "start"),
        (lambda it: it.plan(goal=[np.inf, 2]), "goal"),
        (lambda it: it.plan(time_limit=-1), "time_limit must be 0 or more"),
        (lambda it: it.plan(seed=-1), "seed must be at least 0"),
        (lambda it: it.plan(margin=math.nan), "margin must be 0 or more"),
        (lambda it: it.plan(exact=True, samples=5), "only one of"),
        (lambda it: it.plan(sampler="grid"), "sampler must be one of"),
        (lambda it: it.plan(graph=cg.build(["01"])), "scene"),
        (lambda it: it.plan().animation(), "this scene is flat"),
        (lambda _: cg.Scene({**POST, "obstacle": [{"ball": {"centre": 1}}]}), "obstacle[0].ball"),
        (lambda _: cg.Scene({**POST, "goal": {1, 2}}), "scene: goal: a value cannot be"),
        (lambda _: cg.Scene({}), "space"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(call: Any, message: str) -> None:
    with pytest.raises(ValueError, match=re.escape(message)):
        call(cg.Scene(POST))


def test_a_missing_mesh() -> None:
    with pytest.raises(FileNotFoundError, match=r"absent\.stl"):
        cg.Scene({"space": "rotation", "robot": [{"mesh": Path("absent.stl")}]})


def test_pictures_and_files(tmp_path: Path) -> None:
    plan = cg.Scene(POST).plan()
    assert ElementTree.fromstring(plan._repr_svg_()).tag.endswith("svg")
    plan.save(tmp_path / "path.txt", plot=tmp_path / "plan.svg", graph=tmp_path / "graph.npz")
    assert np.array_equal(np.loadtxt(tmp_path / "path.txt"), plan.path)
    assert (tmp_path / "plan.svg").read_text() == plan.picture()
    assert np.array_equal(cg.load(tmp_path / "graph.npz").cells, plan.graph().cells)
    drone = cg.Scene(EXAMPLES / "drone.toml").plan(time_limit=600)
    drone.save(tmp_path / "move.glb")
    assert (tmp_path / "move.glb").read_bytes() == drone.animation()
    line = cg.Scene({"space": "euclidean", "bounds": [[0, 1]]}).plan(0, 1)
    assert (line.status, line._repr_svg_()) == ("solved", None)


def test_pickles_need_neither_the_file_nor_the_folder(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(EXAMPLES)
    (tmp_path / "scene.toml").write_text((EXAMPLES / "warehouse.toml").read_text())
    scenes = [cg.Scene(tmp_path / "scene.toml", margin=0.1), cg.Scene("lever.toml")]
    plans = [scene.plan(time_limit=600) for scene in scenes] + [scenes[0].plan(start=(2, 2))]
    pickled = pickle.dumps(plans)
    (tmp_path / "scene.toml").unlink()
    monkeypatch.chdir(tmp_path)
    copies = pickle.loads(pickled)
    for plan, other in zip(plans, copies, strict=True):
        assert (other.status, other.length) == (plan.status, plan.length)
        assert np.array_equal(other.path, plan.path) and "<svg" in other._repr_svg_()
    assert copies[0].scene.plan().length == plans[0].length
