"""The columns of a data frame, and each row's count and group."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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


def is_frame(data: Any) -> bool:
    """Whether it is a table of named columns, as pandas and polars have them."""
    return hasattr(type(data), "columns") and hasattr(type(data), "to_numpy")


def names_of(wanted: Any) -> str | None:
    """Columns of a file as the library takes them, or None for anything but names or numbers."""
    if isinstance(wanted, (str, int)):
        return str(wanted)
    if isinstance(wanted, (list, tuple)) and wanted and all(isinstance(it, str) for it in wanted):
        return ",".join(wanted)
    return None


def split_frame(name: str, frame: Any, column: Any, counts: Any, groups: Any) -> tuple[Any, ...]:
    """The vectors, their columns, the counts and the groups. The last two may name columns."""
    known, others = list(frame.columns), []
    if isinstance(counts, (str, int)):
        others += _find(name, counts, known)
        counts = frame[others[0]] if len(others) == 1 else frame[others]
    is_names = isinstance(groups, (list, tuple)) and (
        len(groups) != len(frame) or all(isinstance(it, str) and it in known for it in groups)
    )
    if is_names or isinstance(groups, (str, int)):
        names = _find(name, groups, known)
        groups, others = frame[names], others + names
    if column is not None:
        chosen = _find(name, column, known)
    else:
        chosen = [it for it in known if it not in others]
    if not chosen and len(frame):
        raise ValueError(f"{name}: no column is left for the vectors")
    values = np.asarray(frame if chosen == known else frame[chosen])
    first = values[0] if len(values) else []
    if len(first) == 1 and values.dtype.kind in "OU":
        return values[:, 0], chosen, counts, groups
    if column is None and any(isinstance(it, str) and len(it) > 1 for it in first):
        raise ValueError(f"{name}: choose the vectors with `column`, among {_listed(chosen)}")
    return values, chosen, counts, groups


def if_present(wanted: Any, frame: Any) -> Any:
    """Those columns if the frame has them, and else None."""
    try:
        return None if wanted is None else _find("", wanted, list(frame.columns))
    except ValueError:
        return None


def _find(name: str, wanted: Any, known: list[Any]) -> list[Any]:
    """A label, a list of them, labels with commas between them, or a run `FIRST..LAST`."""
    if isinstance(wanted, (list, tuple)):
        return [label for part in wanted for label in _find(name, part, known)]
    if wanted in known:
        return [wanted]
    if isinstance(wanted, str) and "," in wanted:
        return _find(name, wanted.split(","), known)
    if isinstance(wanted, str) and ".." in wanted:
        first, last = (known.index(it) for it in _find(name, wanted.split("..", 1), known))
        return known[first : last + 1]
    raise ValueError(f"{name}: there is no column {wanted!r:.40}; there are {_listed(known)}")


def _listed(labels: list[Any]) -> str:
    return ", ".join(f"{label!r:.40}" for label in labels[:12]) + ", ..." * (len(labels) > 12)


def _as_array(name: str, values: Any) -> NDArray[Any]:
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise ValueError(f"{name} needs a value for each row; only a table has named columns")
    return np.asarray(values if hasattr(values, "__array__") else list(values))


def as_counts(counts: Any) -> NDArray[np.uint64]:
    array = _as_array("counts", counts)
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
    if is_frame(groups):
        columns = list(map(str, groups.columns))
        lists = [groups[label].to_list() for label in groups.columns]
        rows = lists[0] if len(lists) == 1 else list(zip(*lists, strict=True))
    elif isinstance(groups, (list, tuple)):
        rows = groups
    else:
        name = getattr(groups, "name", None)
        columns = [name] if isinstance(name, str) and name else None
        has_list = hasattr(groups, "to_list")
        rows = groups.to_list() if has_list else _as_array("groups", groups).tolist()
    if rows and isinstance(rows[0], (list, np.ndarray)):
        rows = list(map(tuple, rows))
    numbers = {group: number for number, group in enumerate(dict.fromkeys(rows))}
    of_row = np.fromiter(map(numbers.__getitem__, rows), np.uint32, len(rows))
    lines = [group if isinstance(group, tuple) else (group,) for group in numbers]
    width = len(lines[0]) if lines else len(columns or "?")
    for number, line in enumerate(lines):
        if len(line) != width or any(map(is_missing, line)):
            row = np.argmax(of_row == number) + 1
            raise ValueError(f"groups: row {row}: a value is missing, or is one too many")
    if not columns or len(columns) != width:
        columns = ["group"] if width == 1 else [f"group{n + 1}" for n in range(width)]
    return Groups(columns, json.dumps([_spell(it) for line in lines for it in line]), of_row)


def _spell(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    # pandas turns a column of integers into floats at the least provocation.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
