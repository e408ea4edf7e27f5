"""Generated scenes for the planning suite, as dictionaries in the shape of a scene file."""

import itertools
import math
import random
from pathlib import Path
from typing import Any

Scene = dict[str, Any]


def square(obstacles: list[Scene], start: list[float], goal: list[float]) -> Scene:
    bounds = [[0, 100], [0, 100]]
    return {
        "space": "euclidean",
        "bounds": bounds,
        "start": start,
        "goal": goal,
        "obstacle": obstacles,
    }


def polygons(count: int) -> Scene:
    """Convex polygons of three to eight corners, which overlap."""
    generator = random.Random(count)
    obstacles: list[Scene] = []
    while len(obstacles) < count:
        x, y, radius = (
            generator.uniform(0, 100),
            generator.uniform(0, 100),
            generator.uniform(2, 4.5),
        )
        sides = generator.randint(3, 8)
        angles = [(side + generator.random() * 0.8) * math.tau / sides for side in range(sides)]
        if min(math.dist((x, y), end) for end in [(1, 1), (99, 99)]) > 10:
            corners = [[x + radius * math.cos(a), y + radius * math.sin(a)] for a in angles]
            obstacles.append({"polygon": corners})
    return square(obstacles, [1, 1], [99, 99])


def corridor(middle: list[tuple[float, float]]) -> Scene:
    """A corridor 0.3% of the space wide, through a wall, along a line that runs to the right."""
    legs = list(itertools.pairwise(middle))
    height = 0.3 / max(abs(b[0] - a[0]) / math.dist(a, b) for a, b in legs)
    obstacles = [
        {"polygon": [[a[0], a[1] + lift], [b[0], b[1] + lift], [b[0], edge], [a[0], edge]]}
        for a, b in legs
        for lift, edge in [(0, -1), (height, 101)]
    ]
    return square(obstacles, [5, 5], [95, 5])


def ring(path: Path, triangles: int, radii: tuple[float, float]) -> str:
    """Writes a closed torus about the z axis, with about so many triangles."""
    across = max(3, round(math.sqrt(triangles / 8)))
    around = max(3, triangles // (2 * across))
    grid = list(itertools.product(range(around), range(across)))
    lines = []
    for i, j in grid:
        turn, twist = math.tau * i / around, math.tau * j / across
        radius = radii[0] + radii[1] * math.cos(twist)
        point = radius * math.cos(turn), radius * math.sin(turn), radii[1] * math.sin(twist)
        lines.append("v {:.6f} {:.6f} {:.6f}".format(*point))
    for i, j in grid:
        steps = [(0, 0), (1, 0), (1, 1), (0, 1)]
        a, b, c, d = ((i + u) % around * across + (j + v) % across + 1 for u, v in steps)
        lines += [f"f {a} {b} {c}", f"f {a} {c} {d}"]
    path.write_text("\n".join(lines))
    return str(path)


def turning_rings(folder: Path, triangles: int) -> Scene:
    """One ring swings past another. Each has so many triangles."""
    mesh = ring(folder / f"ring{triangles}.obj", triangles, (0.3, 0.08))
    return {
        "space": "rotation",
        "start": {"axis": [0, 0, 1], "degrees": -70},
        "goal": {"axis": [0, 0, 1], "degrees": 70},
        "robot": [{"mesh": mesh, "translate": [1, 0, 0]}],
        "obstacle": [{"mesh": mesh, "translate": [1.1, 0, 0.03]}],
    }


def ball_and_ring(folder: Path, triangles: int) -> Scene:
    """A ball goes round the tube of a ring with so many triangles."""
    return {
        "space": "euclidean",
        "bounds": [[-5, 5], [-5, 5], [-5, 5]],
        "start": [3, 0, -3],
        "goal": [3, 0, 3],
        "robot": [{"ball": {"center": [0, 0, 0], "radius": 0.3}}],
        "obstacle": [{"mesh": ring(folder / f"tube{triangles}.obj", triangles, (3, 1))}],
    }
