"""Everything that can change a chapter's outputs, reduced to one key."""

import hashlib
import os
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat
from sphinx.errors import ConfigError

import sirlib

PACKAGE = Path(sirlib.__file__).parent


def effort() -> str:
    return os.environ.get("SIRLIB_BOOK_EFFORT") or "quick"


def seed() -> str:
    return os.environ.get("SIRLIB_BOOK_SEED", "0")


def check(*_: Any) -> None:
    """Once, before every chapter fails in the same way."""
    if effort() not in ("quick", "full"):
        raise ConfigError(f"SIRLIB_BOOK_EFFORT must be quick or full, got {effort()!r}")
    if not seed().isdecimal():
        raise ConfigError(f"SIRLIB_BOOK_SEED must be a whole number, 0 or more, got {seed()!r}")


@cache
def versions() -> list[str]:
    """As installed, since that is what runs, and since not everything is pinned."""
    return [sys.version, *sorted({f"{found.name} {found.version}" for found in distributions()})]


def setting(root: Path) -> str:
    """The part of the key that all chapters share."""
    patterns = "book/*.py", "book/_ext/execution/*.py", "requirements.txt"
    files = [path for pattern in patterns for path in root.glob(pattern)]
    return _digest([effort(), seed(), *versions()], [*PACKAGE.rglob("*.py"), *files])


class Chapter:
    """A notebook as it was when it was read, and its key."""

    def __init__(self, path: Path, setting: str) -> None:
        self.path, self.notebook = path, nbformat.read(path, 4)
        self.code = [cell.source for cell in self.notebook.cells if cell.cell_type == "code"]
        # A reader's data file, such as the network in the last chapter, is named in quotes.
        quoted = re.findall(r"""["'](?=([^"'\n]+)["'])""", "\n".join(self.code))
        named = filter(os.path.isfile, {path.parent / os.path.expanduser(text) for text in quoted})
        self.key = _digest([setting, *self.code], named)


def _digest(texts: list[str], files: Iterable[Path]) -> str:
    contents = [(path.name, hashlib.sha256(path.read_bytes()).digest()) for path in sorted(files)]
    return hashlib.sha256(repr((texts, contents)).encode()).hexdigest()
