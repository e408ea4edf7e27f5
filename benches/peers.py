"""The same job as `cellgraph build`, done by other tools. Each runs as a process of its own.

    peers.py hammingbird|faiss ROWS.npy [EDGES.npy]
    peers.py scene LIMITS.npy SAMPLES

Each prints its counts and the seconds of its work, which leave out starting Python and importing.
Sorting and saving the edges, for the comparison of answers, is not timed either.
"""

import importlib
import json
import sys
import time
from typing import Any

import numpy as np

from workloads import Packed, classify, directions, rotation_matrices


def distinct(rows: Packed) -> Packed:
    as_one_field = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")
    return np.unique(as_one_field).view(np.uint8).reshape(-1, rows.shape[1])


def hammingbird_pairs(cells: Packed) -> Any:
    import hammingbird

    return hammingbird.find_pairs_self(cells, k=1)


def faiss_pairs(cells: Packed) -> Any:
    """Two tables on disjoint bits: one differing bit leaves the key of one of them unchanged."""
    import faiss

    bits = 8 * cells.shape[1]
    index = faiss.IndexBinaryMultiHash(bits, 2, min(bits // 2, 56))
    index.add(cells)
    bounds, _, found = index.range_search(cells, 2)
    asked = np.repeat(np.arange(len(cells)), np.diff(bounds).astype(np.int64))
    return np.column_stack([asked, found])[asked < found]


def from_vectors(peer: str, rows: str, edges: str | None = None) -> None:
    importlib.import_module(peer)
    started = time.perf_counter()
    pairs = {"hammingbird": hammingbird_pairs, "faiss": faiss_pairs}[peer](distinct(np.load(rows)))
    print(json.dumps({"seconds": time.perf_counter() - started, "edges": len(pairs)}))
    if edges:
        ends = np.array(pairs, np.uint32)[:, :2] if len(pairs) else np.empty((0, 2), np.uint32)
        np.save(edges, np.unique(np.sort(ends, axis=1), axis=0))


def from_scene(limits_file: str, samples: str) -> None:
    importlib.import_module("hammingbird")
    started = time.perf_counter()
    limits = np.load(limits_file)
    matrices = rotation_matrices(directions(np.random.default_rng(2), int(samples), 4))
    cells = distinct(classify(matrices, limits[:, :9], limits[:, 9]))
    counts = {"cells": len(cells), "edges": len(hammingbird_pairs(cells))}
    print(json.dumps({"seconds": time.perf_counter() - started, **counts}))


if __name__ == "__main__":
    if sys.argv[1] == "scene":
        from_scene(*sys.argv[2:])
    else:
        from_vectors(*sys.argv[1:])
