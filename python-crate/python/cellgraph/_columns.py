"""Each row's count and group, and the columns of a table that hold those and the vectors."""

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._frames import Frame, as_frame, exact, listed

# Above this, floats skip whole numbers.
_EXACT = 2**53


class Groups(NamedTuple):
    columns: list[str]
    table: str
    """A list in JSON: the values of each group, one group after another."""
    of_row: NDArray[np.uint32]


def is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, (float, np.floating)) and bool(value != value)


def names_of(wanted: Any) -> str | None:
    """Columns of a file as the library takes them, or None for anything but names or numbers."""
    if isinstance(wanted, (str, int)):
        return str(wanted)
    if isinstance(wanted, (list, tuple)) and wanted and all(isinstance(it, str) for it in wanted):
        return ",".join(wanted)
    return None


def split_frame(frame: Frame, column: Any, counts: Any, groups: Any) -> tuple[Any, ...]:
    """The vectors, their columns, the counts and the groups. The last two may name columns."""
    others = []
    if isinstance(counts, (str, int)):
        if len(others := frame.find(counts)) != 1:
            raise ValueError("counts takes one column")
        counts = exact(frame[others[0]])
    is_names = isinstance(groups, (list, tuple)) and (
        len(groups) != len(frame)
        or all(isinstance(it, str) and it in frame.labels for it in groups)
    )
    if is_names or isinstance(groups, (str, int)):
        names = frame.find(groups)
        groups, others = _Named({name: frame[name] for name in names}), others + names
    chosen = (
        [it for it in frame.labels if it not in others] if column is None else frame.find(column)
    )
    if not chosen and len(frame):
        raise ValueError(f"{frame.name}: no column is left for the vectors")
    if len(chosen) == 1:
        values = exact(frame[chosen[0]])
        return values if values.dtype.kind in "OUS" else values[:, None], chosen, counts, groups
    values = frame.values(chosen)
    if column is None and any(isinstance(it, str) and len(it) > 1 for it in values[:8].flat):
        raise ValueError(f"{frame.name}: choose the vectors with `column`, among {listed(chosen)}")
    return values, chosen, counts, groups


class _Named(dict[Any, Any]):
    """Columns by their names."""


def _index(data: Any) -> Any:
    """That of a pandas Series or DataFrame. A list has a method of this name."""
    index = getattr(data, "index", None)
    return index if hasattr(index, "get_indexer") else None


def is_tally(data: Any) -> bool:
    """Whether it is a Series of whole numbers under words, as `value_counts` gives."""
    index = _index(data)
    is_series = index is not None and data.ndim == 1 and data.dtype.kind in "iu"
    return is_series and len(index) > 0 and isinstance(index[0], str)


def split_tally(data: Any) -> tuple[list[Any], list[Any]]:
    """The vectors and the counts of a mapping, unless it is likelier one from names to hashes."""
    keys, values = map(list, zip(*data.items(), strict=True)) if len(data) else ([], [])
    if not hasattr(data, "most_common"):
        for key, value in zip(keys, values, strict=True):
            is_file = isinstance(key, str) and ("/" in key or key[-5:-1].count(".") == 1)
            if not isinstance(value, (int, float, np.number)) or value >= 1 << 32 or is_file:
                raise ValueError(
                    f"data: {key!r:.40} and {value!r:.40} may be a name and its hash, or a vector "
                    "and its count; pass the values alone, or the keys with the values as `counts`"
                )
    return keys, values


