"""The ranked details of a bridge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fracspan.core import FloatArray, InputError, match_name, suggest
from fracspan.core._internal import data_frame

from .._life.code_checks import CodeChecks
from .._life.sn_checks import DetailChecks
from .._life.sn_life import SeriesDetail
from .._methods.assessment import Assessment
from .._methods.detail import FatigueDetail
from .._methods.failure_curve import beta_of, pf_of
from .._methods.life_assessment import LifeAssessment

if TYPE_CHECKING:
    from fracspan.fracture import BridgeDetail, DetailStress, KCurve, RegisterCase

HIGHEST_BETA, LONGEST_YEARS = 7.0, 10_000.0
"""Beyond these a figure means nothing, so it is given as this bound."""
LEAST_PF = float(pf_of(HIGHEST_BETA))


@dataclass(frozen=True, eq=False, repr=False)
class DetailCrack:
    """A crack that grows at one detail of a register. Made by `assess_register`."""

    curve: "KCurve"
    """K along its path."""
    life: LifeAssessment
    """With every input at its median. Its `detail` is what a plan of inspections takes."""
    reliability: Assessment
    """The chance that it has broken, against years from today."""
    initial_size: float
    """In m: the crack that was found, or else that of the life. From the edge, or from tip to tip."""
    critical_size: float
    """In m, measured likewise."""
    reaches_end: bool
    """Whether the path ends before the crack is critical, so that its size and its life are lower bounds."""
    warnings: tuple[str, ...]
    """Those of the curve, the life and its reliability."""

    @property
    def years(self) -> float:
        """From today to the critical size, with every input at its median; infinite if it stops growing."""
        assert self.life.years is not None
        return float(self.life.years[0])


@dataclass(frozen=True, eq=False, repr=False)
class RankedDetail:
    """One detail of a register. Stresses are in Pa. Made by `assess_register`."""

    keys: "BridgeDetail"
    """As it was listed, with its name, place, `count` and any `crack` that was found."""
    kind: str
    """What it is, for one that the model holds; else empty."""
    girder: int | None
    """From 1 at the right; None for a detail that is given by a point."""
    category: str
    """Its detail category."""
    stress: "DetailStress"
    """The nominal stress of the traffic's load, without the dynamic factor, and that of the dead load."""
    equivalent_range: float
    """The root-mean-cube range of the traffic, with the dynamic factor."""
    in_tension: bool
    """Whether the heaviest traffic, as in Fatigue I, ever overcomes the dead load's compression."""
    is_exempt: bool
    """Whether AASHTO excuses it for that. It then ranks last, and adds nothing to the bridge's chance of failure."""
    checks: DetailChecks
    """The code checks, as of a detail without a crack."""
    fatigue: FatigueDetail
    """Its S-N life under its traffic. The cycles of `Register.age_years` are not yet taken off."""
    life_years: float
    """What is left of that life with every input at its median; negative once it is used up."""
    pf_by_year: FloatArray
    """By each of `Register.years`, the chance that it has cracked; or, with a found crack, that it has broken."""
    growth: DetailCrack | None = None
    """For the worst details, and all with a found crack."""
    collapse_given_fracture: float | None = None
    """With a redundancy method, the chance that its fracture brings the structure down."""
    collapse_basis: Literal["", "analysed", "at most", "assumed", "stated"] = ""
    """How that is known. A section that was not broken is "assumed" to be as bad as the worst that was."""

    @property
    def name(self) -> str:
        """What the results call it."""
        return self.keys.name

    @property
    def pf(self) -> float:
        """That chance at the horizon, or 1.3e-12 if it is less."""
        return max(float(self.pf_by_year[-1]), LEAST_PF)

    @property
    def beta(self) -> float:
        """The reliability index at the horizon, held between -7 and 7."""
        return _beta(self.pf)

    @property
    def passes_code(self) -> bool:
        """Whether it passes Fatigue I or II, or the Eurocode's damage sum. A cracked detail passes none."""
        made = self.checks.fatigue_i, self.checks.fatigue_ii, self.checks.eurocode
        return self.keys.crack is None and any(each.get("passes") for each in made)

    @property
    def collapse_pf(self) -> float | None:
        """The chance by the horizon that it breaks and brings the structure down."""
        return None if self.collapse_given_fracture is None else self.pf * self.collapse_given_fracture

    @property
    def bounds(self) -> tuple[str, ...]:
        """The figures that are only bounds, on the safe side, by their names in `Register.to_frame`."""
        growth, is_remote = self.growth, self.is_exempt or self.pf <= LEAST_PF
        outlasts = growth is not None and (growth.reaches_end or growth.years >= LONGEST_YEARS)
        found = {
            "life": outlasts if self.keys.crack else self.is_exempt or self.life_years >= LONGEST_YEARS,
            "pf": is_remote,
            "beta": is_remote,
            "critical_size": growth is not None and growth.reaches_end,
            "growth_life": outlasts,
            "collapse_pf": bool(self.collapse_basis) and (is_remote or self.collapse_basis == "at most"),
        }
        return tuple(name for name, is_bound in found.items() if is_bound)

    def __repr__(self) -> str:
        return f"RankedDetail({self.name!r}, category={self.category!r}, beta={self.beta:.2f})"


