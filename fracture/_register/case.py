"""A model, its details and its loads: the entry to the analyses of a register."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from fracspan.core import FracspanError, InputError, match_name, suggest
from fracspan.core._internal import Displayed

from .._arguments import load_name
from .._building import FixedModel, apply_load
from .._case import CrackCase
from .._case_arguments import as_loads, as_model
from .._crack import crack_for
from .._curve import KCurve
from .._model import BuiltModel, Load
from .curves import CurveJob, is_even, k_curves
from .gauges import DetailGauge, SectionGauges
from .keys import MOST_DETAILS, BridgeDetail, ListedDetail
from .reading import listed_details, name_key
from .sites import DetailSite, finder_of
from .stresses import DetailStress, fixed_in_place, read_stresses

_SAME_SECTION = 1.0
"""In m. Fractures of one flange that are closer than this are one."""


@dataclass(frozen=True)
class NominalStresses:
    """The stresses at every detail of a structure. Made by `RegisterCase.stresses`."""

    details: Mapping[str, DetailStress]
    """By the detail's name."""
    traffic_load: str
    """The name of the load that gives the ranges."""
    permanent_loads: tuple[str, ...]
    """The names of those that give the dead-load stress."""
    assumptions: tuple[str, ...]
    """Those of the model and the loads."""
    warnings: tuple[str, ...]
    """Those of the list of details, the model and the loads."""


