"""A nonlinear analysis from start to end: the phases in turn, each from the state the last one left."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numba
import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from fracspan.core import AnalysisError, FloatArray, InputError, Progress, silent
from fracspan.core._internal import MOST_BYTES

from .._constraints import link_matrix
from .._forces import load_vector
from .._sections import BeamSection
from .._structure import DIRECTIONS, Structure
from ._batches import make_batches
from ._beam_properties import yields
from ._connectors import ConnectorSprings
from ._links import Configuration, Links
from ._newton import ConvergedState, PhaseLoading
from ._path import Path
from ._preparation import prepare
from ._problem import NonlinearOptions, Phase, Ties
from ._record import element_states, total_displacements
from ._restraints import Restraints
from ._results import NonlinearResult, PhaseResult, Step
from ._springs import Springs
from ._stall import with_cause
from ._system import AssembledStructure

_MAX_NODES = 150_000
_MAX_WORKERS = 4
_NODE_BYTES, _STEP_BYTES = 47_000, 340  # for each node


def solve_nonlinear(
    structure: Structure,
    phases: Sequence[Phase],
    *,
    ties: Ties | None = None,
    options: NonlinearOptions | None = None,
    stop: Callable[[str, Step], bool] | None = None,
    usage: Callable[[Step], float] | None = None,
    progress: Progress = silent,
) -> NonlinearResult:
    """Trace the structure's equilibrium through the phases, with yielding, cracking and large displacements.

    Parameters
    ----------
    structure
        The supported structure.
    phases
        The loading history, in order.
    ties
        The node pairs that a phase may release.
    options
        How the path is traced.
    stop
        Sees each converged step with its phase's name, and ends the analysis by returning True.
    usage
        A demand over its limit, such as a strain. In the phase that loads to collapse, the step in which it passes 1
        is kept short, so that the factor there can be interpolated.
    progress
        Told how far the analysis is.

    Returns
    -------
    NonlinearResult
        Failure to converge is not an error: it is the phase's `ending`, and a warning.

    Raises
    ------
    InputError
        If the phases or the ties do not fit the structure.
    """
    results: list[PhaseResult] = []
    with analysis_of(structure, phases, ties, options or NonlinearOptions()) as analysis:
        for phase in phases:

            def watch(step: Step, phase: Phase = phase) -> bool:
                share = step.factor / phase.target if phase.target < math.inf else 1 - 0.93**analysis.steps_taken
                progress(f"{phase.name}: factor {step.factor:.3g}", (len(results) + max(share, 0)) / len(phases))
                return stop is not None and stop(phase.name, step)

            results.append(analysis.run(phase, watch, usage if phase.target == math.inf else None))
            if results[-1].ending != "target":
                break
    return NonlinearResult(tuple(results), tuple(analysis.warnings), analysis.unknowns, analysis.system.factor.count)


@contextmanager
def analysis_of(
    structure: Structure,
    phases: Sequence[Phase],
    ties: Ties | None,
    options: NonlinearOptions,
    springs: Sequence[Springs] = (),
) -> Iterator[Analysis]:
    """The unloaded structure, with any further `springs`, and the threads that work on it."""
    ties = ties or Ties(np.zeros((0, 2), dtype=np.int64), np.zeros((0, 3)))
    _check(structure, phases, ties)
    workers = min(numba.config.NUMBA_NUM_THREADS, _MAX_WORKERS)
    with ThreadPoolExecutor(workers) as pool, threadpool_limits(1, user_api="blas"):
        yield Analysis(structure, ties, options, pool, workers, springs)


def _check(structure: Structure, phases: Sequence[Phase], ties: Ties) -> None:
    count = len(structure.nodes)
    if count > _MAX_NODES:
        raise InputError(f"a nonlinear analysis takes up to {_MAX_NODES:,} nodes, not {count:,}; use a coarser mesh")
    if not phases:
        raise InputError("a nonlinear analysis needs at least one phase")
    if ties.pairs.shape[1:] != (2,) or ties.normals.shape != (len(ties.pairs), 3):
        raise InputError("each tie needs two nodes and one normal")
    if np.any((ties.pairs < 0) | (ties.pairs >= count)) or not np.allclose(np.linalg.norm(ties.normals, axis=1), 1):
        raise InputError(f"ties need nodes from 0 to {count - 1} and normals of unit length")
    for before, phase in zip([None, *phases], phases, strict=False):
        if before is not None and before.target == math.inf:
            raise InputError(f"phase '{before.name}' loads to collapse, so it must be the last")
        if before is not None and phase.bare_steel and not before.bare_steel:
            raise InputError(f"phase '{phase.name}' is on the bare steel, so it must come before '{before.name}'")
        if phase.release is not None and np.any((phase.release < 0) | (phase.release >= len(ties.pairs))):
            raise InputError(f"phase '{phase.name}' releases a tie that is not among the {len(ties.pairs)} given")


class Analysis:
    """The state that passes from phase to phase."""

    def __init__(
        self,
        structure: Structure,
        ties: Ties,
        options: NonlinearOptions,
        pool: Executor,
        workers: int,
        springs: Sequence[Springs],
    ) -> None:
        self._structure, self._options = structure, options
        self._prepared = prepare(structure, ties, options)
        model, large = self._prepared.structure, options.large_displacements
        matrix, independent = link_matrix(model)
        matrix = sparse.coo_array(matrix)
        square = sparse.csr_array((matrix.data, (matrix.row, independent[matrix.col])), shape=(matrix.shape[0],) * 2)
        links = Links(model.nodes, square, large=large)
        batches = make_batches(model, large=large)
        diagonals = np.concatenate([batch.diagonal().reshape(-1, 2, 3).max(axis=2) for batch in batches])
        typical = np.array([np.quantile(d[d > 0], 0.9) if d.any() else 1.0 for d in diagonals.T]).repeat(3)
        self.restraints = Restraints(model, ties, typical, contact=options.contact)
        self._connectors = None
        if options.connectors is not None and (ends := self._prepared.connector_ends) is not None:
            self._connectors = ConnectorSprings(options.connectors, ends, len(model.nodes), large=large)
            self.restraints.all += (self._connectors,)
        self.system = AssembledStructure(links, batches, (*self.restraints.all, *springs), pool, workers)
        self._at = links.at_rest()
        self._held, self._settled, self._settling = np.zeros((3, len(model.nodes), 6))
        self._started, self._steps_kept = False, 0
        self.unknowns, self.steps_taken = len(independent), 0
        self.warnings = _doubts(model, large=large)

    def begin(self, phase: Phase) -> tuple[Configuration, PhaseLoading, Callable[[ConvergedState], Step]]:
        """Set a phase up. Return where it starts, its forces, and what makes a step of the last state evaluated."""
        system, start = self.system, self._at
        for batch in system.batches:
            if batch.placement.late and phase.bare_steel:
                batch.dormant = True
            elif batch.dormant:
                batch.wake(start)
        if self._connectors:
            self._connectors.cast(not phase.bare_steel)
        pattern, settling = np.zeros((2, *self._held.shape))
        for case, multiplier in phase.loads:
            pattern[: len(self._structure.nodes)] += multiplier * load_vector(self._structure, case)
            settling += multiplier * self.restraints.settlement(case)
        pattern += self.restraints.forces_to_settle(settling)
        if not self._started:
            self._refuse_mechanism(pattern)
        if phase.release is not None:
            exerted = self.restraints.release(phase.release, start.displacements)
            self._held, pattern = self._held + exerted, pattern - exerted
        if phase.target == math.inf and not pattern.any():
            raise InputError(f"phase '{phase.name}' has no load to raise to collapse")
        weight = system.resultant(pattern) or 1.0
        self.steps_taken, self._settling = -1, settling

        def record(state: ConvergedState) -> Step:
            self.steps_taken += 1
            return self._record(state, weight, self._settled + state.factor * settling)

        return start, PhaseLoading(self._held, pattern, start.displacements), record

    def run(
        self, phase: Phase, stop: Callable[[Step], bool], usage: Callable[[Step], float] | None = None
    ) -> PhaseResult:
        """Trace one phase."""
        start, loading, record = self.begin(phase)
        room = int((MOST_BYTES / len(self._structure.nodes) - _NODE_BYTES) / _STEP_BYTES) - self._steps_kept
        options = replace(self._options, max_steps=min(self._options.max_steps, max(room, 1)))
        path = Path(self.system, loading, start, phase, options, record, usage)
        result = path.trace(stop)
        self._steps_kept += len(result.steps)
        if result.ending == "step limit" and room < self._options.max_steps:
            self.warnings.append(f"More steps would need over {MOST_BYTES / 1e9:g} GB of memory; use a coarser mesh.")
        self._at, factor = path.last.configuration, path.last.factor
        self._held, self._settled = self._held + factor * loading.pattern, self._settled + factor * self._settling
        if result.ending in ("no convergence", "step limit"):
            node = self.system.least_settled_node() if result.ending == "no convergence" else None
            place = None if node is None else self._prepared.structure.describe_node(node)
            result = with_cause(self._structure, result, place)
            self.warnings.append(f"Phase '{phase.name}' ended without showing a collapse. {result.evidence}")
        if path.unstable_factors:
            self.warnings.append(
                f"In phase '{phase.name}' the equilibrium at a factor of {path.unstable_factors[0]:.4g} is unstable: "
                "the structure could buckle sooner in a shape that no imperfection set off."
            )
        return result

    def _refuse_mechanism(self, pattern: FloatArray) -> None:
        self._started = True
        self.system.inverse.renew(self.system.tangent(self._at, -self.system.resist(self._at)), None)
        if loose := self.system.loose_unknown(self.system.links.gather(self._at, pattern)):
            place = self._prepared.structure.describe_node(loose[0])
            raise AnalysisError(f"the structure is a mechanism: nothing holds {DIRECTIONS[loose[1]]} at {place}")

    def _record(self, state: ConvergedState, weight: float, settlement: FloatArray) -> Step:
        count, at = len(self._structure.nodes), state.configuration
        families = element_states(self._structure, self._prepared, self.system.batches)
        return Step(
            factor=state.factor,
            travel=state.travel / weight,
            displacements=total_displacements(at, count, large=self._options.large_displacements),
            reactions=self.restraints.reactions(at.displacements, settlement)[:count],
            lifted=np.isin(np.arange(count), self.restraints.lifted(at.displacements)),
            quads=families["quads"],
            triangles=families["triangles"],
            beams=families["beams"],
            iterations=state.iterations,
            residual=state.residual,
            connectors=self._connectors.state if self._connectors else None,
        )


def _doubts(structure: Structure, *, large: bool) -> list[str]:
    """Warnings about members that the model knows too little of."""
    warnings = []
    for index in np.unique(structure.beams.parts):
        member, section = structure.parts[index].member, structure.parts[index].section
        assert isinstance(section, BeamSection)
        if section.truss and large and not section.least_second_moment > 0:
            warnings.append(f"The trusses of '{member}' have no second moment of area, so they cannot buckle.")
        if not section.truss and yields(section.material) and not section.rectangles:
            warnings.append(f"The shape of '{member}' is unknown, so it yields as a solid bar of the same stiffness.")
    return list(dict.fromkeys(warnings))
