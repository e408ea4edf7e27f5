"""Proofs of no path in three degrees of freedom, as the robot misses by less and less."""

import json
import math
from collections.abc import Iterator
from typing import Any

from harness import Bench, require


def band(excess: float) -> dict[str, Any]:
    """A body axis keeps within 30 degrees of the equator, and two cones cut that band."""
    axes = [([0, 0, 1], 60), ([0, 0, -1], 60), ([0, 1, 0], 30 * excess), ([0, -1, 0], 30 * excess)]
    cones = [{"body": [1, 0, 0], "world": at, "degrees": size, "keep": "out"} for at, size in axes]
    start, goal = ({"axis": [0, 0, 1], "degrees": degrees} for degrees in (0, 170))
    return {"space": "rotation", "start": start, "goal": goal, "cone": cones}


def ladder(excess: float) -> dict[str, Any]:
    """The longest ladder that turns the corner of a corridor 1 wide is 2 (sqrt 2 - its width)."""
    end = (math.sqrt(2) - 0.1) * excess
    corners: list[tuple[list[float], list[float]]] = [
        ([-end, -0.05], [end, 0.05]),
        ([1, 1], [8, 8]),
        ([-1, -1], [8, 0]),
        ([-1, -1], [0, 8]),
    ]
    robot, *walls = ({"box": {"min": low, "max": high}} for low, high in corners)
    ends = {"start": [3.9, 0.5, 0], "goal": [0.5, 3.9, -math.pi / 2]}
    return {"space": "se2", "bounds": [[0, 6]] * 2, "robot": [robot], "obstacle": walls, **ends}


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
