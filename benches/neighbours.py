"""Hashes and sequences at any radius: the whole process, against the peer's call alone."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from harness import HERE, Bench, Command, Run, reference_folder, require, self_timed
from workloads import Packed, noise

RECEPTORS = "data/vectors/cdr3b_10k_a.txt"
PEER_REPEATS = 3
LONG_SECONDS = 2
"""A peer that takes longer is timed once."""
PEER_SECONDS_CAP = 120

Inputs = Callable[[Generator, Path, int], list[Path]]
"""Writes so many rows, and perhaps queries, into a folder."""


def near_copies(rng: Generator, originals: Packed, count: int) -> Packed:
    """Random rows of `originals`, each with 1 to 8 bits flipped."""
    copies = originals[rng.integers(len(originals), size=count)]
    flips = rng.integers(1, 9, size=count)
    for nth in range(8):
        byte, bit = np.divmod(rng.integers(8 * copies.shape[1], size=count), 8)
        copies[np.arange(count), byte] ^= ((nth < flips) << bit).astype(np.uint8)
    return copies


def hashes(bits: int, rng: Generator, folder: Path, rows: int) -> list[Path]:
    """A fifth of them are near copies of the others."""
    originals = noise(rng, rows - rows // 5, bits)
    both = np.concatenate([originals, near_copies(rng, originals, rows // 5)])
    np.save(folder / "hashes.npy", rng.permutation(both))
    return [folder / "hashes.npy"]


def hashes_and_queries(rng: Generator, folder: Path, rows: int) -> list[Path]:
    """A tenth as many queries, half of them near copies."""
    [known] = hashes(256, rng, folder, rows)
    both = [near_copies(rng, np.load(known), rows // 20), noise(rng, rows // 20, 256)]
    np.save(folder / "queries.npy", rng.permutation(np.concatenate(both)))
    return [known, folder / "queries.npy"]


def receptors(real: Path, rng: Generator, folder: Path, rows: int) -> list[Path]:
    """The first half of one real CDR3, and the second half of another."""
    words = real.read_text().split()
    heads = [word[: len(word) // 2] for word in words]
    tails = [word[len(word) // 2 :] for word in words]
    picks = rng.integers(len(words), size=(2, rows)).tolist()
    lines = (f"{heads[head]}{tails[tail]}\n" for head, tail in zip(*picks, strict=True))
    with (folder / "receptors.txt").open("w") as file:
        file.writelines(lines)
    return [folder / "receptors.txt"]


def barcodes(rng: Generator, folder: Path, rows: int) -> list[Path]:
    """15 reads for each molecule of 12 bases; a base is wrong once in 200."""
    molecules = rng.integers(4, size=(rows // 15, 12), dtype=np.uint8)
    reads = molecules[rng.integers(len(molecules), size=rows)]
    errors = (rng.random(reads.shape) < 0.005) * rng.integers(1, 4, reads.shape, dtype=np.uint8)
    letters = np.frombuffer(b"ACGT", np.uint8)[(reads + errors) % 4]
    np.column_stack([letters, np.full(rows, ord("\n"), np.uint8)]).tofile(folder / "reads.txt")
    return [folder / "reads.txt"]


@dataclass(frozen=True)
class Work:
    name: str
    inputs: Inputs
    rows: int
    options: Command
    radii: list[int]
    peer: str
    target: float
    counted: str = "edges"
    """The JSON key that must equal the peer's count, and the option that writes those."""

    def ours(self, bench: Bench, files: list[Path], radius: int) -> Run:
        command = "lookup" if self.counted == "pairs" else "build"
        output: Command = [f"--{self.counted}", bench.work / "answer.npy"]
        return bench.cellgraph(command, *files, *self.options, "--radius", radius, *output)


