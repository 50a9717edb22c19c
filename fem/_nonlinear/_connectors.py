"""Joints that yield and then let go, such as shear studs and bolted connections.

Three deformations share one secant stiffness. It is elastic inside an ellipsoid of the strengths, holds the force on
that ellipsoid until the ductility is spent, and has none left at twice that deformation. What is lost stays lost.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from fracspan.core import FloatArray, InputError, IntArray

from .._structure import RigidLinks, Structure

_LEFT = 1e-5  # of the stiffness, so that what has come loose is not a mechanism
_SPIN_ARM, _UNCAST_ARM = 0.1, 1.0  # the lever of the springs against turning: over the seat, and in m


@dataclass(frozen=True, eq=False, kw_only=True)
class Connectors:
    """Joints of limited strength that take the place of rigid ones in a nonlinear analysis, a row for each.

    Each is elastic up to an ellipsoid of its three strengths. It then holds its force until its deformation reaches the
    ellipsoid of its ductilities, and sheds it all by twice that deformation.
    """

    nodes: IntArray
    """(n, 2): the node that carries and the one that is carried, whose rigid link is dropped. Where both are the same
    node, the elements in `parted` leave it."""
    points: FloatArray
    """(n, 3), m: where a joint between two different nodes lies."""
    axes: FloatArray
    """(n, 3, 3): its three unit directions, which turn with the carrying node. The first is that of pulling apart."""
    stiffness: FloatArray
    """(n, 3), N/m."""
    strength: FloatArray
    """(n, 3), N. Infinite in a direction that stays elastic."""
    ductility: FloatArray
    """(n, 3), m: the deformation at which it begins to let go."""
    seat: FloatArray
    """(n,), m. If positive, the joint only pulls along its first axis, and bears on two edges this far to each side
    along its second, on which it can rock. If zero, it also pushes, and both sides turn as one."""
    seat_stiffness: FloatArray
    """(n,), N/m: that of each edge."""
    parted: IntArray = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int64))
    """Rows of (connector, element), with elements counted through the quadrilaterals, the triangles and the beams."""

    def __post_init__(self) -> None:
        count = len(self.nodes)
        values = (self.stiffness, self.strength, self.ductility)
        if self.axes.shape != (count, 3, 3) or any(each.shape != (count, 3) for each in (self.points, *values)):
            raise InputError("each connector needs a point, three axes, and three of each of its other values")
        if not all((each > 0).all() for each in values) or (self.seat < 0).any():
            raise InputError("a connector's stiffness, strength and ductility must be positive")


@dataclass(frozen=True, eq=False)
class ConnectorState:
    """The connectors at one step, a row for each."""

    forces: FloatArray
    """(n, 3), N, along their axes. What a seat bears is not included."""
    spent: FloatArray
    """The largest deformation so far over the ductility. From 1 it sheds its load, and from 2 it carries none."""

    @property
    def lost(self) -> FloatArray:
        """The share of each one's strength that is gone."""
        return np.clip(self.spent - 1, 0, 1)


def with_connector_nodes(structure: Structure, given: Connectors) -> tuple[Structure, IntArray]:
    """The structure parted at each connector, and the two nodes at one place that each then joins."""
    count, (carrier, carried) = len(structure.nodes), given.nodes.T
    if ((given.nodes < 0) | (given.nodes >= count)).any():
        raise InputError(f"connectors need nodes from 0 to {count - 1}")
    linked = carrier != carried
    ends = np.column_stack([carrier, count + np.arange(len(carrier))])
    ends[linked, 0] = count + len(carrier) + np.arange(linked.sum())
    points = np.where(linked[:, None], given.points, structure.nodes[carrier])
    dropped, links = np.sort(given.nodes[linked]) @ [count, 1], []
    for each in structure.links:
        pairs = np.column_stack(np.broadcast_arrays(each.masters, each.slaves))
        kept = pairs[~np.isin(np.sort(pairs) @ [count, 1], dropped)]
        links += [RigidLinks(kept[:, 0], kept[:, 1], each.dofs)] * bool(len(kept))
    links.append(RigidLinks(given.nodes[linked].ravel(), ends[linked].ravel()))
    links.append(RigidLinks(ends[given.seat == 0, 0], ends[given.seat == 0, 1], (3, 4, 5)))
    families, first = {}, 0
    for name, family in structure.families.items():
        nodes, rows = family.nodes.copy(), given.parted[:, 1] - first
        for connector, row in zip(given.parted[:, 0], rows, strict=True):
            if 0 <= row < len(nodes):
                nodes[row, nodes[row] == carrier[connector]] = ends[connector, 1]
        families[str(name)], first = replace(family, nodes=nodes), first + len(nodes)
    nodes = np.vstack([structure.nodes, points, points[linked]])
    return replace(structure, nodes=nodes, links=tuple(links), **families), ends  # type: ignore[arg-type]


