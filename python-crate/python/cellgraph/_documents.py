"""Dictionaries and matrices as the files that the library reads, which is also how they pickle."""

import contextlib
import io
import json
import math
import numbers
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._states import reals

_MAX_DEPTH = 16
# Above this, floats skip whole numbers.
_EXACT = 2**53


def scene_lines(value: Any, key: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """Lines of JSON, each with the key that it belongs to, such as `obstacle[0].ball`."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if depth > _MAX_DEPTH:
        raise ValueError(f"scene: {key:.80}: values are nested more than {_MAX_DEPTH} deep")
    if isinstance(value, Mapping):
        yield "{", key
        for number, (name, item) in enumerate(value.items()):
            inner = f"{key}.{name}" if key else str(name)
            yield f"{',' * (number > 0)}{json.dumps(str(name))}:", inner
            yield from scene_lines(item, inner, depth + 1)
        yield "}", key
    elif isinstance(value, (list, tuple)):
        yield "[", key
        for number, item in enumerate(value):
            yield "," * (number > 0), key
            yield from scene_lines(item, f"{key}[{number}]", depth + 1)
        yield "]", key
    else:
        yield _scalar(value, key), key


@contextlib.contextmanager
def by_keys(name: str, keys: Sequence[str]) -> Iterator[None]:
    """Names a key in place of a line of `scene_lines`, which the user has never seen."""
    try:
        yield
    except ValueError as error:
        place = re.match(name + r": line (\d+), column \d+", str(error))
        if not (keys and place):
            raise
        key, cause = keys[int(place[1]) - 1], str(error)[place.end() :]
        raise ValueError(f"{name}{': ' * bool(key)}{key}{cause}") from None


def lent(arrays: Sequence[NDArray[np.float64]]) -> list[tuple[list[int], NDArray[np.float64]]]:
    """The shape and the numbers of each."""
    return [(list(array.shape), array.ravel()) for array in arrays]


def _scalar(value: Any, key: str) -> str:
    if isinstance(value, os.PathLike):
        return json.dumps(os.fsdecode(value))
    if value is None or isinstance(value, (str, int)):
        return json.dumps(value)
    if not isinstance(value, (float, Decimal)):
        raise ValueError(f"scene: {key}: a value cannot be of type {type(value).__name__}")
    if math.isnan(value):
        raise ValueError(f"scene: {key}: NaN is not a number")
    return str(value) if math.isfinite(value) else f'"{float(value)}"'


def matrix_file(A: Any, b: Any) -> bytes:
    """Rows `b a1 .. ad`: a `.npy` file, or a table of fractions where floats would round."""
    slopes, constants = reals("A", A), reals("b", b)
    if slopes.ndim != 2 or slopes.shape[1] == 0:
        raise ValueError(f"A needs a row for each plane and a column for each axis: {slopes.shape}")
    if constants.shape not in [(len(slopes),), (len(slopes), 1)]:
        raise ValueError(f"b needs a number for each of {len(slopes)} rows: {constants.shape}")
    floats = np.column_stack([constants, slopes])
    if np.isfinite(floats).all() and not (_are_floats(A) and _are_floats(b)):
        rows = np.column_stack([np.asarray(b, object), np.asarray(A, object)])
        return "".join(" ".join(map(_fraction, row)) + "\n" for row in rows).encode()
    file = io.BytesIO()
    np.save(file, floats)
    return file.getvalue()


def _are_floats(values: Any) -> bool:
    """Whether 64 bits hold each of them exactly."""
    array = np.asarray(values)
    if array.dtype.kind == "O" or array.itemsize > 8:
        return False
    is_array_of_floats = array.dtype.kind == "f" and hasattr(values, "dtype")
    return is_array_of_floats or bool((np.abs(array.astype(float)) < _EXACT).all())


def _fraction(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return f"{int(value)}/1"
    exact = (
        Fraction(*value.as_integer_ratio()) if isinstance(value, np.floating) else Fraction(value)
    )
    return f"{exact.numerator}/{exact.denominator}"


def box(bounds: Any) -> str | list[list[float]] | None:
    """One pair for all axes, or a pair for each. None is no end."""
    if bounds is None or isinstance(bounds, str):
        return bounds
    pairs = np.array(bounds, object, ndmin=2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError("bounds must be one pair (low, high) for all axes, or a pair for each")
    ends = [[-math.inf if a is None else a, math.inf if b is None else b] for a, b in pairs]
    return [list(pair) for pair in reals("bounds", ends).tolist()]
