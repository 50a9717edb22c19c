"""Checks the [crack] table against what a parametric model offers."""

from collections.abc import Collection, Sequence

from fracspan.core import InputError, match_name
from fracspan.fracture import Crack

_ALWAYS_USED = {"path", "extractor", "max_size", "min_size", "element_size", "grow", "start"}


def named_path(crack: Crack, offered: Sequence[str], default: str) -> str:
    """The offered path that the study names."""
    if crack.path is None:
        return default
    name = match_name(crack.path, offered) if isinstance(crack.path, str) else None
    if name is None:
        given = repr(crack.path) if isinstance(crack.path, str) else "a list of segments, which is for a mesh"
        raise InputError(f"crack.path: this model offers {', '.join(map(repr, offered))}; not {given}")
    return name


def refuse_unused(crack: Crack, used: Collection[str], subject: str) -> None:
    """Refuse a key that would be ignored."""
    for key, field in type(crack).model_fields.items():
        if key not in used and key not in _ALWAYS_USED and getattr(crack, key) != field.default:
            raise InputError(f"crack.{key}: this key means nothing for {subject}; remove it")
