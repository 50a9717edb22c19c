"""Reuse of work whose inputs did not change. An entry is keyed by content and code, and checked before use."""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, is_dataclass
from enum import Enum
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TypeVar

import fracspan
from fracspan.core import Parameters, write_whole

from .._study.inputs import file_digest, input_files, outline, parts
from .._version import __version__
from .packing import UnpackableError, pack, unpack

_Value = TypeVar("_Value")

_LARGEST_CACHE = 2_000_000_000
_LIBRARIES = ("numpy", "scipy", "gmsh", "scikit-fem", "cvxopt", "pymetis", "meshio", "matplotlib", "numba", "pint")
_PLAIN = (type(None), bool, int, float, str, tuple, list, dict)
_in_use: ContextVar[Path | None] = ContextVar("cache folder", default=None)


def cache_folder() -> Path | None:
    """Where entries are kept: FRACSPAN_CACHE, or the user's cache folder. None if that variable is "off"."""
    if chosen := os.environ.get("FRACSPAN_CACHE"):
        return None if chosen.lower() == "off" else Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home) / "fracspan"


def tables_key(name: str, tables: object) -> bytes | None:
    """The key of a stage that reads these tables, or None if their result may depend on more than can be known."""
    files, complete = input_files(tables)
    stamps = [_stamp(part) for part in parts(tables)]
    if not complete or None in stamps:
        return None
    return repr((name, outline(tables), [file_digest(path) for path in files], list(filter(None, stamps)))).encode()


def _stamp(part: object) -> str | None:
    """What stands for a value's code in a key. Outside code may import or read anything, so only it can say."""
    if isinstance(part, Path):
        return None if part.is_dir() and not (part / "summary.json").is_file() else ""
    is_ours = type(part).__module__.startswith("fracspan.") and (isinstance(part, Parameters) or is_dataclass(part))
    if type(part) in _PLAIN or isinstance(part, Enum) or is_ours:
        return ""
    # An inherited stamp knows nothing of a subclass's code.
    return str(part.cache_key()) if "cache_key" in vars(type(part)) and hasattr(part, "cache_key") else None


def entry_name(key: bytes | None) -> str | None:
    """A digest of the key and of our code, or None if either is in doubt."""
    if key is None or (code := code_state()) is None:
        return None
    return hashlib.sha256(code.encode() + key).hexdigest()


def cached(folder: Path | None, key: Callable[[], bytes | None], compute: Callable[[], _Value]) -> tuple[_Value, bool]:
    """The stored value under the key, or else the computed one; and whether it was stored."""
    token = _in_use.set(folder)
    try:
        return _cached(folder, key, compute)
    finally:
        _in_use.reset(token)


@dataclass(frozen=True)
class CacheStore:
    """Keeps each finished analysis of a stage by its inputs, so that a stopped run goes on from there."""

    folder: Path | None

    @classmethod
    def of_stage(cls) -> "CacheStore":
        """With the folder of the stage that is being computed; none if its run uses no cache."""
        return cls(_in_use.get())

    def __call__(self, inputs: object, analyse: Callable[[], _Value]) -> _Value:
        try:
            key = None if self.folder is None else hashlib.sha256(pack(inputs)).digest()
        except UnpackableError:  # outside code, whose behaviour its data does not tell
            key = None
        return _cached(self.folder, lambda: key, analyse)[0]


def _cached(folder: Path | None, key: Callable[[], bytes | None], compute: Callable[[], _Value]) -> tuple[_Value, bool]:
    if folder is None or (name := entry_name(key())) is None:
        return compute(), False
    path = folder / f"{name}.entry"
    # The cache only ever saves time: an entry that cannot be read or written is computed instead.
    with suppress(OSError):
        entry = path.read_bytes()
        if entry[:32] == _seal(name, entry[32:]):
            os.utime(path)
            return unpack(entry[32:]), True
    value = compute()
    if entry_name(key()) != name:  # a file was edited meanwhile
        return value, False
    with suppress(OSError, UnpackableError):
        data = pack(value)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_whole(path, _seal(name, data) + data)
        _trim(folder)
    return value, False


def _seal(name: str, data: bytes) -> bytes:
    digest = hashlib.sha256(name.encode())
    digest.update(data)
    return digest.digest()


def _trim(folder: Path) -> None:
    for draft in folder.glob(".*.entry.*.part"):
        if draft.stat().st_mtime < time.time() - 3600:
            draft.unlink(missing_ok=True)
    entries = [(path.stat(), path) for path in folder.glob("*.entry")]
    size = 0
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        size += status.st_size
        if size > _LARGEST_CACHE:
            path.unlink(missing_ok=True)


def code_state() -> str | None:
    """Changes with our source and the libraries that compute. None once the source on disk is not what was imported."""
    files, digest = _source()
    with suppress(OSError):
        if all(path.stat().st_mtime <= fracspan._IMPORTED_AT for path in files):
            return digest
    return None


@cache
def _source() -> tuple[list[Path], str]:
    files = [
        Path(place, name)
        for root in fracspan.__path__
        for place, _, names in os.walk(root, followlinks=True)
        if "__pycache__" not in place
        for name in names
    ]
    files = [path for path in files if path.is_file()]
    libraries = [found.version for name in _LIBRARIES for found in metadata.distributions(name=name)]
    source = hashlib.sha256("".join(sorted(map(file_digest, files))).encode()).hexdigest()
    return files, repr((__version__, libraries, source))
