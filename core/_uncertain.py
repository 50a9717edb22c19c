"""An input that is a constant or a random variable, and its form in a study file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import SimpleNamespace
from typing import Annotated, Any, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationInfo
from pydantic_core import CoreSchema, core_schema

from ._errors import InputError
from ._objects import describe_object, is_pint, refuse_described
from ._parameters import key_fault, match_name, study_folder, suggest
from ._quantities import Quantity
from ._scipy import PREFIX, ScipyDistribution, is_scipy, shape_names
from ._types import FloatArray
from ._units import describe_unit, si_factor, unit_factor

_DISTRIBUTIONS = ("normal", "lognormal", "uniform", "gumbel", "weibull", "gamma", "exponential", "constant")
_KEYS = ("dist", "mean", "cov", "sd", "lower", "upper")


@dataclass(frozen=True, repr=False)
class Uncertain:
    """A constant or a random variable, in SI. `mean` and `sd` are those before any cut at `lower` and `upper`.

    Parameters
    ----------
    dist
        normal, lognormal, uniform, gumbel (largest values), weibull, gamma, exponential or constant.
        `from_scipy` gives any other family.
    mean, sd
        The mean and the standard deviation, in SI.
    lower, upper
        What lies outside these bounds is removed, in SI.
    origin
        What it was estimated from, such as a master curve, so that a report can show the working.

    Raises
    ------
    InputError
        If no such distribution exists.

    Examples
    --------
    >>> round(Uncertain("lognormal", 1.0, 0.3).median, 4)
    0.9578
    """

    dist: str
    mean: float
    sd: float = 0.0
    lower: float = -math.inf
    upper: float = math.inf
    origin: object = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        for key in ("mean", "sd", "lower", "upper"):
            if is_pint(value := getattr(self, key)):
                value = value.to_root_units()
                value = value.magnitude / 1e3 ** dict(value.unit_items()).get("gram", 0)
            object.__setattr__(self, key, float(value))
        if self.dist not in _DISTRIBUTIONS:
            raise InputError(f"unknown dist {self.dist!r}; {suggest(self.dist, _DISTRIBUTIONS)}")
        if self.sd < 0 or (self.dist == "constant" and self.sd > 0):
            raise InputError("the scatter must be zero for a constant, and never negative")
        if self.dist in ("lognormal", "weibull", "gamma", "exponential") and self.mean <= 0:
            raise InputError(f"the mean of a {self.dist} variable must be greater than zero")
        if self.dist == "exponential" and not math.isclose(self.sd, self.mean):
            raise InputError("an exponential variable has a cov of 1")
        if self.lower >= self.upper:
            raise InputError("lower must be less than upper")

    @classmethod
    def constant(cls, value: float) -> "Uncertain":
        """The variable that is always `value`."""
        return cls("constant", value)

    @staticmethod
    def from_scipy(distribution: Any, unit: str | None = None) -> "Uncertain":
        """The variable that follows a continuous distribution of scipy.stats exactly.

        A field takes the frozen distribution itself for one in SI, so this is needed only to give a unit.

        Parameters
        ----------
        distribution
            Such as `scipy.stats.beta(2, 5, scale=3)`. It must have a mean.
        unit
            That of its values, such as "mm", as text or as a pint unit. SI if left out.

        Examples
        --------
        >>> from scipy import stats
        >>> Uncertain.from_scipy(stats.triang(0.5, scale=4), "mm").median
        0.002
        """
        source = ScipyDistribution.of(distribution)
        if unit is None:
            return _FromScipy.of(source, None)
        unit = unit if isinstance(unit, str) else f"{unit:D}"
        return _FromScipy.of(source.scaled(si_factor(unit)), unit)

    def __repr__(self) -> str:
        bounds = [f", {key}={x:.6g}" for key in ("lower", "upper") if math.isfinite(x := getattr(self, key))]
        return f"Uncertain({self.dist!r}, {self.mean:.6g}{f', {self.sd:.6g}' * self.is_random}{''.join(bounds)})"

    @property
    def is_random(self) -> bool:
        """Whether it has any scatter."""
        return self.sd > 0

    @property
    def median(self) -> float:
        """The value exceeded half of the time."""
        return float(self.from_normal(0.0))

    def from_normal(self, u: ArrayLike) -> FloatArray:
        """The values as likely as the standard normal values `u`."""
        if not self.is_random:
            return np.full(np.shape(u), self.mean, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(_maps(self)[0](np.asarray(u, dtype=float)))

    def to_normal(self, x: ArrayLike) -> FloatArray:
        """The standard normal values as likely as the values `x`."""
        if not self.is_random:
            return np.where(np.asarray(x, dtype=float) >= self.mean, np.inf, -np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(_maps(self)[1](np.asarray(x, dtype=float)))

    def ppf(self, p: ArrayLike) -> FloatArray:
        """The values that are not exceeded with probabilities `p`."""
        from scipy.special import ndtri

        return self.from_normal(ndtri(p))

    def cdf(self, x: ArrayLike) -> FloatArray:
        """The probabilities of not exceeding `x`."""
        from scipy.special import ndtr

        return np.asarray(ndtr(self.to_normal(x)))


@dataclass(frozen=True, repr=False, kw_only=True)
class _FromScipy(Uncertain):
    source: ScipyDistribution
    """In SI."""
    unit: str | None
    """The unit that it was given in, for the field that takes it to check."""

    def __post_init__(self) -> None:
        if self.lower >= self.upper:
            raise InputError("lower must be less than upper")

    @classmethod
    def of(cls, source: ScipyDistribution, unit: str | None) -> "_FromScipy":
        mean, sd, _ = source.moments()
        return cls(PREFIX + source.name, mean, sd, source=source, unit=unit)


@lru_cache(maxsize=512)
def _maps(variable: Uncertain) -> tuple[Callable[[FloatArray], FloatArray], Callable[[FloatArray], FloatArray]]:
    from ._distributions import FAMILIES, truncated

    if isinstance(variable, _FromScipy):
        return truncated(variable.source.maps(), variable.lower, variable.upper)
    return truncated(FAMILIES[variable.dist](variable.mean, variable.sd), variable.lower, variable.upper)


@dataclass(frozen=True)
class UncertainQuantity:
    """Marks an `Uncertain` field: `Annotated[Uncertain, UncertainQuantity("Pa", positive=False)]`.

    A positive variable whose distribution reaches below zero is cut there.
    """

    unit: str
    """The SI unit of the stored values; empty for a plain number."""
    positive: bool = True
    """Refuses a mean of zero or less."""

    def _read(self, given: Any, info: ValidationInfo) -> Uncertain:
        refuse_described(given)
        if is_scipy(given):
            given = Uncertain.from_scipy(given)
        if isinstance(given, _FromScipy):
            return self._from_scipy(given, info)
        if isinstance(given, Uncertain):
            return given
        if not isinstance(given, Mapping):
            return Uncertain.constant(Quantity(self.unit, self.positive).read(given, info))
        if str(given.get("dist")).startswith(PREFIX):
            return self._from_scipy(self._scipy_table(dict(given), info), info)
        table: dict[str, Any] = {}
        for key, value in given.items():
            if (known := match_name(str(key), _KEYS)) is None:
                raise ValueError(f"unknown key {key!r}; {suggest(str(key), _KEYS)}")
            table[known] = value
        if "dist" not in table:
            raise ValueError(f"dist is required: one of {', '.join(_DISTRIBUTIONS)}")
        named = str(table.pop("dist"))
        if (dist := match_name(named.replace("-", ""), _DISTRIBUTIONS)) is None:
            raise key_fault("dist", f"unknown dist {named!r}; {suggest(named, _DISTRIBUTIONS)}")
        numbers = {key: self._number(key, value, info) for key, value in table.items()}
        variable = self._variable(dist, numbers)
        if "lower" in numbers or "upper" in numbers:
            variable.from_normal(0.0)  # refuses bounds that leave nothing
        return variable

    def _from_scipy(self, given: _FromScipy, info: ValidationInfo) -> Uncertain:
        if given.unit is None and self.unit and study_folder(info) is not None:
            example = describe_unit(self.unit)[1].split(" ", 1)[1]
            raise ValueError(f'the distribution has no unit; write Uncertain.from_scipy(distribution, "{example}")')
        if given.unit is not None and not math.isclose(unit_factor(given.unit, self.unit), si_factor(given.unit)):
            raise ValueError(f"give the distribution in {self.unit}, not {given.unit}")
        if self.positive and given.mean <= 0:
            raise ValueError(f"the mean must be greater than zero, not {given.mean:g}")
        if (name := given.source.own_name) and (given.lower, given.upper) == (-math.inf, math.inf):
            return self._variable(name, {"mean": given.mean, "sd": given.sd})
        is_cut = self.positive and given.source.moments()[2] < 0
        variable = replace(given, unit=self.unit, lower=max(given.lower, 0.0) if is_cut else given.lower)
        variable.from_normal(0.0)  # refuses bounds that leave nothing
        return variable

    def _scipy_table(self, table: dict[str, Any], info: ValidationInfo) -> _FromScipy:
        name = table.pop("dist").removeprefix(PREFIX)
        shapes = shape_names(name)
        known = [*shapes, "loc", "scale", "lower", "upper"]
        if unknown := [key for key in table if key not in known]:
            raise ValueError(f"unknown key {unknown[0]!r}; {suggest(str(unknown[0]), known)}")
        if missing := [key for key in (*shapes, "scale") if key not in table]:
            raise ValueError(f"{missing[0]} is required")
        numbers = {key: self._number(key, value, info, is_plain=key in shapes) for key, value in table.items()}
        source = ScipyDistribution(
            name, tuple((k, numbers[k]) for k in shapes), numbers.get("loc", 0.0), numbers["scale"]
        )
        variable = _FromScipy.of(source, self.unit)
        return replace(variable, lower=numbers.get("lower", -math.inf), upper=numbers.get("upper", math.inf))

    def _number(self, key: str, given: Any, info: ValidationInfo, *, is_plain: bool = False) -> float:
        if is_plain and str(given) in ("inf", "-inf"):
            return float(given)
        unit = "" if is_plain or key == "cov" else self.unit
        try:
            number = Quantity(unit, self.positive and key == "mean").read(given, info)
        except ValueError as error:
            raise key_fault(key, str(error)) from None
        if key in ("cov", "sd") and number < 0:
            raise key_fault(key, f"must be zero or more, not {given!r}")
        return number

    def _variable(self, dist: str, numbers: dict[str, float]) -> Uncertain:
        lower, upper = numbers.get("lower", -math.inf), numbers.get("upper", math.inf)
        if dist == "uniform" and numbers.keys() == {"lower", "upper"}:
            numbers = {"mean": (lower + upper) / 2, "sd": abs(upper - lower) / math.sqrt(12)}
        if "mean" not in numbers:
            raise ValueError("mean is required")
        mean, scatters = numbers["mean"], len(numbers.keys() & {"cov", "sd"})
        if scatters == 2 or (scatters == 0 and dist in _DISTRIBUTIONS[:-2]):
            raise ValueError("give the scatter as either cov (standard deviation over mean) or sd")
        if mean == 0 and numbers.get("cov"):
            raise ValueError("a cov means nothing when the mean is zero; give sd")
        sd = numbers.get("sd", abs(mean) * numbers.get("cov", float(dist == "exponential")))
        if self.positive and sd > 0 and dist in ("normal", "gumbel", "uniform"):
            lower = max(lower, 0.0)
        return Uncertain(dist, mean, sd, lower, upper)

    def _write(self, variable: Uncertain) -> Any:
        write = Quantity(self.unit).write
        if variable.dist == "constant":
            return write(variable.mean)
        numbers = {key: getattr(variable, key) for key in ("mean", "sd", "lower", "upper")}
        table: dict[str, Any] = {"dist": variable.dist}
        if isinstance(variable, _FromScipy) and (source := variable.source).other is not None:
            table = describe_object(getattr(source.other, "dist", source.other))
        elif isinstance(variable, _FromScipy):
            table |= {key: x if math.isfinite(x) else str(x) for key, x in source.shapes}  # JSON has no infinity
            numbers = {"loc": source.loc, "scale": source.scale, "lower": variable.lower, "upper": variable.upper}
        return table | {key: write(x) for key, x in numbers.items() if math.isfinite(x)}

    def _takes(self) -> str:
        return f"{Quantity(self.unit)._takes()} or distribution"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            self._read, serialization=core_schema.plain_serializer_function_ser_schema(self._write, when_used="json")
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        value = Quantity(self.unit).json_schema()
        keys = dict.fromkeys(_KEYS, value) | {"dist": {"enum": list(_DISTRIBUTIONS)}, "cov": {"type": "number"}}
        table = {"type": "object", "properties": keys, "required": ["dist"], "additionalProperties": False}
        # Fields that take published or estimated values check those tables themselves.
        derived = {"type": "object", "not": {"required": ["dist"]}}
        named = {"type": "object", "properties": {"dist": {"type": "string", "pattern": r"^scipy\.stats\."}}}
        return {
            "anyOf": [value, table, derived, named | {"required": ["dist"]}],
            "x-kind": f"uncertain {value.get('x-kind', 'number')}",
        }


def as_uncertain(value: Any, unit: str = "", *, positive: bool = False) -> Uncertain:
    """A function's argument, in any form that an uncertain field in the SI `unit` takes."""
    try:
        return UncertainQuantity(unit, positive)._read(value, cast(ValidationInfo, SimpleNamespace(context=None)))
    except ValueError as error:
        raise InputError(str(error)) from None


UncertainNumber = Annotated[Uncertain, UncertainQuantity("")]
UncertainLength = Annotated[Uncertain, UncertainQuantity("m")]
UncertainStress = Annotated[Uncertain, UncertainQuantity("Pa")]
UncertainStressIntensity = Annotated[Uncertain, UncertainQuantity("Pa*m^0.5")]
