"""Generated scenes for the planning suite, as dictionaries in the shape of a scene file."""

import itertools
import math
import random
from pathlib import Path
from typing import Any

Scene = dict[str, Any]
Box = tuple[tuple[float, float, float], tuple[float, float, float]]
"""The lowest corner and the highest."""

UPRIGHT = [0, 0, 0, 1]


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


def blocks(path: Path, boxes: list[Box], cuts: int = 1) -> list[Scene]:
    """Writes one mesh of closed boxes, each face in cuts x cuts squares."""
    lines = []
    for (low, high), axis, side in itertools.product(boxes, range(3), range(2)):
        for i, j in itertools.product(range(cuts), repeat=2):
            for u, v in [(0, 0), (1, 0), (1, 1), (0, 1)][:: 2 * side - 1]:
                shares = [side, (i + u) / cuts, (j + v) / cuts]
                corner = (low[k] + shares[k - axis] * (high[k] - low[k]) for k in range(3))
                lines.append("v {:.6f} {:.6f} {:.6f}".format(*corner))
    faces = [f"f {at + 1} {at + 2} {at + 3} {at + 4}" for at in range(0, len(lines), 4)]
    path.write_text("\n".join(lines + faces))
    return [{"mesh": str(path)}]


def bug_trap(folder: Path) -> Scene:
    """A car leaves a trap by a spout that points inwards."""
    sides = [(-20, 17, 20, 20), (-20, -20, 20, -17), (-20, -20, -17, 20)]
    front = [(17, 2, 20, 20), (17, -20, 20, -2), (2, 2, 20, 4.5), (2, -4.5, 20, -2)]
    walls: list[Box] = [((a, b, 0), (c, d, 8)) for a, b, c, d in sides + front]
    return {
        "space": "se2",
        "bounds": [[-55, 55], [-55, 55]],
        "start": [7, -12, 0],
        "goal": [-37, -10, 2.25],
        "robot": blocks(folder / "car.obj", [((-2.5, -1.25, 1), (2.5, 1.25, 3))]),
        "obstacle": blocks(folder / "trap.obj", walls),
    }


def cubicles(folder: Path) -> Scene:
    """A bent bar winds over and under the partitions of two floors."""
    walls: list[Box] = [((-1, -1, 3.9), (17, 13, 4.1)), ((17, -1, 3.9), (21, 8, 4.1))]
    for floor, (number, x) in itertools.product((0, 4), enumerate((4, 8, 12, 16))):
        near, far = (-1, 9) if number % 2 else (3, 13)
        walls.append(((x, near, floor - 0.05), (x + 0.2, far, floor + 4.05)))
        walls.append(((x - 4, 6, floor + number % 2 * 2), (x, 6.2, floor + number % 2 * 2 + 2)))
    bar: list[Box] = [((-1, -0.2, -0.2), (1, 0.2, 0.2)), ((0.6, -0.1, -0.15), (0.9, 1.2, 0.15))]
    return {
        "space": "se3",
        "bounds": [[0, 20], [0, 12], [0, 8]],
        "start": [2, 10, 2, *UPRIGHT],
        "goal": [2, 10, 6.5, *UPRIGHT],
        "robot": blocks(folder / "bar.obj", bar),
        "obstacle": blocks(folder / "cubicles.obj", walls, 2),
    }


def flat(folder: Path, triangles: int) -> Scene:
    """A piano is carried from one room, along a furnished hall, into another."""
    plan = [
        (0, 4, 1, 4.15),
        (2.1, 4, 9, 4.15),
        (10.1, 4, 12, 4.15),
        (6, 0, 6.15, 4),
        (0, 6.2, 12, 6.4),
    ]
    walls: list[Box] = [((a, b, -0.1), (c, d, 2.7)) for a, b, c, d in plan]
    walls += [((x, 4, 2.1), (x + 1.2, 4.15, 2.7)) for x in (0.95, 8.95)]
    walls += [((-1, -1, z), (13, 7, z + 0.2)) for z in (-0.2, 2.6)]
    walls += [
        ((x, y, 0), (x + 1.2, y + 0.6, 1.9)) for x, y in [(4, 5.6), (7, 4.15), (3, 3), (7, 1)]
    ]
    piano: list[Box] = [((-0.75, -0.2, -0.6), (0.75, 0.2, 0.6)), ((-0.7, 0, 0), (0.7, 0.45, 0.15))]
    piano += [((x, 0.36, -0.6), (x + 0.06, 0.42, 0.05)) for x in (-0.68, 0.62)]
    cuts = max(1, round(math.sqrt(triangles / 12 / len(walls))))
    return {
        "space": "se3",
        "bounds": [[0, 12], [0, 6.2], [0, 2.6]],
        "start": [4.5, 1, 0.65, *UPRIGHT],
        "goal": [10.5, 1, 0.65, *UPRIGHT],
        "robot": blocks(folder / "piano.obj", piano, 3),
        "obstacle": blocks(folder / "flat.obj", walls, cuts),
    }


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