class RegisterCase(Displayed):
    """A model with all its details and its loads. It is meshed once, without a crack, when first needed.

    Parameters
    ----------
    model, loads
        As for `CrackCase`.
    details
        Your own: a list of `BridgeDetail` or of dicts; or a CSV or .xlsx file, or a DataFrame, with those keys as its
        columns and `x`, `y` and `z` for a point. There may be 5,000 in all.
    from_model
        Whether to add those that a girder or a bridge itself holds.

    Raises
    ------
    InputError
        Naming the row, if a detail is not on the model or its name is repeated; or if there is no detail.

    Examples
    --------
    >>> from fracspan.models import FatigueTruck, Girder
    >>> plates = {"web": {"depth": 1.2, "thickness": 0.012}, "flange": {"width": 0.4, "thickness": 0.03}}
    >>> splice = {"name": "splice", "position": "9 m", "category": "B"}
    >>> case = RegisterCase(Girder(length=18, mesh_size=0.3, **plates), [splice], {"truck": FatigueTruck(moving=True)})
    >>> round(case.stresses().details["splice"].range / 1e6)  # MPa
    40
    """

    def __init__(self, model: Any, details: Any, loads: Mapping[str, Any], *, from_model: bool = True) -> None:
        model = as_model(model)
        self._finder, self._loads = finder_of(model), as_loads(loads, is_fixed=isinstance(model, FixedModel))
        given, warnings = listed_details(() if details is None else details)
        own, own_warnings = self._finder.own_details() if from_model else ([], [])
        self._listed, self._warnings = _merged(own, given), (*warnings, *own_warnings)
        if not self._listed:
            lack = "the model holds none of its own" if from_model else "from_model is false"
            raise InputError(f"details: give at least one, since {lack}")
        if len(self._listed) > MOST_DETAILS:
            raise InputError(f"details: there are {len(self._listed):,} in all, and the most is {MOST_DETAILS:,}")
        self._sites: dict[str, DetailSite] = {}
        for name, listed in self._listed.items():
            with self._in_row(name):
                self._sites[name] = (
                    DetailSite.at_point(listed.keys) if listed.keys.point else self._finder.locate(listed)
                )

    @property
    def details(self) -> Mapping[str, BridgeDetail]:
        """By name: the model's own, then yours."""
        return {name: listed.keys for name, listed in self._listed.items()}

    @property
    def loads(self) -> Mapping[str, Load]:
        """The loads, by name."""
        return MappingProxyType(self._loads)

    @cached_property
    def built(self) -> BuiltModel:
        """The mesh, without a crack."""
        return self._finder.uncracked()

    @cached_property
    def _gauges(self) -> dict[str, DetailGauge]:
        maker, found = SectionGauges(self.built.structure), {}
        for name, site in self._sites.items():
            with self._in_row(name):
                found[name] = maker.gauge(site)
        return found

    def stresses(
        self, traffic_load: str | None = None, permanent_loads: Sequence[str] | None = None
    ) -> NominalStresses:
        """The nominal stress at every detail, from one factorisation for each stage of construction.

        Parameters
        ----------
        traffic_load
            The name of the load that gives the ranges; by default the only one that is not permanent. A vehicle without
            a `position` crosses the whole structure.
        permanent_loads
            The names of the dead loads. By default every permanent load.

        Raises
        ------
        InputError
            If a point is on no plate, or a load stands wherever is worst for one crack.
        AnalysisError
            If the structure is a mechanism, or a load is not in equilibrium.
        """
        gauges, built = self._gauges, self.built
        if permanent_loads is None:
            permanent_loads = [name for name in self._loads if self._is_permanent(name)]
        names = [self._load_name(name, "permanent_loads") for name in permanent_loads]
        dead = {name: fixed_in_place(name, apply_load(name, self._loads[name], built)) for name in names}
        live = [name for name in self._loads if name not in dead]
        if traffic_load is None and len(live) != 1:
            raise InputError(f"traffic_load: name the load that gives the ranges, one of {', '.join(self._loads)}")
        traffic = live[0] if traffic_load is None else self._load_name(traffic_load, "traffic_load")
        found, applied = read_stresses(built, list(gauges.values()), (traffic, _crossing(self._loads[traffic])), dead)
        notes = [f"Load {name}: {text}" for name, load in applied.items() for text in load.assumptions]
        if _crossing(self._loads[traffic]) is not self._loads[traffic]:
            notes.append(f"Load {traffic}: it has no position, so it crosses the whole structure.")
        warnings = (f"Load {name}: {text}" for name, load in applied.items() for text in load.warnings)
        return NominalStresses(
            dict(zip(gauges, found, strict=True)),
            traffic,
            tuple(dead),
            (*built.assumptions, *notes),
            (*self._warnings, *built.warnings, *warnings),
        )

    def crack_case(self, name: str, *, whole_path: bool = True, stresses: NominalStresses | None = None) -> CrackCase:
        """The model with a crack at one detail, and large elements away from it unless the model has a `mesh_size`.

        They change K by up to 2.5 %, which the register adds to the error of its curves.

        Parameters
        ----------
        name
            The detail's.
        whole_path
            False stops a crack at three quarters of the flange, or within a quarter of the web, which is quicker.
        stresses
            Those of this case. They say which load is the traffic, and at which edge of a flange it is worse.

        Raises
        ------
        InputError
            If there is no such detail.
        """
        if (known := match_name(name, self._listed)) is None:
            raise InputError(f"there is no detail {name!r}; {suggest(name, self._listed)}")
        listed, site, loads = self._listed[known], self._sites[known], dict(self._loads)
        if stresses is not None:
            loads[stresses.traffic_load] = _crossing(loads[stresses.traffic_load])
        model = self._finder.model if listed.beyond_nominal else self._finder.screening_model
        if site.crack is None:
            gauge = self._gauges[known]
            start = {"at": gauge.points[0], "direction": gauge.inward, "normal": gauge.normal}
            keys = {"start": start, "grow": {"load": stresses.traffic_load} if stresses else {}}
            size = max(0.45 * gauge.plate_width, 2 * (listed.keys.crack or 0.0))
            return CrackCase(model, keys | {"max_size": size}, loads)
        changes: dict[str, Any] = {} if whole_path or site.short_size is None else {"max_size": site.short_size}
        if stresses is not None and len(site.points) > 1 and "detail" not in listed.crack_keys:
            is_outer = np.linalg.norm(site.points - stresses.details[known].point, axis=1).argmin()
            changes["edge"] = "outer" if is_outer else "inner"
        return CrackCase(model, site.crack.model_copy(update=changes), loads)

    def _k_curves(
        self, whole_paths: Mapping[str, bool], stresses: NominalStresses, loads: Sequence[str], *, modulus_slope: bool
    ) -> Iterator[KCurve | FracspanError]:
        """For each of these details, its K curve under these loads, or why it has none."""
        jobs = []
        for name, is_whole in whole_paths.items():
            case, stress = self.crack_case(name, whole_path=is_whole, stresses=stresses), stresses.details[name]
            own, is_coarse = {load: case.loads[load] for load in loads}, case.model is not self._finder.model
            mirrored = self._finder.mirror_image(case.crack)
            jobs.append(CurveJob(case.model, case.crack, own, modulus_slope, is_coarse, stress, mirrored))
        return k_curves(jobs)

    def _fracture_case(self, name: str) -> CrackCase | None:
        """The model broken at a detail; None where no path says how."""
        crack = self._sites[name].fracture
        return (
            None if crack is None else CrackCase(self._finder.model, crack_for(self._finder.model, crack), self._loads)
        )

    def _breaks_alike(self, name: str, other: str, loads: Sequence[str]) -> bool:
        """Whether two details lie at one section of one flange, or at mirror images of it under these loads."""
        first, second = (self._sites[each].fracture for each in (name, other))
        if first is None or second is None or first.position is None or second.position is None:
            return first is not None and first == second
        if first.flange != second.flange or abs(first.position - second.position) >= _SAME_SECTION:
            return False
        twin = self._finder.mirror_image(first) if all(is_even(self._loads[load]) for load in loads) else None
        return second.girder in (first.girder, (twin or first).girder)

    def _is_permanent(self, name: str) -> bool:
        load = self._loads[name]
        if (stated := getattr(load, "permanent", None)) is not None or hasattr(load, "lanes"):
            return bool(stated)  # traffic costs time to set, and is permanent only if it says so
        return apply_load(name, load, self.built).permanent

    def _load_name(self, name: str, key: str) -> str:
        return load_name(name, self._loads, key)

    @contextmanager
    def _in_row(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._listed[name].row}: {error}") from None

    def _facts(self) -> dict[str, Any]:
        return {"model": type(self._finder.model).__name__, "details": len(self._listed), "loads": list(self._loads)}


