"""Checks the keywords that several functions share."""

import functools
import math
import numbers
import operator
import os
from importlib import import_module
from typing import Any, Literal, TypeAlias, TypedDict

from . import _native

Path: TypeAlias = str | os.PathLike[str]
Device: TypeAlias = Literal["auto", "cpu", "cuda", "emulator"]


class Tuning(TypedDict, total=False):
    """The keywords that change how the work is done, and never its result."""

    algorithm: Literal["auto", "naive", "heuristic", "tree", "split"]
    threads: int | None
    pivots: int | None
    radix_bits: int | None
    block_size: int | None
    grid_size: int | None
    device_memory: int | str | None


def whole(name: str, value: Any, least: int = 0, bits: int = 32) -> int:
    """An integer from `least` to below 2^bits. A float such as 1e6 will do."""
    if type(value) is not int:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        elif isinstance(value, bool) or not hasattr(value, "__index__"):
            raise TypeError(f"{name} must be a whole number, not {value!r:.40}")
        value = operator.index(value)
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if value >> bits:
        raise ValueError(f"{name} must be below 2**{bits}")
    return int(value)


def amount(name: str, value: Any) -> float:
    """A real number from 0 up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r:.40}")
    if value < 0 or math.isnan(value):
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return float(value)


def file_name(path: Any) -> str:
    """A path, with `~` for the home folder."""
    name = os.path.expanduser(os.fsdecode(path))
    if "\0" in name:
        raise ValueError(f"{name!r} cannot be the name of a file")
    return name


def optional(module: str) -> Any:
    """A module that only some calls need."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        package = module.split(".")[0]
        raise ImportError(f"this needs {package}: pip install {package}", name=package) from error


def output_files(**paths: Path | None) -> list[tuple[str, str]]:
    files = [(kind, file_name(path)) for kind, path in paths.items() if path is not None]
    if not files:
        raise TypeError("save() needs a file")
    return files


class Engine:
    """A device and its tuning. It pickles as those, and equal ones share an open GPU."""

    def __init__(self, device: str, tuning: dict[str, Any]) -> None:
        self._keywords = device, tuning
        self.native = _native.Engine(device, **tuning)

    def __reduce__(self) -> tuple[Any, ...]:
        return engine, self._keywords


def engine(device: str, tuning: Any) -> Engine:
    if not isinstance(device, str):
        raise TypeError(f"device must be a string, not {device!r:.40}")
    if not tuning:
        return _shared_engine(device)
    checked: dict[str, int | str] = {}
    for name, value in tuning.items():
        if name not in Tuning.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value is not None:
            is_text = name in ("algorithm", "device_memory")
            checked[name] = str(value) if is_text else whole(name, value)
    return _shared_engine(device, **checked)


@functools.lru_cache(maxsize=16)
def _shared_engine(device: str, **tuning: int | str) -> Engine:
    return Engine(device, tuning)
