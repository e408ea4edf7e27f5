"""A scene at work, from Python: poses, clouds, changes, and trajectories beside toppra's."""

import json
import math
import runpy
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from functools import partial
from io import StringIO
from typing import Any

import numpy as np
import optik
import pinocchio
import toppra
from numpy.typing import NDArray

import cellgraph as cg
import harness
import planning_scenes
from panda import Panda, Problem

ACCELERATION = 5.0
HAND = "panda_hand"
Row = tuple[str, float, float, float]
"""A figure, ours, what it is compared with, and the highest ratio that meets the target."""


def timed(work: Callable[[], object]) -> float:
    begun = time.perf_counter()
    work()
    return time.perf_counter() - begun


def scene_of(panda: Panda, bench: harness.Bench, **keys: Any) -> cg.Scene:
    return cg.Scene(json.loads(panda.scene(bench.work / "panda.json").read_text()) | keys)


def inverse_kinematics(bench: harness.Bench, panda: Panda) -> Iterator[Row]:
    scene, model = scene_of(panda, bench), panda.model
    limits, random = (model.lowerPositionLimit, model.upperPositionLimit), np.random.default_rng(0)
    states = random.uniform(*limits, (math.ceil(2000 * bench.scale), 7))
    poses = scene.pose(HAND, states[scene.free(states)])
    robot = optik.Robot.from_urdf_file(str(panda.folder / "panda.urdf"), "panda_link0", HAND)
    config, middle = (
        optik.SolverConfig(solution_mode="speed", tol_f=1e-10),
        np.mean(limits, 0).tolist(),
    )
    robot.set_parallelism(1)
    pairs = [(pose[:3, 3], pinocchio.Quaternion(pose[:3, :3]).coeffs().copy()) for pose in poses]
    ours = [timed(partial(scene.ik, HAND, *pair, count=1)) for pair in pairs]
    theirs = [timed(partial(robot.ik, config, pose.tolist(), middle)) for pose in poses]
    yield (
        "ms for a pose / optik's",
        1e3 * statistics.median(ours),
        1e3 * statistics.median(theirs),
        1,
    )
    yield (
        "poses missed / all",
        sum(not len(it) for it in scene.ik(HAND, poses, count=1)),
        len(poses),
        0.005,
    )


def surface(problem: Problem, count: int) -> NDArray[np.float64]:
    """Points on the solids, 2 mm within their surfaces."""
    random, parts = np.random.default_rng(0), []
    halves = [
        np.array(it.sizes if it.kind == "box" else [2 * it.sizes[-1]] * 2 + it.sizes[:1]) / 2
        - 0.002
        for it in problem.solids
    ]
    areas = np.array([np.prod(half) / half for half in halves])
    for solid, half, counts in zip(
        problem.solids, halves, np.ceil(areas / areas.sum() * count).astype(int), strict=True
    ):
        points = random.uniform(-1, 1, (counts.sum(), 3))
        points[np.arange(len(points)), np.repeat(range(3), counts)] = random.choice(
            [-1, 1], len(points)
        )
        if solid.kind != "box":
            points[:, :2] /= np.maximum(1, np.hypot(*points[:, :2].T))[:, None]
        pose = pinocchio.XYZQUATToSE3(np.array(solid.pose))
        parts.append(points * half @ pose.rotation.T + pose.translation)
    return np.vstack(parts)


def with_stops(path: NDArray[np.float64], speeds: NDArray[np.float64]) -> float:
    steps = np.abs(np.diff(path, axis=0))
    length, effort = (steps / speeds).max(1), (steps / ACCELERATION).max(1)
    return float(np.where(length**2 >= effort, length + effort / length, 2 * np.sqrt(effort)).sum())


def by_toppra(path: NDArray[np.float64], speeds: NDArray[np.float64]) -> tuple[float, Any]:
    """The duration along a spline through the states, and some states of that."""
    marks = np.cumsum([0, *np.linalg.norm(np.diff(path, axis=0), axis=1)])
    spline = toppra.SplineInterpolator(marks, path)
    limits = [
        toppra.constraint.JointVelocityConstraint(speeds),
        toppra.constraint.JointAccelerationConstraint([ACCELERATION] * 7),
    ]
    timing = toppra.algorithm.TOPPRA(
        limits, spline, np.linspace(0, marks[-1], 500), parametrizer="ParametrizeConstAccel"
    )
    return timing.compute_trajectory(0, 0).duration, spline(np.linspace(0, marks[-1], 500))


