"""Reading vectors written as lines of 0 and 1, beside `wc -l`."""

import numpy as np

from harness import Bench, median, require
from workloads import WORKLOADS


def run(bench: Bench) -> None:
    workload = WORKLOADS["rotations"]
    packed = workload.make(bench.scale / 2)
    text, array = bench.work / "rows.txt", bench.work / "rows.npy"
    np.save(array, packed)
    digits = np.unpackbits(packed, axis=1) + np.uint8(ord("0"))
    np.pad(digits, [(0, 0), (0, 1)], constant_values=ord("\n")).tofile(text)

    from_text, from_array = bench.work / "from-text.npy", bench.work / "from-array.npy"
    ours = bench.cellgraph("build", text, "--edges", from_text)
    bench.unmeasured([bench.binary, "build", array, "--bits", workload.bits, "--edges", from_array])
    require(from_text.read_bytes() == from_array.read_bytes(), "text gives other edges than .npy")
    counting = median(bench.once(["wc", "-l", text]).succeeded() for _ in range(bench.repeats))

    gigabytes, reading = text.stat().st_size / 1e9, ours.json()["seconds"]["read"]
    times = {"`wc -l`": counting.seconds, "stage `read`": reading, "whole process": ours.seconds}
    bench.table(
        f"Text input, {gigabytes:.2f} GB",
        ["", "seconds", "GB/s"],
        ([name, f"{seconds:.3f}", f"{gigabytes / seconds:.1f}"] for name, seconds in times.items()),
    )
    bench.at_least("text: GB/s of the whole process", gigabytes / ours.seconds, 1)
    text.unlink()
