"""What a redundancy analysis found, in SI."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from fracspan.core import FloatArray, InputError, suggest
from fracspan.core._internal import Displayed, data_frame

from .._path import Tip
from .criteria import CombinationTerm, Place
from .criteria import Criterion as Criterion
from .sudden_response import SuddenResponse

if TYPE_CHECKING:
    from fracspan.fem import Structure

Verdict = Literal["redundant", "not redundant", "undecided"]


@dataclass(frozen=True)
class StrainAtLength:
    """The state under the factored load with the crack at one length."""

    tip: Tip
    k: float
    """K_eq of the elastic analysis under the same load; NaN where there is none."""
    deflection: float
    tip_strain: float
    """The plastic strain averaged over the gauge length at the tip."""
    strains: dict[str, float]
    """The largest averaged plastic strain in each member, away from the crack."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The fields of one state of the cut structure."""

    title: str
    displacements: FloatArray
    """(nodes, 6)."""
    cells: dict[str, FloatArray]
    """Values for the quadrilaterals, then the triangles, then the beams. The first is the one to draw."""

    @property
    def at_nodes(self) -> dict[str, FloatArray]:
        return {"displacement": self.displacements[:, :3], "rotation": self.displacements[:, 3:]}


@dataclass(frozen=True)
class CheckResult:
    """The outcome of one check."""

    title: str
    """The check's name in the report."""
    criteria: tuple[Criterion, ...]
    """Its values, each against its limit."""
    notes: tuple[str, ...] = ()
    """What it assumed, in sentences for the report."""
    warnings: tuple[str, ...] = ()
    """What a reader must be told."""
    series: tuple[StrainAtLength, ...] = ()
    """The states at several crack lengths, if the check follows the crack."""
    snapshot: Snapshot | None = None
    """The fields of the state that it judged."""
    loads: tuple[CombinationTerm, ...] = ()
    """The loads that it used, with their factors and lanes."""
    sudden: SuddenResponse | None = None
    """The motion after a sudden fracture, if the check follows it."""

    @property
    def passed(self) -> bool | None:
        """False if any criterion fails, else None if any is open. Advisory ones do not count."""
        outcomes = {criterion.passed for criterion in self.criteria if not criterion.advisory}
        if self.criteria and not outcomes:
            return None
        return False if False in outcomes else None if None in outcomes else True


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Displayed):
    """Live load raised to collapse over the unfactored dead load. Factors multiply the live load."""

    highest_factor: float
    """The highest factor at which equilibrium was found; 0 if the dead load itself was not carried."""
    traced: bool
    """Whether a limit point or a plateau showed that no more can be carried."""
    ending: str
    """Why the run ended, such as "limit point" or "deflection limit"."""
    evidence: str
    """What showed that, in sentences."""
    factors: FloatArray
    """The live-load factor at each step."""
    deflections: FloatArray
    """The largest movement of any node since the dead load stood on the intact structure, at each factor."""
    dead_load_share: float = 1.0
    """How much of the dead load, or of the force that the fracture released, was carried."""
    strain_limit_factor: float | None = None
    """The factor at which steel first reached its failure strain or concrete its crushing strain, if either did."""
    strain_limit_member: str = ""
    """The member that did."""
    deflection_limit_factor: float | None = None
    """The factor at which the live load's own deflection reached its limit, if it did."""
    critical_member: str = ""
    """The member with the largest plastic strain at the highest factor."""
    critical_strain: float = 0.0
    """That member's plastic strain, averaged over the gauge length."""
    first_yield: tuple[tuple[str, float], ...] = ()
    """Members in the order in which they yield away from the crack, each with the factor of that step."""
    dead_to_live: float = 0.0
    """The work of the dead load over that of the live load at a factor of 1, in the mode of collapse."""
    collapsing_member: str = ""
    """The member that yields most as the load falls from its peak. A brace that snaps may be elastic until then."""
    limiting_place: Place | None = None
    """The coordinates in m at which `limiting_member` is strained most."""

    @property
    def capacity_factor(self) -> float | None:
        """The peak or plateau, if one was traced."""
        return self.highest_factor if self.traced else None

    @property
    def usable_factor(self) -> float:
        """The highest factor, or that at which a strain limit is reached if it comes first."""
        torn = self.strain_limit_factor
        return self.highest_factor if torn is None else min(torn, self.highest_factor)

    @property
    def limiting_member(self) -> str:
        """The member that sets the usable factor."""
        if self.usable_factor < self.highest_factor:
            return self.strain_limit_member
        return self.collapsing_member or self.critical_member

    @property
    def bounds(self) -> tuple[float, float]:
        """The range in which the factor at collapse or at a strain limit lies."""
        known = self.traced or self.strain_limit_factor is not None
        return self.usable_factor, self.usable_factor if known else math.inf

    def to_frame(self) -> Any:
        """The load-deflection curve as a pandas DataFrame."""
        return data_frame(self._columns())

    def _facts(self) -> dict[str, Any]:
        title = "usable factor" if math.isfinite(self.bounds[1]) else "usable factor, at least"
        return {title: self.usable_factor, "ending": self.ending, "limited by": self.limiting_member or "no member"}

    def _columns(self) -> dict[str, Any]:
        return {"factor": self.factors, "deflection [m]": self.deflections}


