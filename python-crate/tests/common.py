"""What the tests share: an oracle, the command, and a fresh interpreter."""

import itertools
import json
import subprocess
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import cellgraph as cg

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def random_bits(rows: int, length: int, seed: int = 0) -> np.ndarray:
    """Rows near a few centres, so that they repeat and have neighbours."""
    rng = np.random.default_rng(seed)
    centres = rng.random((4, length)) < 0.5
    return centres[rng.integers(4, size=rows)] ^ (rng.random((rows, length)) < 1.5 / length)


def spelt(bits: np.ndarray) -> list[str]:
    return ["".join("01"[int(bit)] for bit in row) for row in bits]


def assert_graph_of(graph: cg.Graph, words: Sequence[str], radius: int = 1) -> None:
    """Compares with all pairs."""
    cells = sorted(set(words))
    edges = [
        [u, v]
        for (u, a), (v, b) in itertools.combinations(enumerate(cells), 2)
        if len(a) == len(b) and sum(map(str.__ne__, a, b)) <= radius
    ]
    assert graph.words.tolist() == cells
    assert graph.edges.tolist() == edges
    assert graph.words[graph.labels].tolist() == list(words)
    assert graph.counts.tolist() == [list(words).count(cell) for cell in cells]


def command(*arguments: object, status: int = 0) -> Any:
    words = [sys.executable, "-m", "cellgraph", *map(str, arguments), "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def script(source: str, *arguments: object) -> list[str]:
    """The command line that runs some code, with `cg` and `np` imported."""
    code = "import sys, numpy as np, cellgraph as cg\n" + textwrap.dedent(source)
    return [sys.executable, "-c", code, *map(str, arguments)]


def output_of(source: str, *arguments: object) -> str:
    words = script(source, *arguments)
    done = subprocess.run(words, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
