"""Planning: `cellgraph plan` beside OMPL's RRTConnect with FCL, and growth with meshes."""

import json
import math
import statistics
import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import harness
import planning_peer
import planning_scenes
from planning_scenes import Scene

PEER_SECONDS = 2.0
"""The peer's time limit. A run that reaches it counts as that long, and as unsolved."""
HEADER = ["scene", "ms to plan", "ratio", "ms to a path", "length", "solved", "rejected by FCL"]


@dataclass(frozen=True)
class Comparison:
    row: list[str]
    ratio: float
    """The peer's median time for the whole plan, over ours."""


def middle(values: Iterable[float]) -> float:
    return statistics.median(list(values) or [math.nan])


def figure(value: float) -> str:
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def saved(bench: harness.Bench, name: str, scene: Scene) -> Path:
    path = bench.work / f"{name}.json"
    path.write_text(json.dumps(scene))
    return path


def plan(bench: harness.Bench, scene: Path, seed: int) -> harness.Run:
    return bench.once([bench.binary, "plan", scene, "--seed", seed, "--json"]).succeeded()


def compare(bench: harness.Bench, scene: Path) -> Comparison:
    """Also records the scene's own targets."""
    read, name = tomllib.loads if scene.suffix == ".toml" else json.loads, scene.stem
    problem = planning_peer.Problem(read(scene.read_text()), scene.parent, bench.work)
    runs, attempts = [], []
    for seed in range(bench.repeats):
        runs.append(plan(bench, scene, seed))
        attempts.append(problem.solve(seed, PEER_SECONDS))
    ours, theirs = [run.json() for run in runs], [each for each in attempts if each.length]
    rejected = problem.rejected([each["path"] for each in ours])
    harness.require(rejected == 0, f"FCL rejects {rejected} of our paths in {scene}")
    first = (
        middle(each["seconds_to_plan"] - each["seconds"].get("shorten", 0) for each in ours),
        middle(each.seconds for each in attempts),
    )
    whole = (
        middle(each["seconds_to_plan"] for each in ours),
        middle(each.seconds + each.simplify_seconds for each in attempts),
    )
    lengths = middle(each["length"] for each in ours), middle(each.length or 0 for each in theirs)
    if free := [each.length or 0 for each in theirs if not each.collides]:
        bench.at_most(
            f"{name}: length over that of the peer's free paths", lengths[0] / middle(free), 1
        )
    if name in ("drone", "dish"):
        bench.at_most(f"{name}: seconds, slowest seed", max(run.seconds for run in runs), 2)
        bench.at_most(f"{name}: peak MB", max(run.peak_bytes for run in runs) / 1e6, 300)
    row = [
        name,
        f"{figure(1e3 * whole[0])} / {figure(1e3 * whole[1])}",
        f"{whole[1] / whole[0]:.1f}",
        f"{figure(1e3 * first[0])} / {figure(1e3 * first[1])}",
        f"{lengths[0]:.4g} / {lengths[1]:.4g}".replace("nan", "-"),
        f"{len(ours)} / {len(theirs)}",
        f"{rejected} / {sum(each.collides for each in theirs)}",
    ]
    return Comparison(row, whole[1] / whole[0])


def problems(bench: harness.Bench) -> Iterator[Path]:
    yield from (harness.EXAMPLES / f"{name}.toml" for name in ("lever", "spacecraft", "parking"))
    yield saved(bench, "bug trap", planning_scenes.bug_trap(bench.work))
    if bench.scale < 1:
        return
    for name, scene in {
        "cubicles": planning_scenes.cubicles(bench.work),
        "flat": planning_scenes.flat(bench.work, 37_000),
        "pyramid": planning_scenes.pyramid(bench.work),
        "slew": planning_scenes.slew(),
        "ladder": planning_scenes.ladder(0.95),
        "drone": planning_scenes.drone(bench.work, 92_000),
        "dish": planning_scenes.dish(bench.work, 10_000),
        "car-maze": planning_scenes.car_maze(12),
        "scattered": planning_scenes.scattered(100),
        "twist": planning_scenes.twist(bench.work, 150),
        "table": planning_scenes.table(bench.work, 30_000),
        "rings": planning_scenes.rings(bench.work, 32),
    }.items():
        yield saved(bench, name, scene)


def narrow(bench: harness.Bench) -> Iterator[list[str]]:
    twist, rings, table = planning_scenes.twist, planning_scenes.rings, planning_scenes.table
    for make, size in [(twist, 140), (rings, 28), (table, 30_000), (planning_scenes.nails, 80)]:
        name, scene = make.__name__, saved(bench, "narrow", make(bench.work, size))
        command: harness.Command = [bench.binary, "plan", scene, "--json"]
        patient = replace(bench, seconds_cap=60)
        runs = [patient.once([*command, "--seed", seed]).json() for seed in range(10)]
        seconds = [run.get("seconds_to_first_path", math.inf) for run in runs]
        solved = sum(map(math.isfinite, seconds))
        bench.at_least(f"{name} at {size}: solved within 30 s, of 10", solved, 9)
        yield [name, f"{size:,}", str(solved), f"{middle(seconds):.3f}", f"{max(seconds):.3f}"]


def growth(
    bench: harness.Bench, make: Callable[[Path, int], Scene], sizes: list[int]
) -> Iterator[list[str]]:
    for triangles in (max(18, round(size * bench.scale)) for size in sizes):
        run = plan(bench, saved(bench, "meshes", make(bench.work, triangles)), 0)
        seconds = run.json()["seconds"]
        parts = [seconds["read"], seconds["total"] - seconds["read"], run.seconds]
        yield [
            f"{triangles:,}",
            *(f"{part:.3f}" for part in parts),
            f"{run.peak_bytes / 2**20:.0f}",
        ]


def run(bench: harness.Bench) -> None:
    results = [compare(bench, scene) for scene in problems(bench)]
    title = f"Planning: cellgraph / RRTConnect with FCL (medians of {bench.repeats})"
    bench.table(title, HEADER, (each.row for each in results))
    ratios = [each.ratio for each in results]
    bench.at_least("the peer's time to plan over ours: least", min(ratios), 1)
    bench.at_least("the same: geometric mean", statistics.geometric_mean(ratios), 3)
    if bench.scale == 1:
        header = ["problem", "size", "solved, of 10", "median s to a path", "slowest"]
        bench.table("Narrow passages", header, narrow(bench))
    header = ["triangles a mesh", "s to load", "s to plan", "s in all", "peak MiB"]
    turning = growth(bench, planning_scenes.turning_rings, [1_000, 10_000, 100_000])
    bench.table("A mesh turns past a mesh", header, turning)
    flying = growth(bench, planning_scenes.ball_and_ring, [10_000, 100_000, 1_000_000])
    bench.table("A ball passes a mesh", header, flying)
