"""The studies that ship with the package."""

import re
import tomllib
from os import PathLike
from pathlib import Path

from fracspan.core import InputError, match_name, suggest, write_whole

from .reading import inherited_keys

_FOLDER = Path(__file__).parents[1] / "examples"
# In an example, a quoted name with an extension that exists beside it is one of its data files.
_QUOTED_FILE = re.compile(r'"([\w./-]+\.\w+)"')
_START_FROM = re.compile(r"(?m)^start_from = .*\n")
# A table, with the comments above its title.
_TABLE = re.compile(r"(?m)^(?:#.*\n|\n)*\[+(\w+).*\n(?:(?!(?:#.*\n|\n)*\[).*\n)*")


def example_names() -> tuple[str, ...]:
    """The names of the shipped examples, in alphabetical order, as `example_path` and `init` take them."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def example_path(name: str) -> Path:
    """The study file of one example.

    Parameters
    ----------
    name
        One of `example_names()`.

    Returns
    -------
    Path

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> example_path("betzwood").name
    'betzwood.toml'
    """
    known = example_names()
    if (found := match_name(name, known)) is None:
        raise InputError(f"there is no example {name!r}; {suggest(name, known)}")
    return (_FOLDER / f"{found}.toml").resolve()


def _whole_text(example: Path) -> str:
    """An example with the tables that it takes from another written out, so that it stands alone."""
    text = example.read_text(encoding="utf-8")
    own = tomllib.loads(text)
    if "start_from" not in own:
        return text
    base = _whole_text(example.parent / own["start_from"])
    taken = inherited_keys(own, tomllib.loads(base))
    order = list(tomllib.loads(base))
    tables = [*(table for table in _TABLE.finditer(base) if table[1] in taken), *_TABLE.finditer(text)]
    tables.sort(key=lambda table: order.index(table[1]) if table[1] in order else len(order))
    return _START_FROM.sub("", _TABLE.sub("", text)) + "".join(table[0] for table in tables)


def init(path: str | PathLike[str], example: str = "betzwood") -> tuple[Path, ...]:
    """Write a commented example to edit, with its data files beside it.

    Parameters
    ----------
    path
        The study file to write.
    example
        One of `example_names()`.

    Returns
    -------
    tuple of Path
        The files written.

    Raises
    ------
    InputError
        If one of them exists; nothing is overwritten.
    """
    target, source = Path(path), example_path(example)
    text, files = _whole_text(source), {}
    for name in _QUOTED_FILE.findall(text):
        if (data := source.parent / name).is_file():
            files[target.with_name(data.name)] = data.read_bytes()
            text = text.replace(f'"{name}"', f'"{data.name}"')
    files = {target: text.encode()} | {
        p: data for p, data in files.items() if not (p.is_file() and p.read_bytes() == data)
    }
    for file in files:
        if file.exists():
            raise InputError(f"{file} exists already; choose another name, or remove it first")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        for file, content in files.items():
            write_whole(file, content)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    return tuple(files)
