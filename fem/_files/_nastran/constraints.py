"""Rigid elements, multipoint constraints and springs."""

import numpy as np

from ..._structure import Coupling, Equation, RigidLinks, Spring
from .._axes import equation
from .._mesh_file import FileUnits
from .cards import BulkEntry
from .grids import Bulk, Grids
from .properties import Properties

CONNECTORS = ("RBE2", "RBAR", "RBE3", "CELAS1", "CELAS2", "CBUSH")


class ConnectionCards:
    """What joins the nodes of a deck in every subcase, besides its elements."""

    def __init__(self, bulk: Bulk, grids: Grids, properties: Properties, units: FileUnits) -> None:
        self.links: list[RigidLinks] = []
        self.couplings: list[Coupling] = []
        self.springs: list[Spring] = []
        self._grids, self._properties, self._units = grids, properties, units
        readers = (self._rigid_body, self._rigid_bar, self._coupling, self._spring, self._spring, self._bush)
        for name, read in zip(CONNECTORS, readers, strict=True):
            for card in bulk.get(name, ()):
                read(card)

    def _directions(self, card: BulkEntry, field: int, nodes: list[int]) -> tuple[int, ...]:
        dofs = card.components(field)
        if not dofs or not nodes:
            raise card.error("lacks its nodes or directions")
        if dofs not in ([0, 1, 2], [3, 4, 5], [0, 1, 2, 3, 4, 5]) and self._grids.node_axes.keys() & set(nodes):
            raise card.error("ties only some directions of a node with its own system CD, which is not supported")
        return tuple(dofs)

    def _rigid_body(self, card: BulkEntry) -> None:
        slaves = [self._grids.node(card, field) for field in card.filled(3) if "." not in card.text(field)]
        master = self._grids.node(card, 1)
        if master in slaves:
            raise card.error("has its independent node among its dependent ones")
        self.links.append(RigidLinks(np.full(len(slaves), master), np.array(slaves), self._directions(card, 2, slaves)))

    def _rigid_bar(self, card: BulkEntry) -> None:
        own = 0 if len(card.components(3)) == 6 or not card.filled(3, 7) else 1
        if own and len(card.components(4)) != 6:
            raise card.error("is supported only with all six independent directions at one end")
        master, slave = self._grids.node(card, 1 + own), self._grids.node(card, 2 - own)
        dofs = self._directions(card, 6 - own, [slave]) if card.components(6 - own) else (0, 1, 2, 3, 4, 5)
        self.links.append(RigidLinks(np.array([master]), np.array([slave]), dofs))

    def _coupling(self, card: BulkEntry) -> None:
        nodes, weights, averaged, weight, directions = [], [], [], 1.0, 0
        fields = iter(card.filled(4))
        for field in fields:
            # A UM set only chooses which unknowns the solver eliminates.
            if card.text(field) in ("ALPHA", "UM"):
                break
            if not card.text(field).isdecimal() or field == 4:
                weight, directions = card.number(field), next(fields, len(card.fields))
                if weight < 0:
                    raise card.error("has a negative weight, which is not supported")
            elif not directions:
                raise card.error("needs a weight and directions before its nodes")
            elif weight:
                nodes.append(self._grids.node(card, field))
                weights.append(weight)
                averaged.append(np.isin(np.arange(6), self._directions(card, directions, nodes[-1:])))
        reference = self._grids.node(card, 2)
        dofs = self._directions(card, 3, [reference] if nodes else [])
        self.couplings.append(Coupling(reference, np.array(nodes), np.array(weights), dofs, np.array(averaged)))

    def _add_spring(self, card: BulkEntry, ends: list[tuple[int, int]], stiffness: float) -> None:
        if not ends or stiffness < 0 or any(not 0 <= dof < 6 for _, dof in ends):
            raise card.error("needs a GRID, a direction from 1 to 6, and a stiffness that is not negative")
        scale = self._units.of_load(ends[0][1]) / self._units.of_motion(ends[0][1])
        if stiffness:
            name = (
                f"CELAS2-{card.integer(0)}" if card.name == "CELAS2" else f"PROPERTY-{card.integer(1, card.integer(0))}"
            )
            self.springs.append(Spring(*ends[0], stiffness * scale, ends[1] if len(ends) > 1 else None, name))

    def _spring(self, card: BulkEntry) -> None:
        ends = [(self._grids.node(card, k), card.integer(k + 1) - 1) for k in (2, 4) if card.integer(k, 0)]
        if any(node in self._grids.node_axes for node, _ in ends):
            raise card.error("on a node with its own system CD is not supported")
        self._add_spring(card, ends, card.number(1) if card.name == "CELAS2" else self._properties.spring_rate(card))

    def _bush(self, card: BulkEntry) -> None:
        nodes = [self._grids.node(card, field) for field in (2, 3) if card.integer(field, 0)]
        source, apart = (
            self._properties.card(card, "PBUSH"),
            len(nodes) and np.ptp(self._grids.nodes[nodes], axis=0).any(),
        )
        if card.text(7) != "0" or apart or card.integer(9, -1) != -1:
            raise card.error("is supported only with CID 0, to the ground or between nodes at one place")
        for line in range(0, len(source.fields), 8):
            if source.text(line + 1) not in ("K", "B", "GE", "RCV", ""):
                self._properties.left_out.append((source, f"the line {source.text(line + 1)}"))
            for dof in range(6) if source.text(line + 1) == "K" else ():
                self._add_spring(card, [(node, dof) for node in nodes], source.number(line + 2 + dof, 0.0))


def multipoint(card: BulkEntry, grids: Grids, units: FileUnits) -> Equation:
    starts = [line + first for line in range(0, len(card.fields), 8) for first in (1, 4) if card.text(line + first)]
    terms = [(grids.node(card, first), card.integer(first + 1) - 1, card.number(first + 2, 0.0)) for first in starts]
    if any(not 0 <= dof < 6 for _, dof, _ in terms):
        raise card.error("needs one direction from 1 to 6 in each term")
    made = equation(((node, dof, value / units.of_motion(dof)) for node, dof, value in terms), grids.node_axes)
    if not made.terms:
        raise card.error("has no term with a factor")
    return made
