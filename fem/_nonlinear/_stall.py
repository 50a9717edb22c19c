"""What was giving way when a path could be followed no further."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._structure import Structure
from ._results import PhaseResult, Step

_STEPS_BACK = 3  # the very last steps may be too short to show anything
_LEAST_GAIN = 1e-5
_STRAINS = {"plastic_strain": "plastic strain", "concrete_strain": "compressive strain"}


def with_cause(structure: Structure, result: PhaseResult, unsettled: str | None) -> PhaseResult:
    """Add to the evidence what was giving way, and the place at which the forces would not balance, if there is one."""
    earlier = result.steps[max(len(result.steps) - 1 - _STEPS_BACK, 0)]
    sentences = [result.evidence, _giving_way(structure, earlier, result.steps[-1])]
    if unsettled:
        sentences.append(f"The forces were furthest from balance at {unsettled}.")
    return replace(result, evidence=" ".join(filter(None, sentences)))


def _giving_way(structure: Structure, earlier: Step, last: Step) -> str:
    """The element whose strain grew most between the steps; failing that, the node that moved most."""
    best, sentence = _LEAST_GAIN, ""
    for name, family in structure.families.items():
        for field, words in _STRAINS.items() if len(family) else ():
            before, after = (getattr(getattr(step, name), field) for step in (earlier, last))
            row = int(np.argmax(after - before))
            if after[row] - before[row] > best:
                best, member = after[row] - before[row], structure.parts[family.parts[row]].member
                x, y, z = structure.nodes[family.nodes[row]].mean(axis=0)
                sentence = (
                    f"Giving way: {member} at ({x:.4g}, {y:.4g}, {z:.4g}) m, whose {words} rose from "
                    f"{before[row]:.2g} to {after[row]:.2g} in the last steps."
                )
    moves = np.linalg.norm((last.displacements - earlier.displacements)[:, :3], axis=1)
    if sentence or not moves.any():
        return sentence
    return f"Nothing was yielding; the last steps moved {structure.describe_node(int(np.argmax(moves)))} the most."