def aligned(name: str, values: Any, owner: Any, vectors: Any) -> Any:
    """Counts or groups in the order of the rows of `owner`, if they have labels of their own."""
    index, own = _index(values), _index(owner)
    if isinstance(values, Mapping) and not isinstance(values, _Named):
        keys, items = list(values), np.fromiter(values.values(), object)
    elif index is not None and not (own is not None and index.equals(own)):
        keys, items = index.tolist(), values.iloc
    else:
        return values
    if own is None and index is not None and keys == list(range(len(keys))):
        return values
    place = {key: at for at, key in enumerate(keys)}
    is_listed = isinstance(vectors, (list, tuple)) or getattr(vectors, "ndim", 1) == 1
    words = list(vectors) if is_listed and hasattr(vectors, "__len__") else []
    for labels in [[] if own is None else own.tolist(), words]:
        is_keyed = len(labels) == len(keys) and all(isinstance(it, Hashable) for it in labels)
        if is_keyed and len(place) == len(keys) and set(labels) == place.keys():
            taken = items[[place[label] for label in labels]]
            return list(taken) if isinstance(values, Mapping) else taken
    # Rows that were filtered keep their order.
    is_ordered = index is not None and index.dtype.kind in "iu" and index.is_monotonic_increasing
    if own is None and is_ordered:
        return values
    raise ValueError(
        f"{name}: its labels are neither the data's index nor its distinct vectors; "
        "to go by position, pass an array"
    )


def _as_array(name: str, values: Any) -> NDArray[Any]:
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise ValueError(f"{name} needs a value for each row; only a table has named columns")
    return exact(values if hasattr(values, "__array__") else list(values))


def as_counts(counts: Any, rows: list[int]) -> NDArray[np.uint64]:
    """The `rows` that have no vector need no count."""
    array = _as_array("counts", counts)
    if rows and array.ndim == 1 and len(array) > rows[-1]:
        array = array.copy()
        array[rows] = 0
    if array.ndim != 1:
        raise ValueError(f"counts must be one number for each row, not the shape {array.shape}")
    if array.dtype.kind not in "biu" or (array.size and array.min() < 0):
        for row in np.flatnonzero(~_are_counts(array))[:1]:
            cause = f"{array.item(row)!r:.40} is not a count, a whole number from 0 up"
            raise ValueError(f"counts: row {row + 1}: {cause}")
    return np.require(array, np.uint64, ["C", "A"])


def _are_counts(array: NDArray[Any]) -> NDArray[np.bool_]:
    def is_count(it: Any) -> bool:
        if isinstance(it, (int, np.integer)):
            return bool(0 <= it < 2**64)
        return isinstance(it, float) and it.is_integer() and 0 <= it <= _EXACT

    if array.dtype.kind in "if":
        return np.asarray((array >= 0) & (array.astype(float) <= _EXACT) & (array == array.round()))
    return np.fromiter(map(is_count, array.tolist()), bool, len(array))


def as_groups(groups: Any) -> Groups:
    """From a value or a tuple of values for each row. They are compared as text."""
    columns = None
    if (frame := as_frame("groups", groups)) is not None:
        groups = _Named({label: frame[label] for label in frame.labels})
    if isinstance(groups, _Named):
        columns, lists = list(map(str, groups)), [exact(it).tolist() for it in groups.values()]
        rows = lists[0] if len(lists) == 1 else list(zip(*lists, strict=True))
    elif isinstance(groups, (list, tuple)):
        rows = groups
    else:
        name = getattr(groups, "name", None)
        columns = [name] if isinstance(name, str) and name else None
        rows = _as_array("groups", groups).tolist()
    if rows and isinstance(rows[0], (list, np.ndarray)):
        rows = list(map(tuple, rows))
    numbers = {group: number for number, group in enumerate(dict.fromkeys(rows))}
    of_row = np.fromiter(map(numbers.__getitem__, rows), np.uint32, len(rows))
    lines = [group if isinstance(group, tuple) else (group,) for group in numbers]
    width = len(lines[0]) if lines else len(columns or "?")
    for number, line in enumerate(lines):
        if len(line) != width:
            row = np.argmax(of_row == number) + 1
            raise ValueError(f"groups: row {row}: the values are not as many as the first row's")
    if not columns or len(columns) != width:
        columns = ["group"] if width == 1 else [f"group{n + 1}" for n in range(width)]
    return Groups(columns, json.dumps([_spell(it) for line in lines for it in line]), of_row)


def _spell(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    # pandas turns a column of integers into floats at the least provocation.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
