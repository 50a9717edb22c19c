"""Where a deck's text comes from: its files, their includes, and places in them for messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fracspan.core import InputError, read_text

LARGEST_LABEL = 10**15
_DEEPEST_INCLUDE = 20
_MOST_INCLUDES = 10_000
_LARGEST_DECK = 550_000_000  # bytes, each of which takes up to 21 of memory


class Place(NamedTuple):
    """A line of a file."""

    path: Path
    line: int

    def __str__(self) -> str:
        return f"{self.path.name}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self}: {cause}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this line in the refusal of a section or material that is made from it."""
        try:
            yield
        except InputError as error:
            raise error if ", line " in str(error) else self.error(str(error)) from None


class Sources:
    """Opens a deck and the files that it includes, and remembers which they were."""

    def __init__(self, deck: Path) -> None:
        self.files: list[Path] = []
        self._deck = deck
        self._open: list[Path] = []
        self._size = 0

    @contextmanager
    def opened(self, path: Path, asked_at: Place | None) -> Iterator[str]:
        """The file's text; `asked_at` is the line that includes it."""
        if asked_at and (path.resolve() in self._open or len(self._open) > _DEEPEST_INCLUDE):
            raise asked_at.error(f"{path.name} includes itself, directly or through other files")
        if asked_at and len(self.files) > _MOST_INCLUDES:
            raise asked_at.error(f"the deck includes more than {_MOST_INCLUDES:,} files")
        self._size += path.stat().st_size if path.is_file() else 0
        if self._size > _LARGEST_DECK:
            raise InputError(
                f"{self._deck.name} has {self._size / 1e6:,.1f} MB or more with its includes; the limit is "
                f"{_LARGEST_DECK / 1e6:,.0f} MB. Leave out the parts and steps that the study does not need"
            )
        self.files.append(path)
        self._open.append(path.resolve())
        yield read_text(path).replace("\xa0", " ").replace("−", "-")
        self._open.pop()

    def find(self, name: str, asked_at: Place) -> Path:
        """An included file, beside the one that names it or beside the deck. Windows names are understood."""
        name = name.strip().strip("\"'").replace("\\", "/")
        for folder in (asked_at.path.parent, self._deck.parent):
            if found := _in_any_case(folder, Path(name)):
                return found
        raise asked_at.error(f"the included file {name!r} is not in {asked_at.path.parent}")


def _in_any_case(folder: Path, relative: Path) -> Path | None:
    try:
        for part in relative.parts:
            if not (folder / part).exists():
                part = next((entry.name for entry in folder.iterdir() if entry.name.lower() == part.lower()), part)
            folder /= part
        return folder if folder.is_file() else None
    except (OSError, ValueError):
        return None