@dataclass(frozen=True)
class MemberStress:
    """The highest elastic stress in a member, averaged over the gauge length, away from the crack."""

    member: str
    stress: float
    """Von Mises stress in steel plates, normal stress in beams, and compression in concrete."""
    ratio: float
    """Over the yield or compressive strength; NaN for a material without one."""
    intact_ratio: float
    place: tuple[float, float, float]


@dataclass(frozen=True)
class BraceForce:
    """The free-spanning beam of a member that is nearest to buckling."""

    member: str
    force: float
    """Tension is positive."""
    length: float
    buckling_load: float
    place: tuple[float, float, float]

    @property
    def ratio(self) -> float:
        """Compression over the buckling load."""
        return max(-self.force, 0.0) / self.buckling_load


@dataclass(frozen=True)
class LoadSharing:
    """The bending moment that each load path carries across the cracked section, before and after the fracture."""

    load: str
    """The load under which they are compared, in words."""
    cracked: str
    """The load path that broke."""
    intact: dict[str, float]
    damaged: dict[str, float]

    @property
    def lost_moment(self) -> float:
        """What the cracked load path gave up."""
        return self.intact[self.cracked] - self.damaged[self.cracked]

    @property
    def shares(self) -> dict[str, float]:
        """The share of that which each other path gained, and under "other sections" what left the section."""
        others = [name for name in self.intact if name != self.cracked]
        gains = {name: (self.damaged[name] - self.intact[name]) / self.lost_moment for name in others}
        ranked = dict(sorted(gains.items(), key=lambda item: -item[1]))
        return ranked | {"other sections": 1 - sum(gains.values())}