def problems(bench: harness.Bench, panda: Panda) -> Iterator[Row]:
    all_figures, speeds = list[dict[str, float]](), panda.model.velocityLimit
    for problem in list(panda.problems())[:: max(1, round(1 / bench.scale))]:
        scene = scene_of(panda, bench, world=problem.world, limits={"acceleration": ACCELERATION})
        plan, pose = scene.plan(problem.start, problem.goal), scene.pose(HAND, problem.goal)[0]
        reach = scene.plan(
            problem.start, {"link": HAND, "position": pose[:3, 3], "rotation": pose[:3, :3]}
        )
        cloud = scene_of(
            panda, bench, obstacle={"cloud": surface(problem, 100_000), "radius": 0.002}
        )
        among, work = cloud.plan(problem.start, problem.goal), timed(plan.trajectory)
        trajectory, (duration, spline) = plan.trajectory(), by_toppra(plan.path, speeds)
        rejected = panda.rejects(problem, [trajectory.states.tolist(), spline.tolist()])
        harness.require(
            bool(plan and reach and among) and not rejected[0], f"{problem.world} fails"
        )
        all_figures.append(
            {
                "plan": 1e3 * plan.seconds_to_plan,
                "pose": 1e3 * reach.seconds_to_plan,
                "cloud": 1e3 * among.seconds_to_plan,
                "near": 1e3 * scene.plan(problem.start, problem.goal, near=plan).seconds_to_plan,
                "work": 1e3 * work,
                "duration": trajectory.duration,
                "stops": with_stops(plan.path, speeds),
                "toppra": duration,
                "collides": rejected[1],
            }
        )
    middle = {key: statistics.median(it[key] for it in all_figures) for key in all_figures[0]}
    yield "ms to plan to a pose / to joints", middle["pose"], middle["plan"], 3
    yield "ms to plan among 100,000 points / among their boxes", middle["cloud"], middle["plan"], 5
    yield "ms to plan near a free path / afresh", middle["near"], middle["plan"], 1
    yield "ms to make a trajectory / to plan", middle["work"], middle["plan"], 3
    yield "its seconds / with a stop at each corner", middle["duration"], middle["stops"], 0.8
    yield "its seconds / toppra's on a spline", middle["duration"], middle["toppra"], 1.25
    yield (
        "toppra's splines that collide / all",
        sum(it["collides"] for it in all_figures),
        len(all_figures),
        math.inf,
    )


def changes(bench: harness.Bench) -> Iterator[Row]:
    side = max(10, round(1000 * bench.scale**0.5))
    grid = np.kron(
        np.random.default_rng(0).random((side // 10,) * 2) < 0.2, np.ones((10, 10), bool)
    )
    meshes = planning_scenes.ball_and_ring(bench.work, max(18, round(100_000 * bench.scale)))
    ring = [
        it | {"mesh": bench.work / it["mesh"]} if "mesh" in it else it for it in meshes["obstacle"]
    ]
    for name, keys, axes in [
        ("100,000 triangles", meshes | {"obstacle": ring}, 3),
        ("a map of a million squares", {"space": "euclidean", "map": grid}, 2),
    ]:
        box = {"name": "box", "box": {"min": [0] * axes, "max": [1] * axes}}
        begun = time.perf_counter()
        (scene := cg.Scene(keys | {"obstacle": [*keys.get("obstacle", []), box]})).free(
            [0.5] * axes
        )
        loading, times = time.perf_counter() - begun, []
        for step in range(20):
            begun = time.perf_counter()
            (scene := scene.changed(move={"box": {"translate": [step / 7] * axes}})).free(
                [0.5] * axes
            )
            times.append(time.perf_counter() - begun)
        yield (
            f"ms to move a box / to load {name}",
            1e3 * statistics.median(times),
            1e3 * loading,
            0.01,
        )


def clouds(bench: harness.Bench, panda: Panda) -> Iterator[list[str]]:
    problem = next(panda.problems())
    for count in (round(it * bench.scale) for it in (100_000, 1_000_000)):
        np.save(file := bench.work / "cloud.npy", surface(problem, count).astype(np.float32))
        scene = panda.scene(
            bench.work / "cloud.json", obstacle=[{"cloud": str(file), "radius": 0.002}]
        )
        run = bench.cellgraph("plan", scene, "--request", problem.request)
        yield [f"{count:,}", f"{run.seconds:.3f}", f"{run.peak_bytes / 1e6:.0f}"]
    bench.at_most("a million points: seconds", run.seconds, 1)
    bench.at_most("a million points: peak MB", run.peak_bytes / 1e6, 200)


def run(bench: harness.Bench) -> None:
    rows = list(changes(bench))
    if (reference := harness.reference_folder()) is not None:
        panda = Panda((reference / "data/robots/panda").resolve())
        rows += [*inverse_kinematics(bench, panda), *problems(bench, panda)]
        bench.table(
            "The Panda among a cloud, as a whole process",
            ["points", "s", "peak MB"],
            clouds(bench, panda),
        )
    for name, ours, other, most in filter(lambda row: row[3] < math.inf, rows):
        bench.at_most(name, ours / other, most)
    cells = (
        [name, f"{ours:.3g} / {other:.3g}", f"{ours / other:.3g}"] for name, ours, other, _ in rows
    )
    bench.table("A scene at work, medians", ["figure", "measured", "ratio"], cells)
    with redirect_stdout(StringIO()):
        ticks = runpy.run_path(str(harness.EXAMPLES / "python/pick_and_place.py"))["ticks"]
    row = [len(ticks), *(f"{1e3 * it(ticks):.2f}" for it in (statistics.median, max))]
    bench.table("Picking and placing", ["ticks", "median ms", "slowest"], [row])
