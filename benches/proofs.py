"""Proofs of no path in three degrees of freedom, as the robot misses by less and less."""

import json
from collections.abc import Iterator

from harness import Bench, require
from planning_scenes import Scene, ladder


def band(excess: float) -> Scene:
    """A body axis keeps within 30 degrees of the equator, and two cones cut that band."""
    axes = [([0, 0, 1], 60), ([0, 0, -1], 60), ([0, 1, 0], 30 * excess), ([0, -1, 0], 30 * excess)]
    cones = [{"body": [1, 0, 0], "world": at, "degrees": size, "keep": "out"} for at, size in axes]
    start, goal = ({"axis": [0, 0, 1], "degrees": degrees} for degrees in (0, 170))
    return {"space": "rotation", "start": start, "goal": goal, "cone": cones}


def rows(bench: Bench) -> Iterator[list[object]]:
    for make, misses, target in [(band, [33.0, 10, 3], 1), (ladder, [5.0, 1, 0.1], 5)]:
        for percent in misses if bench.scale == 1 else misses[:1]:
            scene = bench.work / "closed.json"
            scene.write_text(json.dumps(make(1 + percent / 100)))
            done = bench.once([bench.binary, "plan", scene, "--json"])
            require(done.json()["status"] == "no-path", f"{make.__name__}: no proof")
            bench.at_most(f"{make.__name__}, {percent:g}% too large: seconds", done.seconds, target)
            figures = [f"{done.json()['cells']:,}", f"{done.seconds:.2f}"]
            yield [make.__name__, f"{percent:g}%", *figures, round(done.peak_bytes / 1e6)]


def run(bench: Bench) -> None:
    header = ["scene", "too large by", "boxes", "s in all", "peak MB"]
    bench.table("Proofs of no path", header, rows(bench))
