"""The library's warnings and errors, with keywords in place of the command's options."""

import errno
import os
import re
import sys
import warnings
from types import FrameType

_SWITCHES = {
    "no-header": "header=False",
    "no-query-header": "query_header=False",
    "no-comments": "comments=False",
    "plot": "a picture",
    **{
        option: f"{option.replace('-', '_')}=True"
        for option in [
            *["header", "query-header", "hex", "integers", "symbols", "exact", "planes"],
            *["keep-case", "keep-na", "skip-missing"],
        ]
    },
}
_KEYWORDS = {
    "group-by": "groups",
    **{
        option: option.replace("-", "_")
        for option in [
            *["bits", "bit-order", "column", "counts", "radius", "bounds", "margin", "graph"],
            *["query-column", "constant", "slice", "ties"],
            *["samples", "sampler", "seed", "points", "start", "goal", "time-limit"],
            *["algorithm", "device-memory", "device", "threads", "block-size", "grid-size"],
        ]
    },
}
_CHOICES = r"A\.\.B|little|big|split|tree|naive|heuristic|cpu|cuda|emulator|lines|uniform"
_OPTION = re.compile(
    rf"(?<![\w\"-])--(?:(?P<switch>{'|'.join(_SWITCHES)})|(?P<keyword>{'|'.join(_KEYWORDS)})"
    rf"(?: (?:(?P<value>\d+|[A-Z]+)(?!\.\.)|(?P<choice>{_CHOICES})))?)(?![\w-])"
)


class CellgraphWarning(UserWarning):
    """Something that the user should know, and that does not stop the work."""


def warn(message: str) -> None:
    """Warns at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level, own = 1, os.path.dirname(__file__)
    while frame and os.path.dirname(frame.f_code.co_filename) == own:
        frame, level = frame.f_back, level + 1
    warnings.warn(_with_keywords(message), CellgraphWarning, stacklevel=level)


def input_error(message: str) -> ValueError:
    return ValueError(_with_keywords(message))


def device_error(message: str) -> RuntimeError:
    return RuntimeError(_with_keywords(message))


def system_error(code: str, message: str, file: str | None = None) -> OSError:
    """The subclass that goes with the code, such as `FileNotFoundError` with `ENOENT`."""
    return OSError(getattr(errno, code), message, *([] if file is None else [file]))


def _with_keywords(message: str) -> str:
    def spell(found: re.Match[str]) -> str:
        if found["switch"]:
            return _SWITCHES[found["switch"]]
        value = repr(found["choice"]) if found["choice"] else found["value"]
        keyword = _KEYWORDS[found["keyword"]]
        return f"{keyword}={value}" if value else f"`{keyword}`"

    return _OPTION.sub(spell, message)
