"""Shell geometry with a crack path, drawn plate by plate. Every parametric model is made this way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import FloatArray, InputError
from fracspan.core._internal import unit
from fracspan.fem import BeamSection, Concrete, Part, ShellSection, Structure
from fracspan.fracture import BuiltModel

from ._draft import Draft, SeamPart
from ._materials import Steel
from ._meshing.outline import TOLERANCE, CrackLine, Panel
from ._roadway.protocol import BuiltBridge, Lane
from ._roadway.surfaces import DeckRoadway, crack_point

Role = Literal["tip", "other-tip", "branch"]
_ROUND_HOLE_SIDES = 32
_MOST_ELEMENTS = 400_000
_MOST_CRACK_ELEMENTS = 2_000


class Sketch:
    """Flat plates, beams, supports and a crack path, in metres. Plates that touch are welded together.

    A member's `role` says what it does, whatever it is called: "flange", "web", "stiffener", "brace", "floor-beam",
    "stringer", "connection", "deck" or "plate". Give it with any one of the member's plates or beams.

    Parameters
    ----------
    steel
        The material of the plates.
    size
        The element size away from the crack, in m.
    coarse
        Leaves out the regular rows of elements beside the crack, which only K needs.
    scale
        Multiplies every element size.

    Examples
    --------
    >>> from fracspan.models import Steel
    >>> sketch = Sketch(Steel(), size=0.05)
    >>> sketch.plate("bar", [(0, 0, 0), (0.8, 0, 0), (0.8, 0.2, 0), (0, 0.2, 0)], 0.01)
    >>> sketch.hold((0, 0, 0), ("x", "y", "z", "rx", "ry", "rz"), to=(0, 0.2, 0), name="root")
    >>> sketch.name_set("end", (0.8, 0, 0), to=(0.8, 0.2, 0))
    >>> sketch.crack("bar", [(0.4, 0, 0), (0.4, 0.1, 0)])
    >>> list(sketch.build().structure.node_sets)
    ['end']
    """

    def __init__(self, steel: Steel, *, size: float, coarse: bool = False, scale: float = 1.0) -> None:
        self.steel = steel
        self.size = size
        self.coarse = coarse
        self.max_size: float | None = None
        """The largest crack length wanted, where that is short of the path's end."""
        self.symmetric = False
        """Whether the two tips of the crack keep the same length."""
        self.toe: tuple[float, float, float] | None = None
        """Where, in the plane of the crack, a surface flaw starts. By default where the path does."""
        self.assumptions: list[str] = []
        """What the drawing takes for granted, in sentences for the report."""
        self.warnings: list[str] = []
        """What a reader of the results must be told."""
        self._roles: dict[str, str] = {}
        self._scale = scale
        self._panels: list[Panel] = []
        self._fills: list[tuple[str, ShellSection] | None] = []
        self._lines: list[FloatArray] = []
        self._spots: list[FloatArray] = []
        self._holes: list[Panel] = []
        self._slits: list[tuple[FloatArray, FloatArray]] = []
        self._beams: list[tuple[str, FloatArray, BeamSection, FloatArray, int]] = []
        self._holds: list[tuple[FloatArray, tuple[str, ...], str]] = []
        self._cracks: list[tuple[CrackLine, float, Role]] = []
        self._sets: list[tuple[str, FloatArray]] = []
        self._deck = ""
        self._needs_crack = True
        self._roadway: Callable[[Structure, str, FloatArray], DeckRoadway] | None = None

    @property
    def has_crack(self) -> bool:
        """Whether any of the crack has been drawn."""
        return bool(self._cracks)

    def plate(
        self,
        member: str,
        corners: ArrayLike,
        thickness: float,
        *,
        size: float | None = None,
        offset: ArrayLike = (0, 0, 0),
        beneath: bool = False,
        role: str = "",
    ) -> None:
        """Add a flat steel polygon to a named member.

        Where it overlaps an earlier one in its plane it replaces it, unless it goes `beneath`. `offset` leads from the
        corners to the plate's mid-plane, as for a cover plate on one face of a flange.
        """
        panel = _panel(member, corners, self._scale * (size or self.size))
        self._give_role(member, role)
        shift = float(np.asarray(offset, float) @ panel.normal) + 0.0
        rank = 0 if beneath else len(self._panels)
        self._panels.insert(rank, panel)
        self._fills.insert(rank, (member, ShellSection(thickness, self.steel.material(), shift)))

    def shell(
        self, member: str, corners: ArrayLike, section: ShellSection, *, size: float | None = None, role: str = ""
    ) -> None:
        """Add a flat polygon with any shell section."""
        self._give_role(member, role)
        self._panels.append(_panel(member, corners, self._scale * (size or self.size)))
        self._fills.append((member, section))

    def cut_out(self, corners: ArrayLike) -> None:
        """Remove a flat polygon from the plates drawn so far in its plane."""
        self._panels.append(_panel("cut-out", corners, self._scale * self.size))
        self._fills.append(None)

    def hole(self, centre: ArrayLike, diameter: float, *, normal: ArrayLike) -> None:
        """Drill a round hole through the plate that is square to `normal`."""
        axis = unit(np.asarray(normal, float))
        first = unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin()]))
        angles = np.linspace(0, 2 * np.pi, _ROUND_HOLE_SIDES, endpoint=False)[:, None]
        spokes = np.cos(angles) * first + np.sin(angles) * np.cross(axis, first)
        corners = np.asarray(centre, float) + diameter / 2 * spokes
        self.cut_out(corners)
        self._holes.append(self._panels[-1])

    def slit(self, start: ArrayLike, end: ArrayLike, *, across: ArrayLike = (1, 0, 0)) -> None:
        """Part the plates for good along a straight line. `across` points from one face to the other."""
        self._slits.append((self._imprint(start, end), np.asarray(across, float)))

    def beam(
        self,
        member: str,
        start: ArrayLike,
        end: ArrayLike,
        section: BeamSection,
        *,
        up: ArrayLike = (0, 0, 1),
        divisions: int = 1,
        lapped: bool = False,
        role: str = "",
    ) -> None:
        """Add a straight beam whose depth points `up`, joined to whatever its nodes touch.

        A `lapped` beam lies on a plate and is joined to it all along; any other has `divisions` equal elements.
        """
        self._give_role(member, role)
        line = np.array([start, end], float)
        if lapped:
            self._imprint(start, end)
        else:
            for point in line:
                self._imprint(point, point)
        self._beams.append((member, line, section, np.asarray(up, float), 0 if lapped else divisions))

    def hold(self, point: ArrayLike, directions: Iterable[str], *, to: ArrayLike | None = None, name: str = "") -> None:
        """Support a point, or the line from it `to` another, in any of "x", "y", "z", "rx", "ry" and "rz".

        Its reaction is reported under `name`; by default "support-1", "support-2" and so on.
        """
        line = self._imprint(point, point if to is None else to)
        self._holds.append((line, tuple(directions), name or f"support-{len(self._holds) + 1}"))

    def name_set(self, name: str, point: ArrayLike, *, to: ArrayLike | None = None) -> None:
        """Name a point of a plate, or the line from it `to` another, for a `set` load. A name used again adds to it.

        Members and supports are sets already, by their names.
        """
        self._sets.append((name, self._imprint(point, point if to is None else to)))

    def roadway(
        self,
        deck: str,
        *,
        width: float | None = None,
        lanes: int | Sequence[float] | Sequence[Lane] | None = None,
        centre_line: ArrayLike | None = None,
        bearings: ArrayLike | None = None,
    ) -> None:
        """Let traffic run on the member `deck`. The other arguments are those of `DeckRoadway`.

        Where the deck is of concrete, the bare steel carries it under a `dead` load with `wet_deck`.
        """
        self._deck = deck
        self._roadway = partial(DeckRoadway, width=width, lanes=lanes, centre_line=centre_line, bearings=bearings)

    @contextmanager
    def _away_from_crack(self) -> Iterator[None]:
        """Keep the plates that are drawn meanwhile, but nothing that is drawn or said of the crack."""
        kept = list(self._cracks), list(self.assumptions), self.toe, self.symmetric, self.max_size
        yield
        self._cracks, self.assumptions, self.toe, self.symmetric, self.max_size = kept

    def refine_at(self, point: ArrayLike, size: float, *, to: ArrayLike | None = None) -> None:
        """Ask for elements of this size at a point of a plate, or along the line from it `to` another.

        They grow with their distance from there.
        """
        if not size > 10 * TOLERANCE:
            raise InputError(f"a sketch's element size must be more than {10 * TOLERANCE:g} m, not {size:g} m")
        line, size = self._imprint(point, point if to is None else to), self._scale * size
        for spot in np.linspace(line[0], line[1], 1 + round(float(_lengths(line)[0]) / size)):
            self._spots.append(np.append(spot, size))

    def refine_plates(self, corners: ArrayLike, size: float) -> None:
        """Ask for elements of at most this size in the plates so far whose middles lie in a flat polygon's box."""
        box = _panel("refinement", corners, self._scale * size)
        low, high = box.corners.min(axis=0) - TOLERANCE, box.corners.max(axis=0) + TOLERANCE
        for index, panel in enumerate(self._panels):
            middle = panel.corners.mean(axis=0)
            if box.size < panel.size and (low <= middle).all() and (middle <= high).all():
                self._panels[index] = Panel(panel.corners, box.size)

    def crack(
        self,
        name: str,
        points: ArrayLike,
        *,
        size: float | None = None,
        start_size: float | None = None,
        origin: float = 0.0,
        role: Role = "tip",
    ) -> None:
        """Add the next segment of the crack path: a polyline in the mid-planes of the plates.

        The first starts at a free edge, or at the origin of a crack with two tips; each later one starts on an earlier
        one. `role` says whether the "tip" or the "other-tip" runs along it, or whether it is a "branch" that opens as a
        tip passes. `origin` is the place s reported for its first point. `size` is the element size along it, by
        default a 40th of its length, and `start_size` a smaller one at its start.
        """
        line = np.array(points, float)
        if line.ndim != 2 or line.shape[1] != 3 or len(line) < 2 or _lengths(line).min() < 10 * TOLERANCE:
            raise InputError(f"crack: segment {name!r} needs at least two distinct points of three coordinates")
        size = self._scale * (size or float(_lengths(line).sum()) / 40)
        sizes = (self._scale * start_size if start_size else size, *(size for _ in line[1:]))
        self._cracks.append((CrackLine(name, line, size, sizes), origin, role))

    def build(self) -> BuiltModel:
        """Mesh the sketch. With a roadway, the result is a `BuiltBridge`."""
        structure, path = self.mesh().finish(self._part)
        built = BuiltModel(
            structure=structure,
            path=path,
            toe=self.toe,
            assumptions=tuple(self.assumptions),
            warnings=tuple(self.warnings),
        )
        if self._roadway is None:
            return built
        road = self._roadway(structure, self._deck, crack_point(structure, path))
        return BuiltBridge(**vars(built), roadway=road, own_influence=True)

    def _part(self, member: str, section: ShellSection | BeamSection) -> Part:
        if member == self._deck and isinstance(section.material, Concrete):
            return Part(member, section, on_bare_steel=False, role="deck")
        return Part(member, section)

    def mesh(self) -> Draft:
        """Mesh the sketch, and leave the result open for links and supports between its nodes."""
        from ._meshing.mesher import mesh_panels
        from ._meshing.strips import lay_strips

        self._check_size()
        cracks, lines = [crack for crack, _, _ in self._cracks], np.array(self._lines).reshape(-1, 2, 3)
        rows, growth = (0, 0.5) if self.coarse else (3, 0.12)
        strips = lay_strips(cracks, self._panels, lines, rows=rows, growth=growth) if cracks else []
        # The mesher grades from somewhere. Without a crack, a spot that asks for no smaller elements serves.
        idle = [] if cracks else [np.append(self._panels[0].corners[0], max(panel.size for panel in self._panels))]
        spots = np.array([*self._spots, *idle]).reshape(-1, 4)
        mesh = mesh_panels(self._panels, lines, strips, spots, growth=self._scale * (0.45 if self.coarse else 0.27))
        draft = Draft(mesh, self._fills, symmetric=self.symmetric, max_size=self.max_size, roles=self._roles)
        for crack, origin, role in self._cracks:
            chains = [draft.nodes_on(start, end) for start, end in pairwise(crack.points)]
            nodes = np.concatenate([chains[0], *(chain[1:] for chain in chains[1:])])
            draft.seam.append(SeamPart(crack.name, nodes, origin, role))
        draft.slit(self._slits)
        for member, (start, end), section, up, divisions in self._beams:
            points = np.linspace(start, end, divisions + 1)
            chain = draft.nodes_at(points) if divisions else draft.nodes_on(start, end)
            draft.add_beams(member, chain, section, up)
        for name, (start, end) in self._sets:
            nodes = draft.nodes_on(start, end)
            draft.node_sets[name] = np.union1d(draft.node_sets.get(name, nodes), nodes)
        for (start, end), directions, name in self._holds:
            for node in draft.nodes_on(start, end):
                draft.support(node, directions, name=name)
        for hole in self._holes:
            _make_round(draft, hole)
        return draft

    def _give_role(self, member: str, role: str) -> None:
        if role and self._roles.setdefault(member, role) != role:
            raise InputError(f"the member {member!r} has two roles, {self._roles[member]!r} and {role!r}")

    def _imprint(self, start: ArrayLike, end: ArrayLike) -> FloatArray:
        self._lines.append(np.array([start, end], float))
        return self._lines[-1]

    def _check_size(self) -> None:
        if not any(self._fills) or (self._needs_crack and not any(role == "tip" for _, _, role in self._cracks)):
            raise InputError("a sketch needs at least one plate and one crack segment")
        count = sum(max(panel.area / panel.size**2, 1) for panel in self._panels)
        if count > _MOST_ELEMENTS:
            least = 1.1 * self.size * (count / _MOST_ELEMENTS) ** 0.5
            raise InputError(
                f"model: the mesh would have about {count:,.0f} elements, and the limit is {_MOST_ELEMENTS:,}. Check "
                f"the units, or set model.mesh_size to at least {least:.2g} m"
            )
        count = sum(_lengths(crack.points).sum() / crack.size for crack, _, _ in self._cracks)
        if count > _MOST_CRACK_ELEMENTS:
            raise InputError(
                f"crack.element_size: the path would have {count:,.0f} elements, and the limit is "
                f"{_MOST_CRACK_ELEMENTS:,}. Make it larger; the analysis refines the mesh at the tips by itself"
            )


