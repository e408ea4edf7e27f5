"""Cars: `cellgraph plan` beside OMPL's RRTConnect in its Reeds-Shepp space, with FCL."""

import itertools
import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

import harness
import planning_peer
from planning import saved
from planning_scenes import Scene

RADIUS, MARGIN, HALF = 1.5, 0.1, (0.75, 0.35)
PEER_SECONDS = 2.0


def footprint(margin: float) -> list[Scene]:
    return [{"box": {"min": [-it - margin for it in HALF], "max": [it + margin for it in HALF]}}]


def boxes(file: Path) -> Iterator[Scene]:
    """What a map of Nav2 blocks, as rectangles, and then a frame round it."""
    keys = yaml.safe_load(file.read_text())
    data, side = (file.parent / keys["image"]).read_bytes(), keys["resolution"]
    width, height = map(int, data.split()[1:3])
    shades = np.frombuffer(data[-width * height :], np.uint8).reshape(height, width)[::-1]
    blocked = np.pad(shades < 250, 1, constant_values=True)
    begun: dict[tuple[int, int], int] = {}
    for row, line in enumerate([*blocked, np.zeros(width + 2, bool)]):
        ends = np.flatnonzero(np.diff(line, prepend=False, append=False)).tolist()
        runs = set(zip(ends[::2], ends[1::2], strict=True))
        for run in begun.keys() - runs:
            low, high = (run[0], begun.pop(run)), (run[1], row)
            yield {
                "box": {
                    key: [side * (x - 1) for x in it] for key, it in (("min", low), ("max", high))
                }
            }
        begun = dict.fromkeys(runs, row) | begun


def ours(
    bench: harness.Bench, scene: Scene, trips: list[list[float]], *options: str
) -> list[Scene]:
    np.save(file := bench.work / "trips.npy", trips)
    command: harness.Command = [bench.binary, "plan", saved(bench, "car", scene), "--queries", file]
    return list(bench.once([*command, *options, "--threads", 1, "--json"]).json()["results"])


def in_the_open(bench: harness.Bench) -> None:
    trips = np.random.default_rng(0).uniform(-math.pi, math.pi, (math.ceil(5000 * bench.scale), 6))
    trips[::2, [0, 1, 3, 4]] *= 3
    for reverse in (True, False):
        drive = {"turning_radius": RADIUS, "reverse": reverse}
        scene = {
            "space": "se2",
            "bounds": [[-50, 50]] * 2,
            "drive": drive,
            "start": [0] * 3,
            "goal": [0] * 3,
        }
        theirs = planning_peer.Problem(scene, bench.work, bench.work).distances(trips.tolist())
        lengths = [each["length"] for each in ours(bench, scene, trips.tolist())]
        worst = max(abs(a - b) for a, b in zip(lengths, theirs, strict=True))
        harness.require(worst < 1e-9, f"a length differs from OMPL's by {worst}")


def cusps(path: list[list[float]]) -> int:
    ahead = [
        (b[0] - a[0]) * math.cos(a[2]) + (b[1] - a[1]) * math.sin(a[2])
        for a, b in itertools.pairwise(path)
    ]
    return sum(a * b < 0 for a, b in itertools.pairwise(ahead))


def run(bench: harness.Bench) -> None:
    in_the_open(bench)
    if (reference := harness.reference_folder()) is None:
        print("\nThe cars need Nav2's depot: set CELLGRAPH_REFERENCE.")
        return
    depot, bounds = (reference / "data/maps/depot.yaml").resolve(), [[0, 30.2], [0, 15.35]]
    bare: Scene = {"space": "se2", "bounds": bounds, "drive": {"turning_radius": RADIUS}}
    # The peer has no margin, so its robot is larger. The ends are free for that one.
    states = np.random.default_rng(1).uniform([0, 0, -math.pi], [30.2, 15.35, math.pi], (1000, 3))
    larger = bare | {"map": str(depot), "robot": footprint(MARGIN)}
    free = [
        each["path"][0]
        for each in ours(bench, larger, np.hstack([states] * 2).tolist())
        if each["path"]
    ]
    trips = [a + b for a, b in zip(free[::2], free[1::2], strict=False)][
        : math.ceil(100 * bench.scale)
    ]
    scene = bare | {"map": str(depot), "robot": footprint(0), "margin": MARGIN}
    own = ours(bench, scene, trips, f"--time-limit={PEER_SECONDS}")
    peer = bare | {"robot": footprint(MARGIN), "obstacle": list(boxes(depot))}
    problems = (peer | {"start": trip[:3], "goal": trip[3:]} for trip in trips)
    theirs = [
        planning_peer.Problem(it, bench.work, bench.work).solve(0, PEER_SECONDS) for it in problems
    ]
    exact = planning_peer.Problem(
        peer | {"robot": footprint(0), "start": free[0], "goal": free[0]}, bench.work, bench.work
    )
    paths = [each["path"] for each in own if each["path"]]
    harness.require(exact.rejected(paths) == 0, "FCL rejects a car's path")

    middle = statistics.median
    times = (
        middle(it["seconds_to_plan"] for it in own),
        middle(it.seconds + it.simplify_seconds for it in theirs),
    )
    both = [
        (a["length"], b.length)
        for a, b in zip(own, theirs, strict=True)
        if a["length"] and b.length
    ]
    lengths = [middle([pair[side] for pair in both] or [1]) for side in (0, 1)]
    solved = len(paths), sum(each.length is not None for each in theirs)
    row = [
        f"{1e3 * times[0]:.2f} / {1e3 * times[1]:.1f}",
        f"{times[1] / times[0]:.0f}",
        "{:.1f} / {:.1f}".format(*lengths),
        "{} / {}".format(*solved),
        f"0 / {sum(each.collides for each in theirs)}",
        f"{statistics.mean(map(cusps, paths)):.1f}",
    ]
    header = [
        "median ms",
        "ratio",
        "length",
        "solved",
        "rejected by FCL",
        "our changes of direction",
    ]
    bench.table(
        f"A forklift in the depot, {len(trips)} trips: cellgraph / RRTConnect", header, [row]
    )
    bench.at_least("forklift: times as fast as the peer", times[1] / times[0], 3)
    bench.at_most("forklift: median length over the peer's", lengths[0] / lengths[1], 1)
    bench.at_least("forklift: solved, beyond the peer's", solved[0] - solved[1], 0)
