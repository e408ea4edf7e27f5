"""The rows of an input beside their answers, as `--table` writes them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._frames import as_frame, exact
from ._options import optional

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?|")


class Columns(NamedTuple):
    """A copy of the rows of an input."""

    names: list[Any]
    values: list[Any]
    vectors: list[int]
    """The columns that hold the vectors."""
    labels: Any = None
    """The index of a pandas object."""


def of_file(names: list[str], vectors: list[int], values: list[list[str]]) -> Columns:
    """A column other than the vectors becomes numbers if that loses no digit."""

    def typed(column: int, texts: list[str]) -> Any:
        if column in vectors or not any(texts) or not all(map(_NUMBER.fullmatch, texts)):
            return [text or None for text in texts]
        return optional("pandas").to_numeric(texts)

    return Columns(names, [typed(*column) for column in enumerate(values)], vectors)


def of_data(data: Any, column: Any) -> Columns | None:
    """None for a file, and for data whose rows are only their vectors."""
    index = getattr(data, "index", None)
    labels = index if hasattr(index, "get_indexer") else None
    if (frame := as_frame("data", data)) is not None:
        copy = _copy if labels is not None else lambda values: exact(values).copy()
        vectors = [frame.labels.index(label) for label in column]
        return Columns(frame.labels, [copy(frame[it]) for it in frame.labels], vectors, labels)
    if labels is not None:
        return Columns(["vector" if data.name is None else data.name], [_copy(data)], [0], labels)
    if isinstance(data, (list, tuple)) and not (data and hasattr(data[0], "shape")):
        return Columns(["vector"], [list(data)], [0])
    return None


def _copy(series: Any) -> Any:
    return series.array.copy()


def _at(values: Any, places: NDArray[np.int64]) -> Any:
    """The values at some places, and a missing one for -1."""
    pandas = optional("pandas")
    if type(values) is pandas.arrays.NumpyExtensionArray:
        values = values.to_numpy()
    is_plain = isinstance(values, np.ndarray) and values.dtype.kind in "iub"
    array = pandas.array(values) if is_plain else pandas.Series(values).array
    return array.take(places, allow_fill=True)


def _numbers(values: NDArray[Any], places: NDArray[np.int64]) -> Any:
    return values[places] if (places >= 0).all() else _at(values, places)


def _beside(rows: Columns, added: dict[str, Any]) -> Any:
    names: list[Any] = []
    for name in rows.names:
        while name in added or (name in rows.names and name != rows.names[len(names)]):
            name = f"input_{name}"
        names.append(name)
    table = optional("pandas").DataFrame(dict(enumerate([*rows.values, *added.values()])))
    table.columns = [*names, *added]
    return table if rows.labels is None else table.set_axis(rows.labels)


def _signed(labels: NDArray[np.uint32]) -> NDArray[np.int64]:
    return np.where(labels == np.iinfo(np.uint32).max, -1, labels.astype(np.int64))


def clustered(
    rows: Columns | None,
    labels: NDArray[np.uint32],
    cells: dict[str, NDArray[np.str_]],
    counts: NDArray[np.uint64],
    clusters: NDArray[np.uint32],
) -> Any:
    """`cells` has each cell's vector, and then its group."""
    of_row, words = _signed(labels), cells["vector"]
    order = np.lexsort((~counts, clusters))
    starts = np.flatnonzero(np.diff(clusters[order].astype(np.int64), prepend=-1))
    sums = np.add.reduceat(counts[order], starts) if len(starts) else counts
    added = {
        "cell": _numbers(np.arange(len(words)), of_row),
        "cluster": _numbers(clusters.astype(np.int64), of_row),
        "representative": _at(words[order[starts]][clusters], of_row),
        "cluster_count": _numbers(sums[clusters], of_row),
    }
    return _beside(
        rows or Columns([*cells], [_at(it, of_row) for it in cells.values()], [0]), added
    )


def matched(
    queries: Columns,
    words: NDArray[np.str_],
    nearest: NDArray[np.int64],
    nearness: NDArray[np.int64],
    rows: tuple[Columns, NDArray[np.uint32]] | None,
) -> Any:
    """`nearness` has each query's distance, or -1, and its ties. `rows` made the cells."""
    distances, ties = nearness.T
    found = np.where(distances < 0, -1, np.arange(len(distances)))
    added = {"match": _at(words, nearest), "distance": _at(distances, found), "ties": ties}
    if rows is not None:
        table, of_row = rows[0], _signed(rows[1])
        # One more place, for the rows without a cell, and for the queries without a match.
        first = np.full(len(words) + 1, len(of_row))
        np.minimum.at(first, of_row, np.arange(len(of_row)))
        first[-1] = -1
        for column, (name, values) in enumerate(zip(table.names, table.values, strict=True)):
            if column not in table.vectors:
                added[f"match_{name}"] = _at(values, first[nearest])
    return _beside(queries, added)
