"""Generated scenes for the planning suite, as dictionaries in the shape of a scene file."""

import itertools
import math
import random
from pathlib import Path
from typing import Any

from planning_meshes import Body, Box, blocks, ellipsoid, mesh, nail, ring, scan

Scene = dict[str, Any]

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


def scattered(count: int) -> Scene:
    """A cart that turns, among those polygons."""
    cart = {"box": {"min": [-1, -0.5], "max": [1, 0.5]}}
    return polygons(count) | {
        "space": "se2",
        "start": [1, 1, 0],
        "goal": [99, 99, 0],
        "robot": [cart],
    }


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
        "robot": [blocks(folder / "car.obj", [((-2.5, -1.25, 1), (2.5, 1.25, 3))])],
        "obstacle": [blocks(folder / "trap.obj", walls)],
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
        "robot": [blocks(folder / "bar.obj", bar)],
        "obstacle": [blocks(folder / "cubicles.obj", walls, 2)],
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
        "robot": [blocks(folder / "piano.obj", piano, 3)],
        "obstacle": [blocks(folder / "flat.obj", walls, cuts)],
    }


def swing(degrees: float) -> Scene:
    """A turn about z, from so far on one side of the x axis to as far on the other."""
    start, goal = ({"axis": [0, 0, 1], "degrees": sign * degrees} for sign in (-1, 1))
    return {"space": "rotation", "start": start, "goal": goal}


def pyramid(folder: Path) -> Scene:
    """A pyramid turns about its tip, past a folded sheet."""
    base = [(1, -0.3, -0.3), (1, 0.3, -0.3), (1, 0.3, 0.3), (1, -0.3, 0.3)]
    sides = [[(0, 0, 0), b, a] for a, b in itertools.pairwise([*base, base[0]])]
    crease = [(0.5, 0, 0.6), (0.5, 0, -0.6)]
    wings = [[*crease, (1.2, y, -0.6), (1.2, y, 0.6)] for y in (-0.3, 0.3)]
    robot, obstacle = mesh(folder / "tip.obj", [base, *sides]), mesh(folder / "fold.obj", wings)
    return swing(65) | {"robot": [robot], "obstacle": [obstacle]}


def slew() -> Scene:
    """A telescope passes the Sun and avoids the Earth, while an antenna stays near the zenith."""
    cones = [
        {"body": [1, 0, 0], "world": [1, 0, 0], "degrees": 28, "keep": "out"},
        {"body": [1, 0, 0], "world": [-1, 0.1, 0], "degrees": 55, "keep": "out"},
        {"body": [0, 0, 1], "world": [0, 0, 1], "degrees": 42, "keep": "in"},
    ]
    return swing(55) | {"cone": cones}


def dish(folder: Path, triangles: int) -> Scene:
    """A flat antenna swings past a round tank. Each has so many triangles."""
    antenna = ellipsoid(folder / "antenna.obj", triangles, (0.55, 0.3, 0.1))
    tank = ellipsoid(folder / "tank.obj", triangles, (0.36, 0.36, 0.36))
    robot, obstacle = antenna | {"translate": [0.7, 0, 0]}, tank | {"translate": [1, 0, 0.03]}
    return swing(65) | {"robot": [robot], "obstacle": [obstacle]}


def ladder(excess: float) -> Scene:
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


def car_maze(side: int) -> Scene:
    """A car that is longer than the lanes are wide crosses a maze, made by Kruskal's method."""
    # A wall begins at a corner of the grid, and runs along an axis.
    walls = list(itertools.product(range(side + 1), range(side + 1), range(2)))
    random.Random(side).shuffle(walls)
    parked = [(1, 0, 1), (side - 1, side - 1, 1)]
    rooms = {square: {square} for square in itertools.product(range(side), repeat=2)}
    obstacles = []
    for x, y, axis in parked + [wall for wall in walls if wall not in parked]:
        near, far = rooms.get((x, y)), rooms.get((x - axis, y - 1 + axis))
        if near and far and near is not far:
            rooms |= dict.fromkeys(near | far, near | far)
        elif near or far:
            high = [x + 1.05 - axis, y + 0.05 + axis]
            obstacles.append({"box": {"min": [x - 0.05, y - 0.05], "max": high}})
    return {
        "space": "se2",
        "bounds": [[0, side]] * 2,
        "start": [0.8, 0.5, 0],
        "goal": [side - 0.8, side - 0.5, 0],
        "robot": [{"box": {"min": [-0.5, -0.15], "max": [0.5, 0.15]}}],
        "obstacle": obstacles,
    }


