"""The benchmark's inputs: seeded bit vectors, packed as numpy.packbits packs them.

python benches/workloads.py NAME OUT.npy [SCALE]
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Packed = NDArray[np.uint8]

ROWS_PER_PRODUCT = 1 << 16


def classify(features: Floats, weights: Floats, thresholds: Floats) -> Packed:
    """One bit for each row of `weights`: whether its dot product reaches the threshold."""
    packed = np.empty((len(features), -(-len(weights) // 8)), np.uint8)
    for start in range(0, len(features), ROWS_PER_PRODUCT):
        part = slice(start, start + ROWS_PER_PRODUCT)
        packed[part] = np.packbits(features[part] @ weights.T >= thresholds, axis=1)
    return packed


def directions(rng: Generator, count: int, dimension: int) -> Floats:
    normal = rng.standard_normal((count, dimension))
    unit: Floats = normal / np.sqrt(np.einsum("ij,ij->i", normal, normal))[:, None]
    return unit


def rotation_matrices(quaternions: Floats) -> Floats:
    """The entries r11 .. r33 for unit quaternions x y z w."""
    x, y, z, w = quaternions.T
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    first = [ww + xx - yy - zz, 2 * (x * y - z * w), 2 * (x * z + y * w)]
    second = [2 * (x * y + z * w), ww - xx + yy - zz, 2 * (y * z - x * w)]
    third = [2 * (x * z - y * w), 2 * (y * z + x * w), ww - xx - yy + zz]
    return np.column_stack(first + second + third)


def pointing_limits(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """Weights and thresholds of conditions world . (R body) >= cosine."""
    world, body = directions(rng, count, 3), directions(rng, count, 3)
    return np.einsum("ki,kj->kij", world, body).reshape(count, 9), rng.uniform(-1, 1, count)


def rotations(rng: Generator, rows: int, bits: int) -> Packed:
    limits = pointing_limits(rng, bits)
    return classify(rotation_matrices(directions(rng, rows, 4)), *limits)


def hyperplanes(dimension: int, rng: Generator, rows: int, bits: int) -> Packed:
    """Points of a cube, against planes through other points of it."""
    normals, through = directions(rng, bits, dimension), rng.uniform(-1, 1, (bits, dimension))
    thresholds = np.einsum("ij,ij->i", normals, through)
    return classify(rng.uniform(-1, 1, (rows, dimension)), normals, thresholds)


def counting(rng: Generator, rows: int, bits: int) -> Packed:
    """The numbers below `rows` in binary, shuffled: the most edges that so many rows can have."""
    left_aligned = (rng.permutation(rows) << (32 - bits)).astype(">u4")
    return left_aligned.view(np.uint8).reshape(rows, 4)


def noise(rng: Generator, rows: int, bits: int) -> Packed:
    return np.frombuffer(rng.bytes(rows * bits // 8), np.uint8).reshape(rows, -1)


def few_bits(rng: Generator, rows: int, bits: int) -> Packed:
    """One bit set, a second in nine rows of ten, and a third in three of ten."""
    packed = np.zeros((rows, bits // 8), np.uint8)
    for share in (1.0, 0.9, 0.3):
        byte, bit = np.divmod(rng.integers(bits, size=rows), 8)
        packed[np.arange(rows), byte] |= ((rng.random(rows) < share) << (7 - bit)).astype(np.uint8)
    return packed


@dataclass(frozen=True)
class Workload:
    generate: Callable[[Generator, int, int], Packed]
    rows: int
    bits: int

    def make(self, scale: float) -> Packed:
        return self.generate(np.random.default_rng(1), round(self.rows * scale), self.bits)

    def save(self, path: Path, scale: float) -> Path:
        np.save(path, self.make(scale))
        return path


WORKLOADS = {
    "paper": Workload(rotations, 44_000, 96),
    "rotations": Workload(rotations, 4_000_000, 256),
    "planes": Workload(partial(hyperplanes, 3), 4_000_000, 300),
    "long": Workload(partial(hyperplanes, 2), 500_000, 2048),
    "noise": Workload(noise, 4_000_000, 256),
    "cube": Workload(counting, 1 << 21, 27),
    "sparse": Workload(few_bits, 1_000_000, 1024),
}

if __name__ == "__main__":
    name, path, *scale = sys.argv[1:]
    WORKLOADS[name].save(Path(path), float(scale[0]) if scale else 1.0)
    print(WORKLOADS[name].bits)
