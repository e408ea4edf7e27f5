"""Writes the meshes of the planning suite as OBJ files. Each function returns a scene's body."""

import functools
import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

Body = dict[str, Any]
Corner = tuple[float, ...]
Face = Sequence[Corner]
Box = tuple[tuple[float, float, float], tuple[float, float, float]]
"""The lowest corner and the highest."""


def mesh(path: Path, faces: Iterable[Face]) -> Body:
    numbers: dict[str, int] = {}
    lines = []
    for face in faces:
        vertices = ("v {:.6f} {:.6f} {:.6f}".format(*corner) for corner in face)
        indices = (numbers.setdefault(vertex, len(numbers) + 1) for vertex in vertices)
        lines.append(" ".join(["f", *map(str, indices)]))
    path.write_text("\n".join([*numbers, *lines]))
    return {"mesh": str(path)}


def sheet(point: Callable[[float, float], Corner], rows: int, columns: int) -> Iterator[Face]:
    """The image of the unit square, in quadrilaterals."""
    grid = [[point(i / rows, j / columns) for j in range(columns + 1)] for i in range(rows + 1)]
    for i, j in itertools.product(range(rows), range(columns)):
        yield grid[i][j], grid[i + 1][j], grid[i + 1][j + 1], grid[i][j + 1]


def hose(point: Callable[[float, float], Corner], rows: int, columns: int) -> Iterator[Face]:
    """A sheet that closes along its second number, with a flat lid at each end."""
    yield from sheet(point, rows, columns)
    for end, order in [(0, 1), (1, -1)]:
        rim = [point(end, j / columns) for j in range(columns)][::order]
        centre = tuple(sum(axis) / columns for axis in zip(*rim, strict=True))
        yield from ((centre, a, b) for a, b in itertools.pairwise([*rim, rim[0]]))


def ring(path: Path, triangles: int, radii: tuple[float, float], gap: float = 0) -> Body:
    """A torus about the z axis, with a gap of so many degrees where it crosses the x axis."""

    def point(along: float, across: float) -> Corner:
        turn, twist = math.radians(gap / 2 + (360 - gap) * along), math.tau * across
        radius = radii[0] + radii[1] * math.cos(twist)
        return radius * math.cos(turn), radius * math.sin(turn), radii[1] * math.sin(twist)

    columns = max(3, round(math.sqrt(triangles / 8)))
    return mesh(path, (hose if gap else sheet)(point, max(3, triangles // (2 * columns)), columns))


def nail(path: Path, gap: float) -> Body:
    """A wire of thickness 1, bent into a loop of three quarters of a turn between two legs. The
    legs cross with a gap between them."""
    radius, leg, rise, rows = 1.6, 7.0, 1 + gap, 42

    def centre(row: int) -> Corner:
        if row in (0, rows):
            return (-leg, -radius, -rise / 2) if row == 0 else (-radius, -leg, rise / 2)
        share = (row - 1) / (rows - 2)
        turn = (1.5 * share - 0.5) * math.pi
        return (
            radius * math.cos(turn),
            radius * math.sin(turn),
            -rise / 2 * math.cos(math.pi * share),
        )

    def point(along: float, across: float) -> Corner:
        row = round(along * rows)
        share = min(max((row - 1) / (rows - 2), 0), 1)
        turn = (1.5 * share - 0.5) * math.pi
        slope = math.atan(rise * math.sin(math.pi * share) / (3 * radius))
        out, up = math.cos(math.tau * across) / 2, math.sin(math.tau * across) / 2
        back = up * math.sin(slope)
        x, y, z = centre(row)
        x += out * math.cos(turn) + back * math.sin(turn)
        y += out * math.sin(turn) - back * math.cos(turn)
        return x, y, z + up * math.cos(slope)

    return mesh(path, hose(point, rows, 12))


def ellipsoid(path: Path, triangles: int, radii: tuple[float, float, float]) -> Body:
    def point(along: float, across: float) -> Corner:
        polar, turn = math.pi * (0.02 + 0.96 * along), math.tau * across
        unit = math.sin(polar) * math.cos(turn), math.sin(polar) * math.sin(turn), math.cos(polar)
        return tuple(radius * each for radius, each in zip(radii, unit, strict=True))

    count = round(math.sqrt(triangles / 2))
    return mesh(path, hose(point, count - 1, count))


def box_faces(box: Box, cuts: Sequence[int]) -> Iterator[Face]:
    """Cut into so many parts along each axis."""

    def point(axis: int, side: int, u: float, v: float) -> Corner:
        return tuple(box[0][k] + (side, u, v)[k - axis] * (box[1][k] - box[0][k]) for k in range(3))

    for axis, side in itertools.product(range(3), range(2)):
        faces = sheet(functools.partial(point, axis, side), cuts[axis - 2], cuts[axis - 1])
        yield from (face[:: 2 * side - 1] for face in faces)


def blocks(path: Path, boxes: list[Box], cuts: int = 1) -> Body:
    """Closed boxes, each face in cuts x cuts squares."""
    return mesh(path, (face for box in boxes for face in box_faces(box, [cuts] * 3)))


def scan(path: Path, boxes: list[Box], triangles: int) -> Body:
    """Closed boxes as a scanner gives them: about so many even triangles, with 5 mm of noise."""
    generator = random.Random(triangles)

    @functools.cache
    def shaken(corner: Corner) -> Corner:
        return tuple(each + generator.uniform(-0.005, 0.005) for each in corner)

    sizes = [[b - a for a, b in zip(*box, strict=True)] for box in boxes]
    pitch = math.sqrt(4 * sum(x * y + y * z + z * x for x, y, z in sizes) / triangles)
    cuts = ([max(1, round(side / pitch)) for side in size] for size in sizes)
    faces = itertools.chain.from_iterable(map(box_faces, boxes, cuts))
    return mesh(path, ([shaken(corner) for corner in face] for face in faces))
