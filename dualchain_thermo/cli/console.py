"""Messages on stderr, one line each, and text that any console can show."""

import codecs
import io
import logging
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from dualchain_thermo.errors import DualChainWarning

_Item = TypeVar("_Item")

_SIGNS = {"≤": "<=", "≥": ">=", "≈": "~", "−": "-", "–": "-", "×": "x", "°": "deg", "Å": "angstrom"}


def say(message: str) -> None:
    """Print a message on stderr, as one line."""
    print(*message.split(), file=sys.stderr, flush=True)


def progress(items: Sequence[_Item]) -> Iterable[_Item]:
    """Pass on the items, with a bar on a terminal if they take long."""
    from tqdm import tqdm  # here, so that --help does not wait for it

    return tqdm(items, delay=2, leave=False, disable=None)


@contextmanager
def tidy_console() -> Iterator[None]:
    """Show warnings and progress as plain lines, and spell out what a stream cannot encode."""
    codecs.register_error("dualchain-spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="dualchain-spell")

    logger = logging.getLogger("dualchain_thermo")
    handler, level = logging.StreamHandler(sys.stderr), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with _one_line_warnings():
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    seen = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        # Python would repeat a warning for each line of thermo that leads to it.
        if str(message) not in seen:
            seen.add(str(message))
            say(f"Warning: {message}")

    with warnings.catch_warnings(action="always", category=DualChainWarning):
        for for_programmers in (DeprecationWarning, FutureWarning):
            warnings.simplefilter("ignore", for_programmers)
        warnings.showwarning = show
        yield


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"
