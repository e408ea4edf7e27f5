"""An arm picks a can from a shelf, carries it upright past a box that moves, and puts it down."""

import math
import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cellgraph as cg

ARM = Path(__file__).resolve().parents[1] / "arm"
STEP = 0.06
"""How far the joints move in a tick, in radians."""

keys: dict[str, Any] = {
    "space": "joints",
    "urdf": ARM / "heron.urdf",
    "srdf": ARM / "heron.srdf",
    "group": "arm",
    "hold": {"grip": 0.05},
    "allow": [["base", "table"]],
    "margin": 0.004,
    # The tool's x axis points down when the hand is level, and then so does the can's bottom.
    "cone": [{"link": "tool", "body": [1, 0, 0], "world": [0, 0, -1], "degrees": 10, "keep": "in"}],
    "obstacle": [
        {"name": "table", "box": {"min": [-1, -1, -0.04], "max": [1, 1, 0]}},
        {"name": "shelf", "box": {"min": [0.62, -0.45, 0.28], "max": [0.98, 0.1, 0.3]}},
        {"name": "top", "box": {"min": [0.62, -0.45, 0.63], "max": [0.98, 0.1, 0.65]}},
        {"name": "tray", "box": {"min": [-0.2, 0.62, 0], "max": [0.2, 0.9, 0.2]}},
        {
            "name": "can",
            "cylinder": {"radius": 0.033, "height": 0.12},
            "translate": [0.76, 0, 0.365],
        },
        {
            "name": "box",
            "box": {"min": [-0.08] * 3, "max": [0.08] * 3},
            "translate": [0.5, 0.5, 0.3],
        },
    ],
}


def level(position: list[float], heading: float) -> dict[str, Any]:
    """A pose of the tool, which points along a compass heading."""
    c, s = math.cos(heading), math.sin(heading)
    return {"link": "tool", "position": position, "rotation": [[0, -s, c], [0, c, s], [-1, 0, 0]]}


def advanced(path: NDArray[np.float64], length: float) -> NDArray[np.float64]:
    """What is left of a path after some of its length."""
    while len(path) > 1 and (first := math.dist(path[0], path[1])) <= length:
        path, length = path[1:], length - first
    if len(path) == 1:
        return path
    return np.vstack([path[0] + (path[1] - path[0]) * length / first, path[1:]])


scene = cg.Scene(keys)
start = scene.ik(**level([0.5, -0.3, 0.5], -0.5))[0]
reach = scene.plan(start, level([0.75, 0, 0.38], 0) | {"approach": [0.1, 0, 0]})
assert reach, reach
scene = scene.changed(attach={"can": "tool"}, at=reach.path[-1])

place, way, ticks = level([0, 0.72, 0.28], math.pi / 2), reach.path[-1:], list[float]()
while len(way) > 1 or not ticks:
    begun = time.perf_counter()
    height = 0.3 + 0.1 * math.sin(len(ticks) / 20)
    scene = scene.changed(move={"box": {"translate": [0.5, 0.5, height]}})
    plan = scene.plan(way[0], place, near=way if ticks else None, relax_ends=True)
    ticks.append(time.perf_counter() - begun)
    # While the box is in the way, the arm waits.
    way = advanced(plan.path, STEP) if plan else way
    assert len(ticks) < 1000, plan

scene = scene.changed(detach="can", at=way[0])
leave = scene.plan(way[0], start, relax_ends=True)
print(f"put down after {len(ticks)} ticks; the way back is {leave.status}")
print(f"a tick takes {1e3 * statistics.median(ticks):.2f} ms, and {1e3 * max(ticks):.2f} at most")