def works() -> Iterator[Work]:
    long: Command = ["--bits", 256]
    yield Work("256-bit hashes", partial(hashes, 256), 10**6, long, [2, 4, 8], "hammingbird", 8)
    yield Work("PDQ hashes", partial(hashes, 256), 200_000, long, [31], "FAISS", 8)
    yield Work("64-bit hashes", partial(hashes, 64), 300_000, ["--bits", 64], [4, 8], "FAISS", 8)
    if folder := reference_folder():
        yield Work("CDR3s", partial(receptors, folder / RECEPTORS), 10**6, [], [1, 2], "symscan", 4)
    yield Work("look-ups", hashes_and_queries, 10**6, long, [1, 8], "hammingbird", 2, "pairs")
    rule = ["--cluster-by", "directional"]
    yield Work("barcode reads", barcodes, 300_000, rule, [1], "UMI-tools", 100, "clusters")


def peer_run(bench: Bench, work: Work, files: list[Path], radius: int) -> Run:
    command: Command = [sys.executable, HERE / "neighbour_peers.py", work.peer, radius, *files]
    bench = replace(bench, seconds_cap=max(bench.seconds_cap, PEER_SECONDS_CAP))
    runs = [bench.once(command).succeeded()]
    if runs[0].json()["seconds"] < LONG_SECONDS:
        runs += [bench.once(command).succeeded() for _ in range(PEER_REPEATS - 1)]
    return self_timed(runs)


def compare(bench: Bench, work: Work) -> Iterator[list[object]]:
    rows = round(work.rows * bench.scale)
    files = work.inputs(np.random.default_rng(1), bench.work, rows)
    for radius in work.radii:
        ours, theirs = work.ours(bench, files, radius), peer_run(bench, work, files, radius)
        name, count = f"{work.name}, radius {radius}", ours.json()[work.counted]
        require(count == theirs.json()["count"], f"{work.peer} disagrees on {name}")
        seconds = theirs.seconds
        bench.at_least(f"{name}: speed / {work.peer}'s", seconds / ours.seconds, work.target)
        bench.at_most(f"{name}: memory / {work.peer}'s", ours.peak_bytes / theirs.peak_bytes, 1)
        yield [
            *[work.name, f"{rows:,}", radius, f"{count:,} {work.counted}", f"{ours.seconds:.3f}"],
            *[work.peer, f"{seconds:.2f} ({seconds / ours.seconds:.0f}x)"],
            f"{ours.peak_bytes >> 20} / {theirs.peak_bytes >> 20}",
        ]


def grow(bench: Bench, work: Work) -> list[object]:
    """At the smallest radius. Denser rows have more pairs, so their number is shown too."""
    runs = []
    for rows in [round(work.rows * bench.scale * factor) for factor in (1, 10)]:
        files = work.inputs(np.random.default_rng(1), bench.work, rows)
        runs.append(work.ours(bench, files, work.radii[0]))
    small, large = runs
    ratios = [
        large.json()[work.counted] / small.json()[work.counted],
        large.seconds / small.seconds,
        large.peak_bytes / small.peak_bytes,
    ]
    return [work.name, work.radii[0], f"{large.seconds:.2f}", *(f"{it:.1f}" for it in ratios)]


def widen(bench: Bench) -> list[object]:
    """The radius of PDQ beside a narrow one, on more hashes than FAISS takes in the time."""
    work = next(works())
    files = work.inputs(np.random.default_rng(1), bench.work, round(work.rows * bench.scale))
    narrow, wide = (work.ours(bench, files, radius).seconds for radius in (8, 31))
    bench.at_most("a million hashes: radius 31 over radius 8", wide / narrow, 15)
    return [f"{narrow:.3f}", f"{wide:.3f}", f"{wide / narrow:.1f}"]


def run(bench: Bench) -> None:
    bench.table("A million hashes, seconds", ["radius 8", "radius 31", "ratio"], [widen(bench)])
    header = ["work", "rows", "radius", "answer", "cellgraph", "peer", "its call", "MiB"]
    rows = (row for work in works() for row in compare(bench, work))
    bench.table("Neighbours at any radius, seconds", header, rows)
    header = ["work", "radius", "seconds", "answer grows", "time grows", "memory grows"]
    bench.table(
        "Ten times the rows", header, (grow(bench, work) for work in works() if work.radii[0] < 31)
    )