def _make_round(draft: Draft, hole: Panel) -> None:
    """Move the nodes on a hole's sides out to its circle. Left straight, the sides meet in corners that raise K."""
    nodes = np.unique(np.concatenate([draft.nodes_on(*side) for side in hole.edges]))
    centre = hole.corners.mean(axis=0)
    draft.points[nodes] = centre + np.linalg.norm(hole.corners[0] - centre) * unit(draft.points[nodes] - centre)


def _lengths(polyline: FloatArray) -> FloatArray:
    lengths: FloatArray = np.linalg.norm(np.diff(polyline, axis=0), axis=1)
    return lengths


def _panel(member: str, corners: ArrayLike, size: float) -> Panel:
    panel = Panel(np.array(corners, float), size)
    if panel.corners.ndim != 2 or panel.corners.shape[1] != 3 or len(panel.corners) < 3:
        raise InputError(f"a plate of {member!r} needs at least three corners of three coordinates")
    if not panel.area > 100 * TOLERANCE**2 or np.linalg.norm(np.diff(panel.edges, axis=1), axis=2).min() < TOLERANCE:
        raise InputError(f"a plate of {member!r} has no area, or a repeated corner: {panel.corners.tolist()}")
    if np.abs((panel.corners - panel.corners[0]) @ panel.normal).max() > TOLERANCE:
        raise InputError(f"the corners of a plate of {member!r} do not lie in one plane: {panel.corners.tolist()}")
    return panel
