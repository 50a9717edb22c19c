"""The base of every study table and plugin."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from ._display import short
from ._errors import InputError
from ._faults import ArgumentError, faults_text
from ._faults import key_fault as key_fault
from ._objects import plain

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

_Table = TypeVar("_Table", bound=BaseModel)
_PLAIN = (str, int, float, bool, type(None))


def fold(name: str) -> str:
    """A name without the differences that people do not mean: case, dashes, spaces, primes, center or centre."""
    folded = re.sub(r"[\s_-]+", "_", name.strip().casefold())
    return folded.replace("’", "'").replace("′", "'").replace("center", "centre")


def match_name(name: str, known: Iterable[str]) -> str | None:
    """The one known name that `name` spells, whatever its letter case, or None.

    Parameters
    ----------
    name
        As the user wrote it.
    known
        The names that exist.

    Examples
    --------
    >>> match_name("Center Crack", ["centre-crack", "edge-crack"])
    'centre-crack'
    """
    known = list(known)
    if name in known:
        return name
    matches = [candidate for candidate in known if fold(candidate) == fold(name)]
    return matches[0] if len(matches) == 1 else None


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them.

    Parameters
    ----------
    name
        As the user wrote it.
    known
        The names that exist.

    Examples
    --------
    >>> print(suggest("widht", ["width", "length"]))
    did you mean 'width'?
    """
    by_folded = {fold(candidate): candidate for candidate in known}
    if nearest := difflib.get_close_matches(fold(name), by_folded, n=1):
        return f"did you mean {by_folded[nearest[0]]!r}?"
    return f"the known ones are {', '.join(by_folded.values())}" if by_folded else "there are none"


def study_folder(info: ValidationInfo) -> Path | None:
    """The folder of the study being read, or None when the object is being built in Python."""
    return info.context.get("folder") if isinstance(info.context, dict) else None


class _Absent:
    """Hides an inherited attribute."""

    def __get__(self, instance: object, owner: type) -> Any:
        raise AttributeError


class _Documented(ModelMetaclass):
    """Has `help` show a class's own arguments and methods, worked out only when asked for."""

    if not TYPE_CHECKING:
        register = _Absent()  # that of abstract classes would clash with a key of this name

        @property
        def __doc__(cls):
            from ._help import full_docstring

            return full_docstring(cls)

        @__doc__.setter
        def __doc__(cls, text):
            vars(type)["__doc__"].__set__(cls, text)

        @property
        def __signature__(cls):
            from ._help import signature

            return signature(cls)

        @__signature__.setter
        def __signature__(cls, pydantics_own):
            pass

        def __dir__(cls):
            own = {name for base in cls.__mro__ if base not in BaseModel.__mro__ for name in vars(base)}
            return sorted(name for name in own - set(vars(BaseModel)) if name == "__call__" or name[0] != "_")


def _describe(schema: dict[str, Any], model: type) -> None:
    """A study's schema takes the docstring's prose, without the sections that are about Python."""
    from ._help import split_docstring

    schema.pop("description", None)
    if prose := split_docstring(model)[0]:
        schema["description"] = prose


class Parameters(BaseModel, metaclass=_Documented):
    """The base of every study table and plugin: a frozen pydantic model whose fields are the table's keys.

    Unknown keys are refused, and letter case does not matter. In a study a quantity is text with its unit. In Python it
    may also be a number in SI or a pint quantity, and NumPy's scalars and arrays stand for numbers and lists. The
    docstring below each field documents it, in `help` and in the key reference.

    Raises
    ------
    InputError
        If an argument is wrong. The error is also a `pydantic.ValidationError`.

    Examples
    --------
    >>> from fracspan.core import Length, Parameters
    >>> class Bolt(Parameters):
    ...     diameter: Length
    >>> Bolt(diameter="20 mm")
    Bolt(diameter=0.02)
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        populate_by_name=True,
        defer_build=True,
        allow_inf_nan=False,
        json_schema_extra=_describe,
    )

    if not TYPE_CHECKING:

        def __init__(self, /, *unnamed, **arguments):
            if unnamed:
                names = ", ".join(f"{name}=..." for name in list(type(self).__signature__.parameters)[:3])
                raise TypeError(f"give the arguments by name, as in {type(self).__name__}({names})")
            try:
                return super().__init__(**arguments)
            except ValidationError as error:
                fault = ArgumentError.of(error)
            raise fault

        # Otherwise pydantic would build inner tables through it, and they would lose the study's folder.
        __init__.__pydantic_base_init__ = True

    def __repr__(self) -> str:
        given = [
            name for name, field in type(self).model_fields.items() if field.repr and name in self.model_fields_set
        ]
        return f"{type(self).__name__}({', '.join(f'{name}={short(getattr(self, name), 6)}' for name in given)})"

    def __str__(self) -> str:
        return repr(self)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        spelled: dict[str, Any] = {}
        for key, value in given.items():
            known = key if key in cls.model_fields else match_name(str(key), fields)
            if known is None:
                raise key_fault(str(key), f"unknown key; {suggest(str(key), fields)}")
            if known in spelled:
                raise ValueError(f"the key {known!r} is given twice")
            if isinstance(value, str) and known in fields:
                value = match_name(value, _choices(fields[known].annotation)) or value
            spelled[known] = value if type(value) in _PLAIN else _made_plain(value, cls, known)
        return spelled


def _made_plain(value: Any, model: type[BaseModel], key: str) -> Any:
    """NumPy's and pint's containers as lists, unless the field asks for such objects. Inner tables see to their own."""
    field = model.model_fields.get(key) or next(each for each in model.model_fields.values() if each.alias == key)
    parts = [*_parts(field.annotation), *field.metadata]
    if any(
        part is Any or part is object or getattr(part, "_keeps_objects", False) or _is_array(part) for part in parts
    ):
        return value
    if type(value) is dict and any(part in (dict, Mapping) for part in parts):
        return {plain(name): plain(each) for name, each in value.items()}
    return plain(value)


def _is_array(kind: Any) -> bool:
    return isinstance(kind, type) and kind.__module__.partition(".")[0] in ("numpy", "pandas", "pint")


def _parts(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _choices(annotation: Any) -> Iterator[str]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from (choice for choice in arguments if isinstance(choice, str))
    elif origin in (Union, Annotated, type(int | str)):
        for argument in arguments:
            yield from _choices(argument)


def read_parameters(kind: type[_Table], given: Mapping[str, Any], folder: Path) -> _Table:
    """Check a table as a study's would be checked, so that every quantity must have its unit.

    Parameters
    ----------
    kind
        The `Parameters` class to build.
    given
        Its keys and their values.
    folder
        Where relative paths start from.

    Raises
    ------
    InputError
        With a line for each key at fault.
    """
    try:
        return kind.model_validate(given, context={"folder": folder})
    except ValidationError as error:
        raise InputError(faults_text(error)) from None