@dataclass(frozen=True, eq=False, repr=False)
class Register:
    """Every detail of a structure, the worst first. `register["name"]` is one of them. Made by `assess_register`."""

    details: tuple[RankedDetail, ...]
    """By the chance of cracking, which puts found cracks first; or, with a redundancy method, by that of collapse."""
    years: FloatArray
    """From today to the horizon."""
    pf_by_year: FloatArray
    """The chance that any detail has failed by each year, with the traffic that they share."""
    independent_pf: float
    """The same at the horizon if each detail had traffic of its own, which is on the safe side."""
    collapse_by_year: FloatArray | None
    """With a redundancy method, the chance that one has failed and brought the structure down."""
    target_beta: float | None
    """The lowest acceptable reliability index of a detail."""
    settings: CodeChecks
    """Those of the code checks."""
    case: "RegisterCase"
    """The model, for the K curve of any other detail."""
    assumptions: tuple[str, ...]
    """What was taken for granted."""
    warnings: tuple[str, ...]
    """What casts doubt on the ranking."""

    @property
    def age_years(self) -> float:
        """The years of service so far."""
        return self.settings.age_years

    @property
    def pf(self) -> float:
        """The chance that any detail has failed by the horizon, or 1.3e-12 if it is less."""
        return max(float(self.pf_by_year[-1]), LEAST_PF)

    @property
    def beta(self) -> float:
        """The reliability index of that, held between -7 and 7."""
        return _beta(self.pf)

    def __getitem__(self, name: str) -> RankedDetail:
        by_name = {detail.name: detail for detail in self.details}
        if (known := match_name(str(name), by_name)) is None:
            raise InputError(f"there is no detail {name!r}; {suggest(str(name), by_name)}")
        return by_name[known]

    def __iter__(self) -> Iterator[RankedDetail]:
        return iter(self.details)

    def __len__(self) -> int:
        return len(self.details)

    def __repr__(self) -> str:
        return f"Register({len(self)} details, the worst {self.details[0].name!r}, pf={self.pf:.3g})"

    def series_details(self) -> tuple[SeriesDetail, ...]:
        """The details that are not exempt as those of an `SNModel`, whose traffic is that of the first."""
        first = self.details[0].equivalent_range
        return tuple(
            SeriesDetail(name=d.name, category=d.category, stress_ratio=d.equivalent_range / first, count=d.keys.count)
            for d in self.details
            if not d.is_exempt
        )

    def to_frame(self) -> Any:
        """A pandas DataFrame with the columns of ``register.csv``, and a row for each detail."""
        return data_frame(register_columns(self))


def _beta(pf: float) -> float:
    return round(float(np.clip(beta_of(pf), -HIGHEST_BETA, HIGHEST_BETA)), 9)


def register_rows(register: Register) -> list[dict[str, Any]]:
    """For each detail its figures, by title with the unit. Those that it lacks are None."""
    first = register.details[0].equivalent_range
    return [{"rank": rank} | _row(detail, first) for rank, detail in enumerate(register.details, 1)]


def register_columns(register: Register) -> dict[str, list[Any]]:
    """Without the columns that no detail has."""
    rows = register_rows(register)
    return {title: [row[title] for row in rows] for title in rows[0] if any(row[title] is not None for row in rows)}


def _row(detail: RankedDetail, first_range: float) -> dict[str, Any]:
    keys, stress, checks, growth = detail.keys, detail.stress, detail.checks, detail.growth
    # The codes' lives run until a detail cracks, so they say nothing of one that has.
    mbe, eurocode = ({}, {}) if keys.crack else (checks.mbe, checks.eurocode)
    stresses = {
        "nominal_range": stress.range,
        "highest_stress": stress.highest,
        "lowest_stress": stress.lowest,
        "dead_load_stress": stress.dead,
        "equivalent_range": detail.equivalent_range,
    }
    return {
        "name": detail.name,
        "kind": detail.kind or None,
        "category": detail.category,
        "girder": detail.girder,
        "position [m]": keys.position,
        "at": keys.at or (None if keys.point else "bottom-flange"),
        **{f"{axis} [m]": round(float(value), 4) + 0 for axis, value in zip("xyz", stress.point, strict=True)},
        "count": keys.count,
        **{f"{name} [MPa]": value / 1e6 for name, value in stresses.items()},
        "stress_ratio": detail.equivalent_range / first_range,
        "in_tension": detail.in_tension,
        "passes_code": detail.passes_code,
        "fatigue_i_ratio": checks.fatigue_i.get("ratio"),
        "fatigue_ii_ratio": checks.fatigue_ii.get("ratio"),
        "mbe_minimum_life [years]": _at_most(mbe.get("remaining_years", {}).get("minimum")),
        "mbe_serviceability_index": mbe.get("serviceability_index", {}).get("minimum"),
        "eurocode_damage": checks.eurocode.get("damage"),
        "eurocode_life [years]": _at_most(eurocode.get("remaining_years")),
        "life [years]": _at_most(growth.years if keys.crack and growth else detail.life_years),
        "pf": detail.pf,
        "beta": detail.beta,
        "found_crack [m]": keys.crack,
        "initial_size [m]": growth and growth.initial_size,
        "critical_size [m]": growth and growth.critical_size,
        "growth_life [years]": growth and _at_most(growth.years),
        "collapse_given_fracture": detail.collapse_given_fracture,
        "collapse_basis": detail.collapse_basis or None,
        "collapse_pf": detail.collapse_pf,
        "bounds": " ".join(detail.bounds),
    }


def _at_most(years: float | None) -> float | None:
    return None if years is None or math.isnan(years) else min(max(years, 0.0), LONGEST_YEARS)
