"""A model, its crack and its loads: the entry to every analysis of a cracked structure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from fracspan.core import InputError, Progress, silent
from fracspan.core._internal import Displayed

from ._analysis.analyse import analyse_crack
from ._analysis.arranging import arranged
from ._analysis.planning import check_model
from ._analysis.results import CrackAnalysis
from ._analysis.validity import analysis_warnings
from ._arguments import load_name
from ._building import FixedModel, apply_load, build_model
from ._case_arguments import as_loads, as_model, as_redundancy_method
from ._crack import Crack, crack_for
from ._curve import KCurve
from ._growth.found import FoundPath
from ._growth.own_path import AlongPath, for_model, grown, grows, laid_in, outset_of, start_at, table_of
from ._hot_spots.ranking import HotSpots, find_hot_spots
from ._model import AppliedLoad, BuiltModel, Load, Model
from ._redundancy.assessment import evaluate_redundancy
from ._redundancy.locations import MapPlaces
from ._redundancy.protocols import RedundancyMethod
from ._redundancy.results import Redundancy
from ._redundancy.store import AnalysisStore, keep_nothing


class CrackCase(Displayed):
    """A model with one crack and its loads. It is meshed when first needed, and meshed and solved only once.

    Parameters
    ----------
    model
        A model such as `Plate` or a plugin of your own, or a dict with its `type`; or a `Sketch` or a `BuiltModel`,
        which bring their own crack path.
    crack
        A `Crack`, a dict of its keys, or None for the model's default. A key that the model does not use is refused.
    loads
        Loads by names of your choice: load objects, or dicts with a `type`. On a `Sketch` or a `BuiltModel` a load may
        also be a `fem.LoadCase` or an `AppliedLoad`.
    path
        What `find_path` gave for the same three, so that it is not sought again.

    Raises
    ------
    InputError
        If an argument is wrong, or there is no load.

    Examples
    --------
    >>> from fracspan.models import Plate
    >>> plate = Plate(width="200 mm", length="800 mm", thickness="10 mm")
    >>> case = CrackCase(plate, {"path": "edge"}, {"pull": {"type": "stress", "membrane": "100 MPa"}})
    >>> round(float(case.k_curve().equivalent("pull", 0.06)) / 1e6)  # MPa√m
    72
    """

    def __init__(
        self,
        model: Any,
        crack: Crack | Mapping[str, Any] | None,
        loads: Mapping[str, Any],
        *,
        path: FoundPath | None = None,
    ) -> None:
        self._model = as_model(model)
        self._crack = crack_for(self._model, crack)
        self._loads = as_loads(loads, is_fixed=isinstance(self._model, FixedModel))
        self._analyses: dict[tuple[bool, str], CrackAnalysis] = {}
        self._hot_spots: dict[tuple[str, int], HotSpots] = {}
        self._found = path

    @property
    def model(self) -> Model:
        """The model. A `Sketch` or a `BuiltModel` is wrapped as one."""
        return self._model

    @property
    def crack(self) -> Crack:
        """The crack's keys, as the model takes them."""
        return self._crack

    @property
    def loads(self) -> Mapping[str, Load]:
        """The loads, by name."""
        return MappingProxyType(self._loads)

    @cached_property
    def uncracked(self) -> BuiltModel:
        """The model's own mesh, before any path is found in it. With `crack.start`, a user's mesh has no path."""
        return build_model(self._model, self._plain_crack)

    @cached_property
    def _table(self) -> FoundPath | None:
        return table_of(self._crack)

    @cached_property
    def _plain_crack(self) -> Crack:
        return for_model(self._model, self._crack, self._table)

    @cached_property
    def _on_uncracked(self) -> dict[str, AppliedLoad]:
        """Stress that is locked in along a path is left out until that is found."""
        waiting = {name for name, load in self._loads.items() if getattr(load, "_is_along_path", False)}
        return {
            name: AppliedLoad() if name in waiting else apply_load(name, load, self.uncracked)
            for name, load in self._loads.items()
        }

    def _growing_load(self, name: str | None = None, key: str = "crack.grow.load") -> str:
        """The load of that name; by default that of `crack.grow`, or else the only one that is not permanent."""
        if name is None and self._crack.grow is not None:
            name, key = self._crack.grow.load, "crack.grow.load"
        if name is not None:
            return load_name(name, self._loads, key)
        if len(live := self._live_loads()) != 1:
            raise InputError(f"{key}: name the load that grows the crack, one of {', '.join(self._loads)}")
        return live[0]

    def _live_loads(self) -> list[str]:
        """Those that are not permanent; or if there are none, all that have forces."""
        acting = {own: load for own, load in self._on_uncracked.items() if load.cases}
        live = [
            own
            for own, load in acting.items()
            if not (load.permanent if (stated := getattr(self._loads[own], "permanent", None)) is None else stated)
        ]
        return live or list(acting)

    def hot_spots(self, load: str | None = None, *, count: int = 10) -> HotSpots:
        """Where a crack is likely to start in the uncracked model. A user's mesh needs no path for this.

        Parameters
        ----------
        load
            The load that grows the crack. By default that of `crack.grow`, or the only one that is not permanent.
        count
            The most spots to list.

        Returns
        -------
        HotSpots
            Free edges, holes, corners and weld toes, by the range of stress across the likely crack.

        Raises
        ------
        InputError
            If the load is unknown, has no force, or is one of several and not named.
        """
        if self._crack.path is None and self._crack.start is None:
            return self._from_hot_spot.hot_spots(load, count=count)
        name = self._growing_load(load, "load")
        if (key := (name, count)) not in self._hot_spots:
            self._hot_spots[key] = find_hot_spots(
                self.uncracked.structure, self._on_uncracked[name], count=count, name=name
            )
        return self._hot_spots[key]

    @cached_property
    def _from_hot_spot(self) -> "CrackCase":
        return CrackCase(self._model, self._crack.model_copy(update={"start": "hot-spot"}), self._loads)

    def find_path(self, *, progress: Progress = silent) -> FoundPath | None:
        """Grow the crack as `crack.grow` says. Every analysis of the case then follows that path.

        Parameters
        ----------
        progress
            Called with the task and the share of it that is done.

        Returns
        -------
        FoundPath or None
            The path, with where and why it ends; or that in the table which `crack.path` names. None for a path that
            the model or the study gives.

        Raises
        ------
        InputError
            If the load, the start or a size does not suit the model.
        AnalysisError
            If the crack cannot be meshed or solved at its initial size.

        Examples
        --------
        >>> plate = {"type": "plate", "width": "200 mm", "length": "600 mm", "thickness": "10 mm"}
        >>> crack = {"angle": "30 deg", "max_size": "40 mm", "grow": {"initial_size": "20 mm", "step": "10 mm"}}
        >>> CrackCase(plate, crack, {"pull": {"type": "stress", "membrane": "100 MPa"}}).find_path().ends[0].reason
        'max-size'
        """
        if self._found is None and grows(self._crack):
            name, start = self._growing_load(), self._crack.start
            if isinstance(start, str | int):
                number = start if isinstance(start, int) else None
                start = start_at(self.hot_spots(count=max(10, number or 0)).pick(number))
            load = self._on_uncracked[name]
            self._found = grown(self._model, self._crack, self.uncracked, start or self._table, name, load, progress)
        return self._found or self._table

    @cached_property
    def built(self) -> BuiltModel:
        """The uncracked mesh, with the crack's path on it. For a path that is found or read, it is meshed anew."""
        found = self.find_path()
        return self.uncracked if found is None else laid_in(self.uncracked, found, self._crack)

    @cached_property
    def _unarranged(self) -> dict[str, AppliedLoad]:
        built = self.built
        known = vars(self).get("_on_uncracked", {})
        return {name: apply_load(name, load, built, known.get(name)) for name, load in self._loads.items()}

    @cached_property
    def applied(self) -> dict[str, AppliedLoad]:
        """Each load, set on that mesh. One that seeks its worst place costs a solve, unless `analyse` came first."""
        for analysis in self._analyses.values():
            return self._unarranged | analysis.arranged
        return arranged(self.built, self._unarranged)

    def input_warnings(self) -> tuple[str, ...]:
        """The warnings of the model and of its loads."""
        of_loads = (f"Load {name}: {text}" for name, load in self._unarranged.items() for text in load.warnings)
        return (*self.built.warnings, *of_loads)

    def assumptions(self) -> tuple[str, ...]:
        """What the model and its loads took for granted. A sentence that several loads share stands once."""
        loads_by_text: dict[str, list[str]] = {}
        for name, load in self._unarranged.items():
            for text in load.assumptions:
                loads_by_text.setdefault(text, []).append(name)
        return (*self.built.assumptions, *(f"Load {', '.join(names)}: {text}" for text, names in loads_by_text.items()))

    def check(self) -> tuple[str, ...]:
        """Mesh the model and set the loads on it, and solve nothing.

        Returns
        -------
        tuple of str
            The warnings of the model, the loads and the crack's path.

        Raises
        ------
        InputError
            If the model's size, its path or a load rules out an analysis.
        """
        if self._found is None and grows(self._crack):
            self._growing_load()
            if not isinstance(start := self._crack.start, str | int):
                outset_of(self._model, self._crack, self.uncracked, start or self._table)
            of_loads = (f"Load {name}: {text}" for name, load in self._on_uncracked.items() for text in load.warnings)
            return (*self.uncracked.warnings, *of_loads)
        return (*self.input_warnings(), *check_model(self.built, self._crack.element_size))

    def analyse(
        self, *, fields_of: str | None = None, modulus_slope: bool = False, progress: Progress = silent
    ) -> CrackAnalysis:
        """K at every crack length under every load, with the reactions, nominal stresses and fields.

        Parameters
        ----------
        fields_of
            The load whose fields are kept at several crack lengths; the others' are kept at one. By default the first.
        modulus_slope
            Whether to find how K changes with the steel's modulus, for a life in which that is random.
        progress
            Called with the task and the share of it that is done.

        Returns
        -------
        CrackAnalysis
            The same object for the same arguments. Its curve has the path's warnings alone; `k_curve` has them all.

        Raises
        ------
        InputError
            If the crack or a load does not suit the model.
        AnalysisError
            If the structure is a mechanism, or a load is not in equilibrium.
        """
        fields_of = None if fields_of is None else load_name(fields_of, self._loads, "fields_of")
        if "_unarranged" not in vars(self):
            self.find_path(progress=progress)
            progress("Meshing", 0.0)
            self.input_warnings()
            progress("Meshing", 1.0)
        first = next((name for name, load in self._unarranged.items() if load.cases), next(iter(self._loads)))
        key = modulus_slope, fields_of or first
        if key not in self._analyses:
            self._analyses[key] = analyse_crack(
                self.built,
                vars(self).get("applied", self._unarranged),
                extractor=self._crack.extractor,
                element_size=self._crack.element_size,
                min_size=self._crack.min_size,
                modulus_slope=modulus_slope,
                fields_of=key[1],
                progress=progress,
            )
        return self._analyses[key]

    def k_curve(self, *, modulus_slope: bool = False, progress: Progress = silent) -> KCurve:
        """K against crack length for each load. The arguments and errors are those of `analyse`.

        Returns
        -------
        KCurve
            With the warnings of the model, the loads and the path, and of the analysis of each load by itself.
        """
        solved = (found for (has_slope, _), found in self._analyses.items() if has_slope == modulus_slope)
        analysis = next(solved, None) or self.analyse(modulus_slope=modulus_slope, progress=progress)
        alone = [{name: 1.0} for name in self._loads]
        warnings = (*self.input_warnings(), *analysis.curve.warnings, *analysis_warnings(analysis, alone, alone))
        return replace(analysis.curve, warnings=warnings)

    def redundancy(
        self,
        method: RedundancyMethod | Mapping[str, Any] | str = "screening",
        *,
        curve: KCurve | None = None,
        default_dead: Sequence[str] | None = None,
        progress: Progress = silent,
        store: AnalysisStore = keep_nothing,
        map_places: MapPlaces | None = None,
        **keys: Any,
    ) -> Redundancy:
        """Run the crack through its path, and judge whether the structure stands.

        A model that has a cheaper mesh for collapse is meshed again, unless `mesh="fine"`.

        Parameters
        ----------
        method
            A method such as `NonlinearRedundancy(live="truck")`, a dict of its keys, or its name.
        curve
            The K curve, to show K beside the strains at each crack length.
        default_dead
            The names of the dead loads if the method has no `dead`. By default every permanent load.
        progress
            Called with the task and the share of it that is done.
        store
            Keeps each finished nonlinear analysis, so that a later call need not repeat it.
        map_places
            Rates the `locations` elsewhere, as the `map` of a pool of processes does. By default they go in turn.
        **keys
            The keys of a method that is given by name, such as `live` and `dead`, which name loads of this case.

        Returns
        -------
        Redundancy
            The verdict, the checks behind it and the fields.

        Raises
        ------
        InputError
            If a key is wrong, or the live load moves or is also a dead load.
        """
        chosen, built, model = as_redundancy_method(method, **keys), vars(self).get("built"), self._model
        if (found := self.find_path(progress=progress)) is not None:
            model = AlongPath(model, self._crack, self._plain_crack, found)
        return evaluate_redundancy(
            chosen,
            model,
            self._crack,
            self._loads,
            default_dead,
            curve,
            progress,
            built=built,
            store=store,
            map_places=map_places,
        )

    def _facts(self) -> dict[str, Any]:
        model = "a mesh with its own path" if isinstance(self._model, FixedModel) else type(self._model).__name__
        return {"model": model, "crack": self._crack.model_dump(exclude_defaults=True), "loads": list(self._loads)}


def assess_redundancy(
    model: Any,
    crack: Crack | Mapping[str, Any] | None,
    loads: Mapping[str, Any],
    method: RedundancyMethod | Mapping[str, Any],
    *,
    curve: KCurve | None = None,
    progress: Progress = silent,
) -> Redundancy:
    """Break a model at its crack, and judge whether it stands. No K curve is needed.

    Parameters
    ----------
    model, crack, loads
        As for `CrackCase`.
    method, curve, progress
        As for `CrackCase.redundancy`.

    Returns
    -------
    Redundancy
        The verdict, the checks behind it and the fields.

    Raises
    ------
    InputError
        If an argument is wrong.
    """
    return CrackCase(model, crack, loads).redundancy(method, curve=curve, progress=progress)
