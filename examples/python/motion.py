"""Plans a cart's way round a corner, checks it, and draws it in motion.svg."""

import math

import cellgraph as cg

scene = cg.Scene(
    {
        "space": "se2",
        "bounds": [[0, 6], [0, 6]],
        "robot": [{"box": {"min": [-0.8, -0.3], "max": [0.8, 0.3]}}],
        "obstacle": [
            {"name": "block", "box": {"min": [0, 1.6], "max": [4.4, 6]}},
            {"name": "south wall", "box": {"min": [-1, -0.3], "max": [7, 0]}},
            {"name": "east wall", "box": {"min": [6, -0.3], "max": [6.3, 7]}},
        ],
    }
)

plan = scene.plan(start=(1, 0.8, 0), goal=(5.2, 5, math.pi / 2), margin=0.05)
print(plan)
print(f"free: {scene.check(plan.path).free}, clearance {plan.clearance:.3f}")
plan.save(plot="motion.svg")