@dataclass(frozen=True)
class RatedLocation:
    """How the structure fares when it breaks at one place."""

    name: str
    criterion: Criterion
    """The measure by which the places are ranked."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Redundancy(Displayed):
    """The result of a screening or of a nonlinear analysis."""

    method: str
    """The name of the method, such as "screening" or "nonlinear"."""
    verdict: Verdict
    """"redundant", "not redundant" or "undecided". A screening cannot show that a bridge is redundant."""
    tip: Tip
    """How far the crack has run."""
    checks: tuple[CheckResult, ...]
    """The checks behind the verdict."""
    gauge_length: float
    """The length in m over which stresses and strains were averaged."""
    deflection: float | None = None
    """In a screening, the largest movement that the fracture and the factored live load add."""
    members: tuple[MemberStress, ...] = ()
    """In a screening, the highest stress in each member."""
    braces: tuple[BraceForce, ...] = ()
    """In a screening, the braces that are nearest to buckling."""
    intact: Capacity | None = None
    """In a nonlinear analysis, the capacity before the fracture, if a check needed it."""
    damaged: Capacity | None = None
    """The same after it."""
    sharing: LoadSharing | None = None
    """Where the cracked member's moment went."""
    locations: tuple[RatedLocation, ...] = ()
    """The weakest first."""
    structure: Structure | None = None
    """The cut mesh."""
    crack: tuple[FloatArray, ...] = ()
    """The open part of the path, as polylines."""
    snapshots: dict[str, Snapshot] = field(default_factory=dict)
    """The fields of some states, by name; see `to_pyvista`."""
    unknowns: int = 0
    """Of the cut mesh."""
    dead: tuple[str, ...] = ()
    """The names of the loads that were taken as dead load."""
    assumptions: tuple[str, ...] = ()
    """What the analysis took for granted, in sentences."""
    warnings: tuple[str, ...] = ()
    """What a reader must be told."""
    steps: tuple[Snapshot, ...] = ()
    """Up to ten states of the broken structure on its way to collapse, each with its plastic strain alone."""

    @property
    def governing(self) -> tuple[CheckResult, Criterion] | None:
        """The criterion with the least margin: among those that fail, or else among those left open."""
        limited = [(check, each) for check in self.checks for each in check.criteria if each.limit is not None]
        return max(limited, key=lambda pair: pair[1].severity, default=None)

    def to_frame(self) -> Any:
        """Every criterion of every check, as a pandas DataFrame. `passed` is None where it is left open."""
        return data_frame(self._columns())

    def to_pyvista(self, state: str | None = None) -> Any:
        """The cut mesh in one state, with its fields.

        Parameters
        ----------
        state
            A key of `snapshots`. By default the broken structure at its highest load, or else the first.

        Returns
        -------
        pyvista.UnstructuredGrid
            With `displacement` in m and `rotation` at the points; the stresses in Pa or the strains, and `member`, on
            the cells; and in its field data the `title` of the state and the `member_names`.

        Raises
        ------
        InputError
            If there is no such state, or the result holds no fields.
        """
        if self.structure is None or not self.snapshots:
            raise InputError("this result holds no fields: it was read from files, or the broken structure is loose")
        state = state or ("damaged" if "damaged" in self.snapshots else next(iter(self.snapshots)))
        if state not in self.snapshots:
            raise InputError(f"state: there is no state {state!r}; {suggest(state, self.snapshots)}")
        snapshot = self.snapshots[state]
        grid = self.structure.to_pyvista(snapshot.at_nodes, snapshot.cells)
        grid.field_data.update({"title": [snapshot.title], "member_names": list(self.structure.members)})
        grid.set_active_scalars(next(iter(snapshot.cells)))
        return grid

    def _facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"verdict": self.verdict, "method": self.method}
        if (governing := self.governing) is not None:
            found = governing[1]
            facts[found.name] = f"{found.value:.4g} ({found.must_be} {found.limit:.4g})"
        return facts

    def _columns(self) -> dict[str, Any]:
        rows = [(check.title, each) for check in self.checks for each in check.criteria]
        keys = ("value", "unit", "must_be", "limit", "passed", "member", "ratio", "place", "lanes", "unconfirmed")
        columns: dict[str, Any] = {"check": [title for title, _ in rows], "criterion": [each.name for _, each in rows]}
        return columns | {key.replace("_", " "): [getattr(each, key) for _, each in rows] for key in keys}


def verdict_of(checks: tuple[CheckResult, ...]) -> Verdict:
    """Not redundant if any check fails, else undecided if any is left open."""
    outcomes = {each.passed for check in checks for each in check.criteria if not each.advisory}
    return "not redundant" if False in outcomes else "undecided" if None in outcomes else "redundant"
