"""What the benchmark suites share: measured runs, tables and targets."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"

Command = Sequence[str | Path | int | float]


@dataclass(frozen=True)
class Run:
    """One whole process."""

    seconds: float
    peak_bytes: int
    status: int
    stdout: str
    stderr: str

    def json(self) -> Any:
        return json.loads(self.stdout)

    def succeeded(self) -> "Run":
        require(self.status == 0, f"exit status {self.status}: {self.stderr}")
        return self


def require(condition: bool, complaint: str) -> None:
    """A wrong answer ends the benchmark: its time would mean nothing."""
    if not condition:
        sys.exit(f"benchmark failed: {complaint}")


def median(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda run: run.seconds)
    return ordered[len(ordered) // 2]


def self_timed(runs: Iterable[Run]) -> Run:
    """The median of a peer's runs, with the seconds that it reports in place of its process's."""
    return median(replace(run, seconds=run.json()["seconds"]) for run in runs)


def reference_folder() -> Path | None:
    """The outside data, where there is some."""
    folder = os.environ.get("CELLGRAPH_REFERENCE")
    return Path(folder) if folder else None


@dataclass
class Bench:
    binary: Path
    work: Path
    """A folder for inputs and outputs."""
    scale: float = 1.0
    """Multiplies the sizes. The targets are set for 1."""
    repeats: int = 7
    seconds_cap: int = 30
    memory_cap: int = 14 << 30
    targets: list[tuple[str, str, str, str]] = field(default_factory=list)

    def once(self, command: Command) -> Run:
        """Runs any command under the caps."""
        record = self.work / "record.json"
        launcher: Command = [HERE / "launch.py", record, self.seconds_cap, self.memory_cap]
        words = [sys.executable, "-S", *map(str, [*launcher, *command])]
        done = subprocess.run(words, capture_output=True, text=True, check=True)
        seconds, peak_bytes, status = json.loads(record.read_text())
        return Run(seconds, peak_bytes, status, done.stdout, done.stderr)

    def unmeasured(self, command: Command) -> None:
        """Runs a command whose answer is wanted however long it takes."""
        subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True)

    def cellgraph(self, *arguments: str | Path | int | float) -> Run:
        """The median of several successful runs, with `--json`."""
        command: Command = [self.binary, *arguments, "--json"]
        return median(self.once(command).succeeded() for _ in range(self.repeats))

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Prints Markdown, each row as soon as it is known."""
        print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
        for row in rows:
            print(f"| {' | '.join(map(str, row))} |", flush=True)

    def at_least(self, name: str, value: float, bound: float) -> None:
        self._target(name, value, f"at least {bound:g}", value >= bound)

    def at_most(self, name: str, value: float, bound: float) -> None:
        self._target(name, value, f"at most {bound:g}", value <= bound)

    def _target(self, name: str, value: float, bound: str, met: bool) -> None:
        self.targets.append((name, f"{value:.3g}", bound, "met" if met else "MISSED"))
