"""Planning: `cellgraph plan` beside OMPL's RRTConnect, and growth with the number of triangles."""

import json
import statistics
import tomllib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import harness
import planning_peer
import planning_scenes
from planning_scenes import Scene

SECONDS_TARGET = 2
MAZE_SHORTEST = 138.2312
PEER_SECONDS = 1.0
"""The peer's time limit. A run that reaches it counts as that long, and as unsolved."""


def middle(values: Iterable[float], factor: float = 1) -> str:
    listed = list(values)
    return f"{factor * statistics.median(listed):.4g}" if listed else "-"


def saved(bench: harness.Bench, name: str, scene: Scene) -> Path:
    path = bench.work / f"{name}.json"
    path.write_text(json.dumps(scene))
    return path


def is_rejected(bench: harness.Bench, scene: Path, path: Iterable[Iterable[float]]) -> bool:
    file = bench.work / "path.txt"
    file.write_text("".join(" ".join(map(repr, state)) + "\n" for state in path))
    done = bench.once([bench.binary, "check", scene, file])
    harness.require(done.status in (0, 1), f"check failed: {done.stderr}")
    return done.status == 1


def plan(bench: harness.Bench, scene: Path, seed: int) -> harness.Run:
    return bench.once([bench.binary, "plan", scene, "--seed", seed, "--json"]).succeeded()


def compare(bench: harness.Bench, scene: Path, seeds: int) -> list[str]:
    """One row of the table. It also records the scene's targets."""
    read = tomllib.loads if scene.suffix == ".toml" else json.loads
    problem = planning_peer.Problem(read(scene.read_text()), scene.parent)
    runs = [plan(bench, scene, seed) for seed in range(seeds)]
    attempts = [problem.solve(PEER_SECONDS) for _ in range(seeds)]
    ours, theirs = [run.json() for run in runs], [each for each in attempts if each.path]
    rejected = sum(is_rejected(bench, scene, each["path"]) for each in ours)
    harness.require(rejected == 0, f"check rejects {rejected} of our paths in {scene}")
    seconds = [each["seconds"] for each in ours]
    searching = [each["seconds_to_first_path"] for each in ours]
    if scene.suffix == ".json":
        slowest = max(run.seconds for run in runs)
        bench.at_most(f"{scene.stem}: seconds, slowest seed", slowest, SECONDS_TARGET)
    elif problem.turns:
        ratio = statistics.median(each.seconds for each in attempts) / statistics.median(searching)
        bench.at_least(f"{scene.stem}: RRTConnect's time to a path over ours", ratio, 1)
        whole = statistics.median(each.seconds + each.simplify_seconds for each in attempts)
        ratio = whole / statistics.median(each["total"] for each in seconds)
        bench.at_least(f"{scene.stem}: the same, with shortening and our reading", ratio, 1)
    elif scene.stem == "maze":
        longest = max(each["length"] for each in ours)
        bench.at_most(
            "maze: longest path over the shortest possible", longest / MAZE_SHORTEST, 1.05
        )
    pairs = [
        (middle(searching, 1e3), middle((each.seconds for each in attempts), 1e3)),
        (
            middle((each["total"] for each in seconds), 1e3),
            middle((each.seconds + each.simplify_seconds for each in attempts), 1e3),
        ),
        (middle(each["length"] for each in ours), middle(each.length for each in theirs)),
        (len(ours), len(theirs)),
        (rejected, sum(is_rejected(bench, scene, each.path) for each in theirs)),
    ]
    return [scene.stem, str(seeds), *(f"{own} / {peer}" for own, peer in pairs)]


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
    planning_peer.prepare(seed=1)
    if reference := harness.reference_folder():
        given = [
            reference / "scenes" / f"{name}.toml"
            for name in ("pyramid", "slew", "maze", "thin-wall")
        ]
    else:
        given = [harness.EXAMPLES / f"{name}.toml" for name in ("lever", "spacecraft", "drone")]
    bends = [(20.0, 30.0), (35.0, 70.0), (50.0, 30.0), (65.0, 70.0), (80.0, 30.0)]
    made = [
        saved(bench, "200 polygons", planning_scenes.polygons(200)),
        saved(bench, "straight corridor", planning_scenes.corridor([(20, 70), (80, 70)])),
        saved(bench, "zigzag corridor", planning_scenes.corridor(bends)),
    ]
    seeds = dict.fromkeys(given, min(20, 3 * bench.repeats)) | dict.fromkeys(made, bench.repeats)
    bench.table(
        "Planning: cellgraph / RRTConnect (medians)",
        ["scene", "runs", "ms to a path", "ms in all", "length", "solved", "rejected by `check`"],
        (compare(bench, scene, count) for scene, count in seeds.items()),
    )
    header = ["triangles a mesh", "s to compile", "s to plan", "s in all", "peak MiB"]
    turning = growth(bench, planning_scenes.turning_rings, [32, 128, 288, 512])
    bench.table("A mesh turns past a mesh", header, turning)
    flying = growth(bench, planning_scenes.ball_and_ring, [128, 512, 2048, 8192])
    bench.table("A ball passes a mesh", header, flying)
