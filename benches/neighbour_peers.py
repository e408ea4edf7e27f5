"""The peers of the `neighbours` suite. Each runs as a process of its own.

    neighbour_peers.py PEER RADIUS INPUT [QUERIES]

Prints the seconds of the peer's own call and the number of pairs or clusters. Starting Python,
reading the input and removing its duplicates are not timed.
"""

import json
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

from peers import distinct

Call = Callable[[], int]


def hammingbird(radius: int, rows: str, queries: str | None = None) -> Call:
    from hammingbird import find_pairs_cross, find_pairs_self

    cells = distinct(np.load(rows))
    if queries is None:
        return lambda: len(find_pairs_self(cells, k=radius))
    asked = np.load(queries)
    return lambda: len(find_pairs_cross(asked, cells, k=radius))


def faiss(radius: int, rows: str) -> Call:
    """Tables on disjoint bits: in one of them, a pair differs by that share of the radius."""
    from faiss import IndexBinaryMultiHash

    cells = distinct(np.load(rows))
    bits = 8 * cells.shape[1]
    tables = 3 if bits <= 64 else bits // 16

    def call() -> int:
        index = IndexBinaryMultiHash(bits, tables, bits // tables)
        index.nflip = radius // tables
        index.add(cells)
        found = index.range_search(cells, radius + 1)[2]
        return (len(found) - len(cells)) // 2

    return call


def symscan(radius: int, rows: str) -> Call:
    from symscan import get_neighbors_within

    words = list(dict.fromkeys(Path(rows).read_text().split()))
    return lambda: len(get_neighbors_within(words, radius, distance_type="hamming")[0])


def umi_tools(radius: int, rows: str) -> Call:
    from umi_tools import UMIClusterer

    counts = dict(Counter(Path(rows).read_bytes().split()))
    return lambda: len(UMIClusterer("directional")(counts, radius))


PEERS: dict[str, Callable[..., Call]] = {
    "hammingbird": hammingbird,
    "FAISS": faiss,
    "symscan": symscan,
    "UMI-tools": umi_tools,
}

if __name__ == "__main__":
    call = PEERS[sys.argv[1]](int(sys.argv[2]), *sys.argv[3:])
    started = time.perf_counter()
    count = call()
    print(json.dumps({"seconds": time.perf_counter() - started, "count": count}))
