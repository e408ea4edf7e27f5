"""The command and the package give the same tables, from files and from frames."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.csv
import pytest

import cellgraph as cg
from common import EXAMPLES, ROOT, command

MISREAD = ROOT / "tests/formats/misread"
READERS = [
    Path,
    pd.read_csv,
    pl.read_csv,
    pl.scan_csv,
    pyarrow.csv.read_csv,
]


@pytest.fixture
def reads(tmp_path: Path) -> Path:
    rng = np.random.default_rng(2)
    umis = ["".join(rng.choice(list("ACG"), 4)) if row % 17 else None for row in range(1, 300)]
    columns = {"cell": rng.choice(["a", "b"], len(umis)), "umi": umis}
    pd.DataFrame({**columns, "n": rng.integers(1, 30, len(umis))}).to_csv(
        tmp_path / "reads.csv", index=False
    )
    return tmp_path / "reads.csv"


def assert_same(table: pd.DataFrame, file: Path) -> None:
    assert table.to_csv(index=False, lineterminator="\n") == file.read_text()


@pytest.mark.parametrize("read", READERS)
def test_rows_beside_their_clusters(reads: Path, read: Callable) -> None:
    written = reads.with_name("table.csv")
    options = ["--column=umi", "--counts=n", "--group-by=cell", "--skip-missing"]
    command("build", reads, *options, "--cluster-by=directional", "--table", written)
    keywords: dict[str, Any] = {"column": "umi", "counts": "n", "groups": "cell"}
    assert_same(
        cg.build(read(reads), skip_missing=True, table=True, **keywords).table("directional"),
        written,
    )
    with pytest.raises(ValueError, match="table=True"):
        cg.build(read(reads), skip_missing=True, **keywords).table()


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("ties", [None, "count", "none"])
def test_queries_beside_their_matches(reads: Path, read: Callable, ties: Any) -> None:
    asked, written = reads.with_name("asked.csv"), reads.with_name("table.csv")
    asked.write_text("id,seq\n1,ACGT\n2,\n3,TTTT\n4,AAAA\n5,NCCG\n")
    options = ["--column=umi", "--query-column=seq", "--skip-missing", "--radius=1"]
    command("lookup", reads, asked, *options, *[f"--ties={ties}"] * bool(ties), "--table", written)
    graph = cg.build(read(reads), column="umi", skip_missing=True, table=True)
    assert_same(graph.lookup_table(read(asked), 1, ties=ties, query_column="seq"), written)


def test_a_table_keeps_the_index_and_is_a_copy() -> None:
    frame = pd.DataFrame({"hash": ["9e41", "03fc", "9e43"], "size": [1, 2, 3]}, index=list("cab"))
    graph = cg.build(frame, column="hash", hex=True, table=True)
    frame.loc["c", "size"] = 9
    assert graph.table().loc["c"].tolist() == ["9e41", 1, 1, 1, "9e41", 2]
    assert graph.lookup_table(["9e40"], 1).iloc[0].tolist() == ["9e40", "9e41", 1, 0, 1]


def test_rows_that_are_only_vectors() -> None:
    graph = cg.build(np.array([[0, 1], [1, 1], [0, 1]]), radius=0)
    assert graph.table().to_numpy().tolist()[1:] == [["11", 1, 1, "11", 1], ["01", 0, 0, "01", 2]]
    assert graph.lookup_table(np.array([[0, 0]]), 1).iloc[0].tolist() == ["00", "01", 1, 0]
    assert len(cg.build([]).table()) == len(graph.lookup_table([])) == 0


@pytest.mark.parametrize("read", READERS)
def test_planes_by_their_names(read: Callable) -> None:
    for name, keyword, value, cells in [
        ("bias-last.csv", "constant", "biases", 8),
        ("neuron-column.csv", "column", ["w0", "w1"], 7),
    ]:
        with pytest.raises(ValueError, match=keyword):
            cg.build(read(MISREAD / name), planes=True)
        assert len(cg.build(read(MISREAD / name), planes=True, **{keyword: value})) == cells


def test_states_by_their_names() -> None:
    scene = cg.Scene(EXAMPLES / "warehouse.toml")
    path = pd.DataFrame({"pos_y": [6.5, 6.5], "pos_x": [0.5, 3.5]})
    assert scene.check(path).collision.obstacle == "bay"
    with pytest.raises(ValueError, match="unit"):
        scene.check(path.set_axis(["y (cm)", "x (cm)"], axis=1))
    assert cg.Scene(MISREAD / "pose-path.toml").check(pl.read_csv(MISREAD / "pose-path.csv")).free
