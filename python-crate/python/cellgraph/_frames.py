"""The tables of pandas, polars and Arrow, and the columns that a keyword picks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_CONSTANTS = ("b", "bias", "offset", "intercept", "constant", "const")
_INDICES = ("", "#", "id", "idx", "index", "row", "name", "sample", "unnamed: 0")


class Frame:
    """A table of named columns, whichever library holds it."""

    def __init__(self, name: str, table: Any) -> None:
        self.name, self.table = name, table
        self._is_arrow = hasattr(type(table), "column_names")
        self.labels: list[Any] = list(table.column_names if self._is_arrow else table.columns)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, label: Any) -> Any:
        if self.labels.count(label) > 1:
            raise ValueError(f"{self.name}: several columns are called {label!r:.40}")
        return self.table[label]

    def values(self, labels: list[Any]) -> NDArray[Any]:
        """Some columns as a 2-D array."""
        if self._is_arrow:
            columns = [exact(self[label]) for label in labels]
            return np.column_stack(columns) if columns else np.empty((len(self), 0))
        return np.asarray(self.table if labels == self.labels else self.table[labels])

    def find(self, wanted: Any) -> list[Any]:
        """A label, a list of them, labels with commas between them, or a run `FIRST..LAST`."""
        if isinstance(wanted, (list, tuple)):
            return [label for part in wanted for label in self.find(part)]
        if wanted in self.labels:
            return [wanted]
        if isinstance(wanted, str):
            alike = [it for it in self.labels if str(it).strip().lower() == wanted.strip().lower()]
            if len(alike) == 1:
                return alike
            if "," in wanted:
                return self.find(wanted.split(","))
            if ".." in wanted:
                first, last = (self.labels.index(it) for it in self.find(wanted.split("..", 1)))
                run = self.labels[min(first, last) : max(first, last) + 1]
                return run if first <= last else run[::-1]
        known = listed(self.labels)
        raise ValueError(f"{self.name}: there is no column {wanted!r:.40}; there are {known}")

    def if_present(self, wanted: Any) -> list[Any] | None:
        try:
            return None if wanted is None else self.find(wanted)
        except ValueError:
            return None


def as_frame(name: str, data: Any) -> Frame | None:
    """The table that `data` is, if it is one. A lazy one is collected."""
    if isinstance(data, Frame):
        return data
    kind = type(data)
    if hasattr(kind, "collect") and hasattr(kind, "columns"):
        return Frame(name, data.collect())
    if hasattr(kind, "read_all"):
        return Frame(name, data.read_all())
    is_table = hasattr(kind, "columns") and hasattr(kind, "to_numpy")
    return Frame(name, data) if is_table or hasattr(kind, "column_names") else None


def has_nulls(column: Any) -> bool:
    """Whether numpy would turn its integers into floats, or its gaps into values."""
    nulls = getattr(column, "null_count", None)
    if nulls is not None:
        return bool(nulls() if callable(nulls) else nulls)
    return not isinstance(getattr(column, "dtype", None), np.dtype) and bool(
        getattr(column, "hasnans", False)
    )


def exact(column: Any) -> NDArray[Any]:
    """A column as an array, in which no integer has been through a float."""
    if not has_nulls(column):
        return np.asarray(column)
    items = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return np.fromiter(items, object, len(items))


def listed(labels: list[Any]) -> str:
    return ", ".join(f"{label!r:.40}" for label in labels[:12]) + ", ..." * (len(labels) > 12)


def plane_rows(source: Any, constant: Any, column: Any) -> NDArray[Any]:
    """Rows `b a1 .. ad` from an array or a frame, by the rules of a table of planes."""
    frame = as_frame("planes", source)
    if frame is None:
        if constant is not None or column is not None:
            raise ValueError("planes: only a table has columns for `constant` and `column`")
        return np.asarray(source)
    labels = frame.labels[bool(frame.labels) and str(frame.labels[0]).lower() in _INDICES :]
    names = [str(label).lower() for label in labels]
    known = _CONSTANTS["c" in names :]
    named = [label for label, name in zip(labels, names, strict=True) if name in known]
    if constant is None and column is None and names == list(map(str, range(len(names)))):
        return frame.values(labels)
    if len(constants := named if constant is None else frame.find(constant)) != 1:
        raise ValueError(f"planes: say with `constant` which column holds b: {listed(labels)}")
    slopes = [it for it in (labels if column is None else frame.find(column)) if it != constants[0]]
    for label in slopes if column is None and len(frame) > 2 else []:
        values = np.asarray(frame[label])
        if values.dtype.kind in "iu" and values[0] in (0, 1) and (np.diff(values) == 1).all():
            raise ValueError(f"planes: {label!r} may only number the rows; choose with `column`")
    return frame.values(constants + slopes)
