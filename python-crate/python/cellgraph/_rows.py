"""From whatever holds vectors to the bytes that the library reads."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _columns
from ._columns import Groups, is_missing
from ._frames import as_frame, exact
from ._options import file_name, whole

_SWITCHES = ("hex", "integers", "symbols", "keep_case", "keep_na", "skip_missing", "comments")


class Reading(NamedTuple):
    """How to read vectors. From `comments` on, they are for files only."""

    bits: int | None = None
    bit_order: str = "big"
    hex: bool = False
    integers: bool = False
    symbols: bool = False
    keep_case: bool = False
    keep_na: bool = False
    skip_missing: bool = False
    slice: Any = None
    comments: bool = True
    header: bool | None = None
    column: str | None = None
    counts: str | None = None
    groups: str | None = None
    constant: str | None = None
    query_column: str | None = None
    query_header: bool | None = None
    table: bool = False

    def checked(self) -> "Reading":
        if self.bit_order not in ("big", "little"):
            raise ValueError(f"bit_order must be 'big' or 'little', not {self.bit_order!r:.40}")
        for name in _SWITCHES:
            if not isinstance(value := getattr(self, name), (bool, np.bool_)):
                raise TypeError(f"{name} must be True or False, not {value!r:.40}")
        if self.hex and self.integers:
            raise ValueError("give only one of hex and integers")
        if self.symbols and (self.hex or self.integers or self.bits is not None):
            raise ValueError("symbols are not bits, so bits, hex and integers do not apply")
        if self.slice is None and self.bits is None:
            return self
        bits = None if self.bits is None else whole("bits", self.bits, 1)
        return self._replace(bits=bits, slice=None if self.slice is None else _ends(self.slice))


def _ends(part: Any) -> tuple[int, int | None]:
    """The first and the last letter of "A..B" or (A, B), from 1."""
    if isinstance(part, str) and re.fullmatch(r"\d*\.\.\d*", part):
        part = [int(end) if end else None for end in part.split("..")]
    if not isinstance(part, (list, tuple)) or len(part) != 2:
        raise TypeError(f"slice must be 'A..B' or (A, B), counted from 1, not {part!r:.40}")
    first, last = (None if end is None else whole("slice", end, 1) for end in part)
    return first or 1, last


class Table(NamedTuple):
    """The bytes of an array or, without a `dtype`, a line of text for each row."""

    name: str
    data: NDArray[np.uint8]
    dtype: str | None
    shape: tuple[int, ...]
    is_fortran_order: bool = False
    groups: Groups | None = None
    parts: int = 1
    """The words in each line, with tabs between them."""
    missing: Sequence[int] = ()
    """The rows that only stand in for a missing one."""


class Source(NamedTuple):
    rows: str | Table
    """A file, or rows in memory."""
    reading: Reading
    counts: NDArray[np.uint64] | None
    column: Any
    """Where the vectors are, in a table."""
    is_integers: bool = False
    """Whether each vector was one integer."""


def source(
    name: str, data: Any, reading: Reading, bits: int | None, column: Any, counts: Any, groups: Any
) -> Source:
    """`bits` is the length of the vectors, if they are known to be bits."""
    rows: str | Table
    if isinstance(data, (str, os.PathLike)):
        names = [_columns.names_of(it) for it in (column, counts, groups)]
        if (column is not None and not names[0]) or (groups is not None and not names[2]):
            raise ValueError("with a file, column and groups must name its columns")
        rows, counts = file_name(data), None if names[1] else counts
        reading = reading._replace(column=names[0], counts=names[1], groups=names[2])
        return Source(
            rows, reading, None if counts is None else _columns.as_counts(counts, []), column
        )
    owner = data
    if (frame := as_frame(name, data)) is not None:
        owner = frame.table
        data, column, counts, groups = _columns.split_frame(frame, column, counts, groups)
    elif column is not None:
        raise ValueError(f"{name} is not a table, so it has no column {column!r:.40}")
    if hasattr(data, "tocoo") and bits in (None, data.shape[-1]) and not reading.symbols:
        rows, missing = _of_sparse(name, data), list[int]()
        reading = reading._replace(bits=data.shape[1], bit_order="big")
    else:
        if type(data) is not np.ndarray and not isinstance(data, (list, tuple)):
            data = _plain(name, data, bits, reading.skip_missing)
        filled, missing = _filled(data) if reading.skip_missing else (data, [])
        rows, reading = _table(name, filled, reading, bits)
    if groups is not None:
        groups = _columns.as_groups(_columns.aligned("groups", groups, owner, data))
    if counts is not None:
        counts = _columns.as_counts(_columns.aligned("counts", counts, owner, data), missing)
    if groups is not None or missing:
        rows = rows._replace(groups=groups, missing=missing)
    is_integers = bool(bits) and np.dtype(rows.dtype or "U").kind in "iu" and rows.shape[1:] < (2,)
    return Source(rows, reading, counts, column, is_integers or reading.integers)


def _filled(data: Any) -> tuple[Any, list[int]]:
    """The data with a row that is there in place of each that is not, and the numbers of those."""

    def has_gap(item: Any) -> bool:
        is_row = isinstance(item, (list, tuple))
        return any(map(is_missing, item)) if is_row else is_missing(item)

    if isinstance(data, np.ndarray) and data.dtype.kind not in "OT":
        return data, []
    items = data.tolist() if isinstance(data, np.ndarray) else data
    gaps = list(map(has_gap, items))
    stand_in = next((item for item, gap in zip(items, gaps, strict=True) if not gap), "")
    filled = [stand_in if gap else item for item, gap in zip(items, gaps, strict=True)]
    return filled, np.flatnonzero(gaps).tolist()


def _table(name: str, data: Any, reading: Reading, bits: int | None) -> tuple[Table, Reading]:
    if isinstance(data, np.ndarray):
        is_words = data.dtype.kind == "U" and data.ndim == 2 and data.itemsize > 4
        if (data.dtype.kind not in "OT" and not is_words) or data.ndim == 0:
            return _of_array(name, data), reading
        data = data.tolist()
    first = data[0] if data else ""
    if isinstance(first, str):
        return _of_strings(name, data), reading
    _ensure_alike(name, data)
    if is_image_hash(first):
        array = _stacked(name, [item.hash.ravel() for item in data], None)
        reading = reading._replace(bits=array.shape[1], hex=True, bit_order="big", integers=False)
        return _of_array(name, np.packbits(array, axis=1)), reading
    if isinstance(first, (bytes, bytearray)):
        is_text = reading.hex or reading.integers
        if bits and not is_text and set(map(len, data)) == {(bits + 7) // 8}:
            return _of_array(name, _packed(name, b"".join(data), bits)), reading
        return _of_strings(name, [item.decode("latin-1") for item in data]), reading
    if bits and _kind(first) == "an integer" and int in set(map(type, data)):
        # Python's integers have no width, and so cannot be packed bits.
        return _of_integers(name, data), reading._replace(hex=False, integers=True)
    array = _stacked(name, data, bits)
    if array.dtype.kind == "U" and array.ndim == 2 and array.shape[1] > 1 and array.itemsize > 4:
        table = _of_strings(name, ["\t".join(row) for row in array.tolist()])
        return table._replace(parts=array.shape[1]), reading
    return _of_array(name, array), reading


def is_image_hash(item: Any) -> bool:
    return not hasattr(item, "__array__") and isinstance(getattr(item, "hash", None), np.ndarray)


def _of_sparse(name: str, matrix: Any) -> Table:
    """Packs a SciPy matrix of 0 and 1 from its entries."""
    if matrix.ndim != 2 or not matrix.shape[1]:
        raise ValueError(f"{name}: the shape is {matrix.shape}, but a vector is a row of a matrix")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    for at in np.flatnonzero((entries.data != 0) & (entries.data != 1))[:1]:
        cause = f"element {entries.col[at] + 1} is {entries.data[at]}, which is not a bit"
        raise ValueError(f"{name}: row {entries.row[at] + 1}: {cause}; or pass symbols=True")
    packed = np.zeros((matrix.shape[0], (matrix.shape[1] + 7) // 8), np.uint8)
    masks = np.where(entries.data != 0, 128 >> (entries.col & 7), 0).astype(np.uint8)
    np.bitwise_or.at(packed, (entries.row, entries.col >> 3), masks)
    return _of_array(name, packed)


def _plain(name: str, data: Any, bits: int | None, skips: bool) -> NDArray[Any] | list[Any]:
    if isinstance(data, (bytes, bytearray)):
        return _packed(name, data, bits)
    if isinstance(data, np.ndarray) and np.ma.is_masked(data):
        if skips:
            return list(data.tolist())
        row = np.argwhere(np.atleast_1d(np.ma.getmaskarray(data)))[0][0]
        raise ValueError(f"{name}: row {row + 1}: a value is masked")
    if hasattr(data, "toarray"):
        return np.asarray(data.toarray())
    if hasattr(data, "__array__") or isinstance(data, memoryview):
        return exact(data)
    if isinstance(data, Iterable) and not isinstance(data, Mapping):
        return list(data)
    raise TypeError(f"{name} must be an array, strings, a table or a path, not {_kind(data)}")


def _packed(name: str, data: bytes | bytearray, bits: int | None) -> NDArray[np.uint8]:
    if not bits:
        raise ValueError(f"{name}: bytes are read as packed rows, so give their length as `bits`")
    if len(data) % (width := (bits + 7) // 8):
        raise ValueError(f"{name}: {len(data)} bytes are not whole rows of {bits} bits")
    return np.frombuffer(data, np.uint8).reshape(-1, width)


def _of_array(name: str, array: NDArray[Any]) -> Table:
    if array.dtype.kind == "O":
        raise TypeError(f"{name} must hold vectors, not {_kind(array.item())}")
    if array.ndim == 1 and array.dtype.kind == "f" and np.isnan(array).any():
        raise ValueError(f"{name}: row {np.isnan(array).argmax() + 1}: the value is missing")
    is_fortran_order = array.flags.fnc and array.ndim < 3
    flat = array.ravel("F" if is_fortran_order else "C")
    return Table(name, flat.view(np.uint8), array.dtype.str, array.shape, is_fortran_order)


def _of_strings(name: str, strings: Sequence[Any]) -> Table:
    try:
        text = "\n".join([*strings, ""])
    except TypeError:
        _ensure_alike(name, strings)
        raise
    if text.count("\n") != len(strings) or "\r" in text:
        row = next(row for row, it in enumerate(strings, 1) if "\n" in it or "\r" in it)
        raise ValueError(f"{name}: row {row}: {strings[row - 1]!r:.40} has a line end in it")
    return Table(name, np.frombuffer(text.encode(), np.uint8), None, (len(strings),))


def _of_integers(name: str, numbers: Sequence[Any]) -> Table:
    if min(numbers) >= 0 and max(numbers) < 1 << 64:
        return _of_array(name, np.array(numbers, np.uint64))
    return _of_strings(name, list(map(str, numbers)))


def _stacked(name: str, rows: Sequence[Any], bits: int | None) -> NDArray[Any]:
    """Rows that are lists or arrays of their own."""
    if _kind(rows[0]) != "a sequence":
        array = np.array(rows)
        if array.dtype.kind == "O":
            advice = "; give the length of a hash as `bits`" if type(rows[0]) is int else ""
            raise ValueError(f"{name}: row 1: {_kind(rows[0])} is not a vector{advice}")
        return array
    if len(set(map(len, rows))) > 1:
        row, length = next((n, len(it)) for n, it in enumerate(rows, 1) if len(it) != len(rows[0]))
        cause = f"the row has {length} positions, but the first has {len(rows[0])}"
        raise ValueError(f"{name}: row {row}: {cause}")
    array = np.array(rows)
    if array.dtype.kind == "O":
        array = np.array(array.tolist())
    if array.dtype.kind in "OUS" and array.ndim == 2:
        # numpy would spell the numbers and the NaNs among strings.
        is_text = array.dtype.kind != "O" or isinstance(array.flat[0], (str, bytes))
        kind = (str, bytes) if is_text else (bool, int, float, np.generic)
        for row, values in enumerate(rows, 1):
            for value in values:
                if not isinstance(value, kind) or is_missing(value):
                    cause = "is missing" if is_missing(value) else "is unlike the others"
                    raise ValueError(f"{name}: row {row}: a value {cause}: {value!r:.40}")
    if array.dtype.kind == "O":
        raise ValueError(f"{name}: the rows must be lists of bits, bytes or letters")
    is_bytes = bits and array.shape[1:] == ((bits + 7) // 8,) and bits > 1
    if is_bytes and type(next(iter(rows[0]))) is int and (array == array.astype(np.uint8)).all():
        return array.astype(np.uint8)
    return array


def _ensure_alike(name: str, items: Sequence[Any]) -> None:
    """Refuses a missing value, and an item of another kind than the first."""
    samples = dict(zip(map(type, items), items, strict=True)).values()
    if len(set(map(_kind, samples))) == 1 and not any(map(is_missing, samples)):
        return
    for row, item in enumerate(items, 1):
        if is_missing(item):
            raise ValueError(f"{name}: row {row}: the value is missing; see `skip_missing`")
        if _kind(item) != _kind(items[0]):
            cause = f"this is {_kind(item)}, but the first row is {_kind(items[0])}"
            raise ValueError(f"{name}: row {row}: {cause}")


def _kind(item: Any) -> str:
    """What a message calls it."""
    if isinstance(item, str):
        return "a string"
    if isinstance(item, (bytes, bytearray)):
        return "bytes"
    if isinstance(item, (int, np.integer)) and not isinstance(item, bool):
        return "an integer"
    if isinstance(item, Sequence) or getattr(item, "ndim", 0) > 0:
        return "a sequence"
    return f"a value of type {type(item).__name__}"
