"""What the package can run on, and the paper's experiments."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native, _options
from ._options import Device, Path, Tuning, whole

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Sizes(NamedTuple):
    vectors: int | None
    pairwise_vectors: int
    length: int
    repeats: int
    seed: int


def devices() -> list[dict[str, Any]]:
    """The CPU, each GPU and the emulator, each with `device`, `usable` and `detail`."""
    return list(json.loads(_native.devices()))


def check_device(device: Device = "auto") -> dict[str, Any]:
    """Runs every kernel on a device, and compares with the CPU. "auto" is the first GPU.

    The result has the keys of `cellgraph devices --check --json`; `agree` is the verdict.
    """
    return dict(json.loads(_native.check_device(_options.engine(device, None).native)))


def bench(
    folder: Path = "cellgraph-bench",
    *,
    vectors: int | None = None,
    pairwise_vectors: int = 44_000,
    length: int = 96,
    repeats: int = 3,
    seed: int = 1,
    device: Device = "auto",
    **tuning: Unpack[Tuning],
) -> dict[str, Any]:
    """Repeats the paper's experiments, and gives the keys of `cellgraph bench --json`.

    Args:
        folder: Where the report, its CSV and its plots go.
        vectors: The most vectors; by default 44,000, or 4,000 on the emulator.
        pairwise_vectors: The most vectors for the algorithms that go through all pairs.
        length: The bits in a vector.
        repeats: Timed runs of each case that takes under a second; the median counts.
        seed: Chooses the vectors.
        device, **tuning: As for `build`; each holds in every experiment that does not vary it.
    """
    if "algorithm" in tuning:
        raise ValueError("bench compares all the algorithms")
    sizes = Sizes(
        None if vectors is None else whole("vectors", vectors),
        whole("pairwise_vectors", pairwise_vectors),
        whole("length", length),
        whole("repeats", repeats),
        whole("seed", seed, bits=64),
    )
    engine = _options.engine(device, tuning)
    return dict(json.loads(_native.bench(engine.native, _options.file_name(folder), sizes)))
