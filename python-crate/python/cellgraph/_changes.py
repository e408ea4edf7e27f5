"""The changes that a scene has been through, which its pickle holds."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _documents, _native, _shapes


class Change(NamedTuple):
    """One that concerns one name."""

    name: str
    keys: dict[str, Any]
    arrays: _shapes.Arrays = ()

    def apply(self, scene: _native.Scene) -> _native.Scene:
        return changed(scene, self.keys, self.arrays)


History: TypeAlias = tuple[Change, ...]


def changed(scene: _native.Scene, keys: dict[str, Any], arrays: _shapes.Arrays) -> _native.Scene:
    lines, places = zip(*_documents.scene_lines(keys), strict=True)
    with _documents.by_keys("changes", places):
        return scene.changed("\n".join(lines), _documents.lent(arrays))


def names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def plain(value: Any) -> Any:
    """A copy that shares nothing with the caller's."""
    return json.loads("".join(line for line, _ in _documents.scene_lines(value)))


def additions(entries: Any, taken: set[str]) -> tuple[dict[str, Any], _shapes.Arrays]:
    """The key `add`, with a name for each entry and the whole path of each file."""
    arrays = list[NDArray[np.float64]]()
    groups = [_shapes.pieces(entry, arrays) for entry in _shapes.listed(entries)]
    if not all(isinstance(it, Mapping) for group in groups for it in group):
        raise ValueError("add: each obstacle is a dictionary with the keys of a scene file's")
    used = taken | {str(it.get("name")) for group in groups for it in group}
    free = (name for number in count(len(taken) + 1) if (name := f"obstacle {number}") not in used)
    added = [
        {"name": name, **it}
        for group in groups
        for name in ["" if group and "name" in group[0] else next(free)]
        for it in plain(group)
    ]
    for entry in added:
        for key in {"mesh", "cloud"} & entry.keys():
            entry[key] = os.path.abspath(it) if isinstance(it := entry[key], str) else it
    return {"add": added}, tuple(arrays)


def _one_by_one(keys: dict[str, Any], arrays: _shapes.Arrays) -> Iterator[Change]:
    at = {"at": keys["at"]} if "at" in keys else {}
    yield from (Change(name, {"detach": [name], **at}) for name in keys["detach"])
    yield from (Change(name, {"remove": [name]}) for name in keys["remove"])
    yield from (Change(name, {"move": {name: to}}) for name, to in keys["move"].items())
    added: dict[str, list[Any]] = {}
    for entry in keys["add"]:
        added.setdefault(entry["name"], []).append(entry)
    yield from (Change(name, {"add": entries}, arrays) for name, entries in added.items())
    yield from (Change(name, {"attach": {name: to}, **at}) for name, to in keys["attach"].items())


def extended(history: History, keys: dict[str, Any], arrays: _shapes.Arrays) -> History:
    """What a later change undoes is forgotten, so a loop that runs for days does not grow."""
    kept = list(history)
    for change in _one_by_one(keys, arrays):
        name = change.name
        own = [it for it in kept if it.name == name]
        if "remove" in change.keys:
            kept = [it for it in kept if it.name != name]
            if own and "add" in own[0].keys:
                continue
        elif "move" in change.keys and own and "move" in own[-1].keys:
            kept = [it for it in kept if it is not own[-1]]
            change.keys["move"][name] = own[-1].keys["move"][name] | change.keys["move"][name]
        kept.append(change)
    return tuple(kept)