class ConnectorSprings:
    """The connectors as the solver sees them: eight springs each, of which three follow the law."""

    def __init__(self, given: Connectors, ends: IntArray, count: int, *, large: bool) -> None:
        self.nodes, self._given, self._count, self._large = ends, given, count, large
        self._breaks = np.isfinite(given.strength)
        self._per_yield, self._per_ductility = given.stiffness / given.strength, self._breaks / given.ductility
        self._seated = given.seat > 0
        self._bearing = (given.seat_stiffness * self._seated)[:, None]
        self.cast(True)
        self._rows = self._rows_along(given.axes)
        self._moved, self._stretch = np.zeros((len(ends), 6)), np.zeros((len(ends), 8))
        self._secant, self._spent = np.ones(len(ends)), np.zeros(len(ends))
        self.resist(np.zeros((count, 6)))
        self.commit()

    def cast(self, is_cast: bool) -> None:
        """Say whether the deck acts. Until it does, nothing else keeps its loaded nodes from toppling off the seats."""
        given = self._given
        arms = _SPIN_ARM * given.seat if is_cast else _UNCAST_ARM * self._seated
        self._spin = (given.stiffness[:, 0] + given.seat_stiffness) * arms**2

    def _rows_along(self, axes: FloatArray) -> FloatArray:
        """Each spring's stretch for a unit relative motion: the three of the law, the two edges, and three turns."""
        rows = np.zeros((len(axes), 8, 6))
        rows[:, :3, :3], rows[:, 3:5, :3], rows[:, 5:, 3:] = axes, axes[:, :1], axes
        rocking = self._given.seat[:, None] * np.cross(axes[:, 1], axes[:, 0])
        rows[:, 3, 3:], rows[:, 4, 3:] = rocking, -rocking
        return rows

    def resist(self, displacements: FloatArray) -> FloatArray:
        """The nodal forces that hold the connectors at these displacements. Leaves them in their trial state."""
        moved = displacements[self.nodes[:, 1]] - displacements[self.nodes[:, 0]]
        stretch = self._stretch + np.einsum("nsi,ni->ns", self._rows, moved - self._moved)
        slip = stretch[:, :3].copy()
        slack = self._seated & (slip[:, 0] < 0)
        slip[slack, 0] = 0
        yielded, spent = (np.linalg.norm(slip * each, axis=1) for each in (self._per_yield, self._per_ductility))
        secant = np.minimum(self._secant, np.maximum(np.clip(2 - spent, 0, 1) / np.maximum(yielded, 1), _LEFT))
        stiffness = np.empty_like(stretch)
        stiffness[:, :3] = self._given.stiffness * np.where(self._breaks, secant[:, None], 1.0)
        stiffness[slack, 0] = 0
        stiffness[:, 3:5], stiffness[:, 5:] = self._bearing * (stretch[:, 3:5] <= 0), self._spin[:, None]
        forces = stiffness * stretch
        self._trial = moved, stretch, secant, np.maximum(self._spent, spent), forces[:, :3]
        self._turns = displacements[self.nodes[:, 0], 3:]
        # While the force is held, nothing resists more of the same deformation. Softening is left to the line search.
        flowing = (secant < self._secant) & (yielded > 1) & (secant > _LEFT)
        self._flow = np.sqrt(0.999 * stiffness[:, :3]) * slip * self._per_yield / np.maximum(yielded, 1)[:, None]
        self._flow, self._stiffness = self._flow * flowing[:, None], stiffness
        on_second, nodal = np.einsum("nsi,ns->ni", self._rows, forces), np.zeros((self._count, 6))
        np.add.at(nodal, self.nodes[:, 1], on_second)
        np.add.at(nodal, self.nodes[:, 0], -on_second)
        return nodal

    def connect(self, slots: IntArray) -> None:
        """Note the matrix block of each pair of ends; -1 for none."""
        self._slots = slots

    def add_tangent(self, blocks: FloatArray) -> None:
        """Add a symmetric stiffness that is never negative, close to the tangent at the last `resist`."""
        flow = np.einsum("nsi,ns->ni", self._rows[:, :3], self._flow)
        own = (self._rows * self._stiffness[..., None]).mT @ self._rows - flow[:, :, None] * flow[:, None]
        connector, first, second = np.nonzero(self._slots >= 0)
        signs = np.where(first == second, 1.0, -1.0)[:, None, None]
        np.add.at(blocks, self._slots[connector, first, second], signs * own[connector])

    def commit(self) -> None:
        """Accept the state of the last `resist`, and turn the axes with the carrying nodes."""
        self._moved, self._stretch, self._secant, self._spent, forces = self._trial
        self.state = ConnectorState(forces, self._spent)
        if self._large:
            self._rows = self._rows_along(self._given.axes @ Rotation.from_rotvec(self._turns).as_matrix().mT)