def house(folder: Path, triangles: int) -> Body:
    """Three rows of three rooms, 6.5 wide and 3.6 high. Doors of 1.2 x 2.2 lead along each row,
    and from its end to the next."""
    walls: list[Box] = [((-0.2, -0.2, z), (19.7, 19.7, z + 0.2)) for z in (-0.2, 3.6)]
    for line, room, axis in itertools.product(range(4), range(3), range(2)):
        at, begin = 6.5 * line, 6.5 * room
        parts = [(0.0, 6.5, -0.1)]
        if 0 < line < 3 and (axis == 0 or room == 2 * (line % 2)):
            parts = [(0, 2.65, -0.1), (2.6, 3.9, 2.2), (3.85, 6.5, -0.1)]
        for first, last, bottom in parts:
            (a, b), (c, d) = [(at - 0.1, at + 0.1), (begin + first, begin + last)][:: 1 - 2 * axis]
            walls.append(((a, c, bottom), (b, d, 3.7)))
    return scan(folder / f"house{triangles}.obj", walls, triangles)


def drone(folder: Path, triangles: int) -> Scene:
    """A ball flies through all the rooms of the house."""
    return {
        "space": "euclidean",
        "bounds": [[0, 19.5], [0, 19.5], [0, 3.6]],
        "start": [1, 1, 2.8],
        "goal": [18.5, 18.5, 2.8],
        "robot": [{"ball": {"center": [0, 0, 0], "radius": 0.3}}],
        "obstacle": [house(folder, triangles)],
    }


def table(folder: Path, triangles: int) -> Scene:
    """A table goes through three doors of the house, which it does not fit upright."""
    feet = itertools.product((-0.9, 0.8), (-0.65, 0.55))
    legs: list[Box] = [((x, y, -0.35), (x + 0.1, y + 0.1, 0.3)) for x, y in feet]
    top: Box = ((-0.9, -0.65, 0.25), (0.9, 0.65, 0.35))
    return {
        "space": "se3",
        "bounds": [[0, 19.5], [0, 13], [0, 3.6]],
        "start": [2.5, 2.5, 0.8, *UPRIGHT],
        "goal": [16.5, 10.5, 0.8, *UPRIGHT],
        "robot": [blocks(folder / "table.obj", [top, *legs], 3)],
        "obstacle": [house(folder, triangles)],
    }


def twist(folder: Path, hundredths: int) -> Scene:
    """A bar with an arm at each end, all at right angles, passes a square hole that is so wide."""
    bars: list[Box] = [
        ((-1, -0.2, -0.2), (1, 0.2, 0.2)),
        ((-1, 0.1, -0.2), (-0.6, 1.6, 0.2)),
        ((0.6, -0.2, 0.1), (1, 0.2, 1.6)),
    ]
    rim = hundredths / 200
    plates = [(-6, -6, -rim, rim), (-rim, -6, 6, -rim), (rim, -rim, 6, 6), (-6, rim, rim, 6)]
    wall: list[Box] = [((a, b, -0.1), (c, d, 0.1)) for a, b, c, d in plates]
    return {
        "space": "se3",
        "bounds": [[-3, 3]] * 3,
        "start": [0, 0, -2.5, *UPRIGHT],
        "goal": [0, 0, 2.5, *UPRIGHT],
        "robot": [blocks(folder / "bars.obj", bars)],
        "obstacle": [blocks(folder / f"wall{hundredths}.obj", wall)],
    }


def rings(folder: Path, degrees: int) -> Scene:
    """Two linked rings, each with a gap of so many degrees, are taken apart."""
    body = ring(folder / f"link{degrees}.obj", 2048, (1, 0.2), degrees)
    linked = [0, math.sqrt(0.5), math.sqrt(0.5), 0]
    return {
        "space": "se3",
        "bounds": [[-4, 4]] * 3,
        "start": [-1, 0, 0, *linked],
        "goal": [-3.5, 0, 0, *linked],
        "robot": [body],
        "obstacle": [body],
    }


def nails(folder: Path, percent: int) -> Scene:
    """Two twisted nails are taken apart. The gap of each is a percentage of their thickness."""
    body = nail(folder / f"nail{percent}.obj", percent / 100)
    linked = [0.5, -0.5, math.sqrt(0.5), 0]
    return {
        "space": "se3",
        "bounds": [[-20, 20]] * 3,
        "start": [1.1, 1.1, 0, *linked],
        "goal": [15, 15, 0, *linked],
        "robot": [body],
        "obstacle": [body],
    }


def turning_rings(folder: Path, triangles: int) -> Scene:
    """One ring swings past another. Each has so many triangles."""
    body = ring(folder / f"ring{triangles}.obj", triangles, (0.3, 0.08))
    robot, obstacle = (body | {"translate": at} for at in ([1, 0, 0], [1.1, 0, 0.03]))
    return swing(70) | {"robot": [robot], "obstacle": [obstacle]}


def ball_and_ring(folder: Path, triangles: int) -> Scene:
    """A ball goes round the tube of a ring with so many triangles."""
    return {
        "space": "euclidean",
        "bounds": [[-5, 5], [-5, 5], [-5, 5]],
        "start": [3, 0, -3],
        "goal": [3, 0, 3],
        "robot": [{"ball": {"center": [0, 0, 0], "radius": 0.3}}],
        "obstacle": [ring(folder / f"tube{triangles}.obj", triangles, (3, 1))],
    }
