"""Reads a Nastran deck."""

from pathlib import Path

import numpy as np

from fracspan.core import InputError, IntArray

from .._mesh_file import FileUnits, MeshFile
from .._source import Sources
from .bulk import by_name
from .cards import BulkEntry, read_deck
from .constraints import ConnectionCards
from .control import Control, read_control
from .elements import BulkElements
from .grids import Bulk, Grids, listed, within
from .loads import LoadSum
from .properties import Properties
from .subcases import Subcases


def read_nastran(path: Path, units: FileUnits) -> MeshFile:
    sources, warnings = Sources(path), list[str]()
    control_lines, cards = read_deck(path, sources, warnings)
    control, bulk = read_control(control_lines), by_name(cards, warnings)
    if not bulk.get("GRID"):
        raise InputError(f"{path.name} holds no GRID, so it is not a Nastran deck")
    mass_unit = units.mass * _mass_factor(control, bulk)
    grids, properties = Grids(bulk), Properties(bulk, units, mass_unit)
    elements, connectors = BulkElements(bulk, grids, properties, units), ConnectionCards(bulk, grids, properties, units)
    subcases = Subcases(path, control, bulk, grids, units, lambda: LoadSum(bulk, grids, elements, units, mass_unit))
    node_sets, cell_sets = _sets(control, bulk, grids, elements)
    warnings += [*control.warnings, *elements.warnings, *properties.warnings, *subcases.warnings]
    return MeshFile(
        name=path.name,
        files=tuple(sources.files),
        nodes=grids.nodes * units.length,
        node_labels=grids.labels,
        cells=elements.cells,
        corners=elements.corners,
        cell_labels=elements.labels,
        part_of=elements.part_of,
        parts=tuple(elements.parts),
        y_axes=elements.y_axes,
        offsets=elements.offsets,
        releases=elements.releases,
        node_sets=node_sets,
        cell_sets=elements.sets | cell_sets,
        node_axes=grids.node_axes,
        links=tuple(connectors.links),
        couplings=tuple(connectors.couplings),
        equations=subcases.equations,
        springs=tuple(connectors.springs),
        held=grids.held,
        support_names=subcases.support_names,
        steps=subcases.steps,
        assumptions=tuple(dict.fromkeys([*elements.assumptions, *properties.assumptions])),
        warnings=tuple(warnings),
    )


def _mass_factor(control: Control, bulk: Bulk) -> float:
    """PARAM WTMASS. Of the other parameters only inertia relief would change a static answer."""
    cards = [*bulk.get("PARAM", ()), *(BulkEntry("PARAM", fields, *place) for place, fields in control.parameters)]
    for card in cards:
        if card.text(0) == "INREL" and card.number(1, 0.0):
            raise card.error("INREL asks for inertia relief, which is not supported; give supports")
    return next((card.positive(1, "WTMASS") for card in reversed(cards) if card.text(0) == "WTMASS"), 1.0)


def _sets(control: Control, bulk: Bulk, grids: Grids, elements: BulkElements) -> list[dict[str, IntArray]]:
    """Sets of nodes, and of elements. Only SET3 says which it is; another counts as each kind that has its numbers."""
    found: list[dict[str, IntArray]] = []
    for kind, known in (("GRID", grids.index), ("ELEM", elements.index)):
        members = {
            name: [index for numbers in ranges for index in within(numbers, known)]
            for name, ranges in control.sets.items()
            if all(numbers[0] in known for numbers in ranges if len(numbers) == 1)
        }
        for card in bulk.get("SET1", ()):
            if all(card.text(field) == "THRU" or card.integer(field) in known for field in card.filled(1)):
                members[f"SET-{card.integer(0)}"] = listed(card, 1, known, kind)
        for card in (card for card in bulk.get("SET3", ()) if card.text(1).startswith(kind)):
            members[f"SET-{card.integer(0)}"] = listed(card, 2, known, kind)
        found.append({name: np.unique(indices) for name, indices in members.items() if indices})
    # A list that could be either is taken for nodes, unless its name says otherwise.
    both = found[0].keys() & found[1].keys()
    found[1] = {name + "-ELEMENTS" * (name in both): cells for name, cells in found[1].items()}
    return found
