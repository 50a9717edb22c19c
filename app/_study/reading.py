"""Read a study file and check it in full."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fracspan.core import InputError, check_legible, match_name, read_parameters, read_text, suggest

from .._storage.json_files import read_summary
from .cracks import errors_of_crack, lone_studies
from .project import TypedInputs
from .registry import faults_named, installed_stages, stages_of, with_needs
from .study import study_class

if TYPE_CHECKING:
    from .study import Study

    StudySource = Study | Mapping[str, Any] | str | PathLike[str]

_LARGEST_STUDY = 2_000_000
_HINTS = (
    (r"[“”‘’]", "use straight quotes"),
    (r"""\d'[ -]*[\d /]+"(?!")|\d""$""", r"""write feet and inches as "89 ft 2 in" or "89'-2\"" """.strip()),
    (r'"[^"]*\\', "write paths with forward slashes, or in single quotes"),
    (r"=\s*[-+]?\d+,\d", "a plain number takes a decimal point and no commas"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "a number needs a digit on each side of its point"),
    (r"=\s*[-+]?[\d.]+\s*[A-DF-Za-df-z'\"%]", 'a quantity goes in quotes, such as "10 mm"'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r"=\s*(?!true|false)[A-Za-z]", "text goes in quotes"),
)
# A table on the left makes those on the right meaningless, so they are not inherited with it.
_REPLACES = {
    "curve": ("model", "crack", "cracks", "loads", "redundancy", "system"),
    "model": ("curve",),
    "crack": ("cracks",),
    "cracks": ("crack",),
}


def read_study(source: StudySource) -> Study:
    """Check a study in full, without computing.

    Parameters
    ----------
    source
        A study file; a dict of its tables, whose paths start from the working folder; or a `Study`.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        Naming each key that is wrong, and why.

    Examples
    --------
    >>> import fracspan
    >>> fracspan.read_study({"traffic": {"stress_range": "40 MPa"}}).display_units
    'SI'
    """
    if isinstance(source, study_class()):
        return _checked(source)
    if isinstance(source, Mapping):
        return study_from(source, Path.cwd())
    if not isinstance(source, str | PathLike):
        raise InputError(f"study: give a file, a dict of tables or a Study, not a {type(source).__name__}")
    return _read_file(Path(source))


def _read_file(path: Path, started_by: tuple[Path, ...] = ()) -> Study:
    tables = read_toml(path)
    try:
        return study_from(tables, path.absolute().parent, (*started_by, path.resolve()))
    except InputError as error:
        raise InputError(f"{path.name}: " + str(error).replace("\n", "\n  ")) from None


def study_from(tables: Mapping[str, Any], folder: Path, started_by: tuple[Path, ...] = ()) -> Study:
    """The checked study of these tables, whose paths start from `folder`. `started_by` are the files that led here."""
    keys = study_class().model_fields
    if (unknown := [key for key in tables if not match_name(str(key), keys)]) and (broken := installed_stages().broken):
        causes = "".join(f"\nIt may be the table of a stage that cannot be used: {why}" for why in broken.values())
        raise InputError(f"{unknown[0]}: unknown key; {suggest(str(unknown[0]), keys)}{causes}")
    whole = with_inherited(tables, folder, started_by)
    study = read_parameters(study_class(), whole, folder)
    study._typed = TypedInputs.of(dict.fromkeys(whole) | _typed_tables(tables, folder, whole))
    return _checked(study)


def _typed_tables(tables: Mapping[str, Any], folder: Path, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """As they were written, here or in the study files that this one starts from. A stored run keeps no spelling."""
    own = {match_name(str(key), wanted) or key: value for key, value in tables.items()}
    start = folder / str(own.get("start_from", "")).replace("\\", "/")
    earlier = _typed_tables(read_toml(start), start.parent, wanted) if start.is_file() else {}
    return {key: table for key, table in (earlier | own).items() if key in wanted}


def with_inherited(tables: Mapping[str, Any], folder: Path, started_by: tuple[Path, ...] = ()) -> Mapping[str, Any]:
    """A study's tables, and those that its `start_from` gives it."""
    own = {match_name(str(key), study_class().model_fields) or key: value for key, value in tables.items()}
    if not isinstance(earlier := own.get("start_from"), str | PathLike):
        return tables
    start = (folder / str(earlier).replace("\\", "/")).resolve()
    theirs = _earlier_tables(start, started_by)
    results = start if start.is_dir() else None  # a study file has none to reuse
    return {key: theirs[key] for key in inherited_keys(own, theirs)} | own | {"start_from": results}


def _checked(study: Study) -> Study:
    if study.cracks:
        for name, lone in lone_studies(study).items():
            with errors_of_crack(name, own_keys_only=True):
                _checked(lone)
        return study
    if not (stages := stages_of(study)):
        raise InputError("the study has nothing to do; give it a table such as [model], [traffic] or [lifecycle]")
    for name, stage in stages.items():
        missing = [need for need in stage.needs if need not in stages]
        # The stage's own check may word a missing need better, or may stumble over it.
        with faults_named(name, stage), suppress(*[AttributeError, TypeError] * bool(missing)):
            stage.check()
        if missing:
            own, needed = (next(iter(installed_stages().usable[each].model_fields)) for each in (name, missing[0]))
            needed = "crack" if any(missing[0] in other.stands_in_for for other in stages.values()) else needed
            raise InputError(f"{own}: this needs the stage {missing[0]!r}; add the table [{needed}]")
    return study


def _earlier_tables(start: Path, started_by: tuple[Path, ...]) -> Mapping[str, Any]:
    """Those of a study file, or of the run whose results are in a folder."""
    try:
        if start in started_by:
            raise InputError(f"{start.name} leads back to itself")
        if start.suffix.lower() == ".toml":
            return _read_file(start, started_by).model_dump(mode="json", by_alias=True, exclude_none=True)
        return dict(read_summary(start)["inputs"])
    except InputError as error:
        raise InputError(f"start_from: {error}") from None


def inherited_keys(own: Mapping[str, Any], earlier: Mapping[str, Any]) -> list[str]:
    """The earlier tables that a study leaves out, up to the last stage that it names, and those that these need."""
    stages = installed_stages().usable
    named = {"crack" if key == "cracks" else key for key in own}
    last = max((stage.position for stage in stages.values() if named & stage.model_fields.keys()), default=math.inf)
    names = with_needs([name for name, stage in stages.items() if stage.position <= last])
    wanted = {"display_units", *(key for name in names for key in stages[name].model_fields)}
    wanted |= {"cracks"} if "crack" in wanted else set()
    wanted -= {key for table in own.keys() & _REPLACES for key in _REPLACES[table]}
    return [key for key in earlier if key in wanted and key not in own]


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file in any common encoding."""
    # Text pasted from a document brings spaces that TOML does not know.
    text = re.sub("[\u00a0\u202f\u2009]", " ", read_text(path, _LARGEST_STUDY)).replace("\u200b", "")
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path.name} is nested too deeply to be a study") from None
    except ValueError as error:
        message = f"{path.name} is not valid TOML: {error}"
        if place := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(place[1]) - 1].strip()[:200]
            hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
            message += f"\n  {line}" + (f"\n  Hint: {hint}." if hint else "")
        raise InputError(message) from None
    check_legible(repr(tables), path.name)
    return tables