def _crossing(load: Any) -> Any:
    """A vehicle that would stand at its worst for one crack is set moving, where it can."""
    if getattr(load, "moving", True) or getattr(load, "position", None) is not None:
        return load
    try:
        return type(load)(**{key: getattr(load, key) for key in load.model_fields_set} | {"moving": True})
    except InputError:
        return load


def _merged(own: Sequence[ListedDetail], given: Sequence[ListedDetail]) -> dict[str, ListedDetail]:
    """A user's detail without a place amends the model's of that name."""
    found = {name_key(each.keys.name): each for each in own}
    for listed in given:
        keys, twin = listed.keys, found.get(name_key(listed.keys.name))
        if keys.position is None and keys.point is None:
            if twin is None:
                names = [each.keys.name for each in own]
                hint = f". To amend one of the model's own: {suggest(keys.name, names)[:200]}" * bool(names)
                raise InputError(f"{listed.row}: give its position, or its point and direction{hint}")
            changes = {key: getattr(keys, key) for key in keys.model_fields_set - {"name"} if getattr(keys, key)}
            listed = replace(twin, keys=twin.keys.model_copy(update=changes), row=listed.row)
            listed = replace(listed, eurocode_category=None) if keys.category else listed
        elif twin is not None:
            raise InputError(
                f"{listed.row}: the name is repeated; the model has such a detail. Rename it, or leave out its place "
                "to amend that one"
            )
        found[name_key(keys.name)] = listed
    return {each.keys.name: each for each in found.values()}
