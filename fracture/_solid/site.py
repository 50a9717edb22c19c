"""Where on the plates the flaw lies, and its axes there."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray
from fracspan.core._internal import unit

from .._mesh.chains import place_text
from .._model import BuiltModel
from .ellipse import Ellipse
from .keys import FilletWeld, FlawPlace
from .plates import BlockPlate, BlockPlates, ShellTable
from .welds import BlockWelds, Toe, find_welds

DEEPEST_SHARE = 0.96
"""Of the thickness, or of an embedded flaw's room."""
_SAMPLES = 801
_SQUARE = np.cos(np.radians(35))


@dataclass(frozen=True, eq=False)
class FlawSite:
    """The centre of a flaw's ellipse on a plate. Made by `SolidBlock`."""

    place: FlawPlace
    """The kind of place that was chosen."""
    origin: FloatArray
    """In the model's axes, m."""
    axes: FloatArray
    """Rows x, y and z: normal to the flaw and away from the weld; along its length; into the plate."""
    member: str
    """The cracked plate's member."""
    thickness: float
    """The cracked plate's thickness, m."""
    cover: float
    """How far the origin lies below the plate's face, m."""
    room: float
    """How far the plate goes on along y before its nearer edge, m."""
    attachment: str = ""
    """The member at whose weld toe the flaw lies, if it does."""

    @property
    def largest_depth(self) -> float:
        """The largest a that can be solved, m."""
        embedded = self.place == "embedded"
        return DEEPEST_SHARE * (min(self.cover, self.thickness - self.cover) if embedded else self.thickness)

    @property
    def largest_half_length(self) -> float:
        """The largest c that can be solved, m."""
        return DEEPEST_SHARE * self.room

    def _local(self, points: FloatArray) -> FloatArray:
        return np.asarray((points - self.origin) @ self.axes.T)

    def _global(self, points: FloatArray) -> FloatArray:
        return np.asarray(points @ self.axes + self.origin)


def ellipse_at(site: FlawSite, depth: float, half_length: float) -> Ellipse:
    """The front of a flaw, if it fits."""
    ellipse = Ellipse(depth, half_length, np.pi * {"corner": 0.5, "embedded": 2.0}.get(site.place, 1.0))
    if not (depth > 0 and half_length > 0):
        raise InputError(f"a flaw needs a positive depth and half length, not {ellipse}")
    if depth > site.largest_depth * (1 + 1e-9):
        raise InputError(
            f"a flaw with {ellipse} is too deep for the {site.member}, which is {site.thickness * 1e3:.4g} mm thick: "
            f"a may be at most {site.largest_depth * 1e3:.4g} mm. Beyond that it is a through crack"
        )
    if half_length > site.largest_half_length * (1 + 1e-9):
        raise InputError(
            f"a flaw with {ellipse} reaches the edge of the {site.member}: c may be at most "
            f"{site.largest_half_length * 1e3:.4g} mm"
        )
    if ellipse.minor < 4.99e-4 * site.thickness or ellipse.major > 20.01 * ellipse.minor:
        raise InputError(
            f"a flaw with {ellipse} cannot be meshed: each must be at least a 2,000th of the thickness and a 20th of "
            "the other; check the units"
        )
    return ellipse


def find_site(
    model: BuiltModel, shells: ShellTable, weld: FilletWeld, place: FlawPlace | None, at: FloatArray | None
) -> tuple[FlawSite, int]:
    """The site and a shell of the cracked plate there."""
    nodes = np.asarray(model.path.segments[0].nodes)
    line = model.structure.nodes[nodes]
    point = at if at is not None else line[0] if model.toe is None else np.array(model.toe, dtype=float)
    seed, along = _shell_on_path(shells, nodes, point)
    if at is not None:
        seed = _nearest_shell(shells, seed, at)
    thickness, normal = float(shells.thickness[seed]), shells.normals[seed]
    along = unit(along - (along @ normal) * normal)
    reach = max(25 * thickness, 1.3 * float(np.linalg.norm(line[-1] - line[0])))
    rows = shells.around(seed, point, np.array([np.cross(along, normal), along, normal]), reach)
    plates = BlockPlates(shells, np.append(seed, rows[rows != seed]), point)
    welds, plate = find_welds(plates, weld), plates.all[plates.plate_of[seed]]
    along = unit(along - (along @ plate.normal) * plate.normal)
    middle = plate.at_level(point, (plate.low + plate.high) / 2)
    chord = _chord(plates, middle, along)
    if chord is None or (at is not None and np.linalg.norm(middle - at) > thickness + weld.leg):
        raise InputError(f"the flaw's point {place_text(point)} does not lie on the cracked {plate.part.member}")
    at_edge = min(np.abs(chord)) < 0.05 * thickness
    search = 2 * weld.leg + max(thickness, 0.015)
    found = _nearest_toe(plates, welds, point, along, search, chord)
    edge_toe = _edge_toe(welds, middle + min(chord, key=abs) * along, along, search)
    # The faces that a weld on the plate's edge reaches. If it reaches neither, the corners are clear of its toe.
    reached = [
        side
        for side in (1.0, -1.0)
        if edge_toe and np.abs(edge_toe.ends @ plate.normal - edge_toe.plate.face(side)).min() < 0.05 * thickness
    ]
    if place is None and at_edge and edge_toe:
        place = "corner" if reached else "edge"
    elif place is None:
        place = "corner" if at_edge and _in_notch(plates, middle, along) else "toe-centre" if found else "face"
    if place == "edge":
        site = _on_edge(plate, middle, along, chord, edge_toe)
        return site, _nearest_shell(shells, seed, site.origin, (edge_toe.plate if edge_toe else plate).rows)

    toe = None
    if place in ("toe-centre", "toe-end"):
        if found is None:
            raise InputError(
                f'a flaw at the "{place}" needs a weld on the {plate.part.member} that runs along the crack within '
                f"{search * 1e3:.3g} mm of {place_text(point)}, and there is none. "
                'Add a detail, or use the place "face"'
            )
        toe, run, open_ends = found
        origin, out, away, plate = (
            _on_toe(run, open_ends, point, place, at is not None),
            toe.normal,
            toe.away,
            toe.plate,
        )
    else:
        away = np.cross(along, plate.normal)
        if place == "corner":
            edge = min(chord, key=abs)
            middle, along = middle + edge * along, along * (1 if edge == chord[0] else -1)
            if edge_toe:
                middle = edge_toe.ends.mean(axis=0)
                at = middle + reached[0] * thickness * plate.normal if at is None and len(reached) == 1 else at
            elif found and np.linalg.norm(np.cross(found[1] - middle, plate.normal), axis=1).min() < search:
                toe = found[0]
                middle = toe.ends[0] + ((middle - toe.ends[0]) @ along) * along
        elif at_edge and at is None:
            middle = middle + np.mean(chord) * along
        out = toe.normal if toe else _open_face(plates, welds, plate, middle, at)
        origin = plate.at_level(middle, plate.face(out @ plate.normal))
        if place == "corner":
            away = np.cross(along, -out)
    if toe and toe.misfit:
        raise InputError(
            f"a weld with legs of {weld.leg * 1e3:.3g} and {weld.height * 1e3:.3g} mm does not fit: {toe.misfit}"
        )
    cover = 0.0
    if place == "embedded":
        cover = plate.thickness / 2 if at is None else float((origin - at) @ out)
        if cover < 0.01 * plate.thickness:
            raise InputError(
                f"the centre {place_text(point)} of an embedded flaw must lie inside the {plate.part.member}"
            )
    axes = np.array([away, np.cross(-out, away), -out])
    span = _chord(plates, origin - out * plate.thickness / 2 + axes[1] * plates.tolerance, axes[1]) or (0.0, 0.0)
    room = span[1] if place == "corner" else min(-span[0], span[1])
    attachment = toe.attachment.part.member if toe else ""
    site = FlawSite(place, origin - cover * out, axes, plate.part.member, plate.thickness, cover, room, attachment)
    return site, _nearest_shell(shells, seed, origin + axes[0] * 0.01 * thickness * bool(toe), plate.rows)


def _on_edge(
    plate: BlockPlate, middle: FloatArray, along: FloatArray, chord: tuple[float, float], toe: Toe | None
) -> FlawSite:
    """A semi-ellipse on the plate's edge face, which grows into its width."""
    edge = min(chord, key=abs)
    origin, inward = middle + edge * along, along * (1 if edge == chord[0] else -1)
    away = np.cross(inward, plate.normal)
    if toe:
        origin, inward, away, plate = toe.ends.mean(axis=0), -toe.normal, toe.away, toe.plate
    room = float(min(plate.high - origin @ plate.normal, origin @ plate.normal - plate.low))
    axes, attachment = np.array([away, np.cross(inward, away), inward]), toe.attachment.part.member if toe else ""
    return FlawSite("edge", origin, axes, plate.part.member, plate.thickness, 0.0, room, attachment)


def settle(site: FlawSite, plates: BlockPlates, welds: BlockWelds, weld: FilletWeld) -> tuple[FlawSite, Toe | None]:
    """The site set exactly on a block's own plates, which differ by rounding from those it was found on."""
    plate = plates.all[plates.plate_of[plates.rows[0]]]
    inward, origin = site.axes[2], site.origin
    if site.place != "edge":
        inward = plate.normal * np.sign(plate.normal @ inward)
        origin = plate.at_level(origin, plate.face(-inward @ plate.normal)) + site.cover * inward
    away, toe = unit(site.axes[0] - (site.axes[0] @ inward) * inward), None
    if site.attachment:
        toes = welds.edge_toes if site.place == "edge" else welds.toes
        toes = [each for each in toes if abs(each.away @ away) > 0.95 and each.normal @ inward < -0.95]
        if not toes:
            raise InputError(f"the block is too small to hold the weld of the {site.attachment}; give a larger reach")
        toe = min(toes, key=lambda each: np.linalg.norm(_closest(each.ends, origin) - origin))
        inward = -toe.normal
        origin = origin - ((origin - toe.ends[0]) @ inward) * inward
        origin, away = origin - ((origin - toe.ends[0]) @ toe.away) * toe.away, toe.away * np.sign(toe.away @ away)
        if radius := weld.toe_radius:
            # The stress peaks about a third of the way up the arc.
            shift = np.tan(toe.angle / 2) - np.sin(toe.angle / 3)
            origin = origin + radius * (shift * toe.away - (1 - np.cos(toe.angle / 3)) * inward)
    return replace(site, origin=origin, axes=np.array([away, np.cross(inward, away), inward])), toe


def _shell_on_path(shells: ShellTable, nodes: IntArray, point: FloatArray) -> tuple[int, FloatArray]:
    """The cracked shell at the path's edge nearest to a point, and the path's direction there."""
    line = shells.structure.nodes[nodes]
    edge = int(np.argmin([np.linalg.norm(_closest(line[at : at + 2], point) - point) for at in range(len(line) - 1)]))
    rows = np.flatnonzero((shells.nodes == nodes[edge]).any(axis=1) & (shells.nodes == nodes[edge + 1]).any(axis=1))
    if not len(rows):
        raise InputError(f"the crack's path does not follow the edge of a shell at {place_text(line[edge])}")
    partners = (np.abs(shells.normals[rows] @ shells.normals[rows].T) > 0.9).sum(axis=1)
    return int(rows[np.lexsort((shells.thickness[rows], -partners))[0]]), unit(line[edge + 1] - line[edge])


def _nearest_shell(shells: ShellTable, like: int, point: FloatArray, rows: IntArray | None = None) -> int:
    rows = np.flatnonzero(np.abs(shells.normals @ shells.normals[like]) > 0.9) if rows is None else rows
    return int(rows[np.argmin(np.linalg.norm(shells.corners[rows].mean(axis=1) - point, axis=1))])


def _closest(ends: FloatArray, point: FloatArray) -> FloatArray:
    span = ends[1] - ends[0]
    return np.asarray(ends[0] + np.clip((point - ends[0]) @ span / (span @ span), 0, 1) * span)


def _on_plane(plates: BlockPlates, points: FloatArray) -> BoolArray:
    return np.asarray(np.any([each.covers(points) for each in plates.all if each.plane == 0], axis=0))


def _chord(plates: BlockPlates, point: FloatArray, along: FloatArray) -> tuple[float, float] | None:
    """From where to where the cracked plate runs along a line through a point."""
    across = np.cross(along, plates.normals[0])
    ends = (
        np.concatenate([each.ends for each in plates.all if each.plane == 0]) - point - 1e-3 * plates.tolerance * across
    )
    x, y = ends @ across, ends @ along
    rows = (x[:, 0] > 0) != (x[:, 1] > 0)
    places = np.sort(y[rows, 0] + np.diff(y[rows])[:, 0] * x[rows, 0] / -np.diff(x[rows])[:, 0])
    spans: list[tuple[float, float]] = []
    for start, end in places.reshape(-1, 2).tolist():
        spans.append((spans.pop()[0] if spans and start - spans[-1][1] < plates.tolerance else start, end))
    return next(
        (span for span in spans[::-1] if span[0] - 20 * plates.tolerance < 0 < span[1] + 20 * plates.tolerance), None
    )


def _in_notch(plates: BlockPlates, point: FloatArray, along: FloatArray) -> bool:
    """Whether the edge curves round a point, as at a hole."""
    step = 0.2 * plates.all[0].thickness
    beside = point + step * np.outer([1, -1], np.cross(along, plates.normals[0]))
    return bool(_on_plane(plates, np.concatenate([beside - 0.02 * step * along, beside + 0.02 * step * along])).all())


def _edge_toe(welds: BlockWelds, point: FloatArray, along: FloatArray, search: float) -> Toe | None:
    """The nearest toe on the edge from which the crack runs."""
    toes = [toe for toe in welds.edge_toes if toe.plate.plane == 0 and abs(toe.normal @ along) > _SQUARE]
    distances = [float(np.linalg.norm(_closest(toe.ends, point) - point)) for toe in toes]
    return toes[int(np.argmin(distances))] if min(distances, default=np.inf) < search else None


def _open_face(
    plates: BlockPlates, welds: BlockWelds, plate: BlockPlate, point: FloatArray, at: FloatArray | None
) -> FloatArray:
    """The outward normal of the face nearest to `at`, or else of one on which nothing stands, the upper one first."""
    side = float(np.sign(plate.normal @ [1e-4, 1e-2, 1.0]))
    if at is not None and abs(above := at @ plate.normal - (plate.low + plate.high) / 2) > plates.tolerance:
        side = float(np.sign(above))
    else:
        outside = plate.at_level(point, plate.face(side) + side * plates.tolerance)[None]
        side *= -1 if plates.holds(outside)[0] or welds.hold(outside)[0] else 1
    return np.asarray(side * plate.normal)


def exposed_runs(plates: BlockPlates, welds: BlockWelds, toe: Toe) -> list[tuple[FloatArray, tuple[bool, bool]]]:
    """The stretches of a toe that lie on their plate and under no other weld, and whether each end leaves the block."""
    points, step = np.linspace(toe.ends[0], toe.ends[1], _SAMPLES), 5 * plates.tolerance
    points[[0, -1]] += step * np.outer([1, -1], unit(toe.ends[1] - toe.ends[0]))
    above = points + step * (toe.away + toe.normal)
    clear = plates.holds(above - 2 * step * toe.normal) & ~plates.holds(above) & ~welds.hold(above)
    limits = np.flatnonzero(np.diff(np.concatenate([[0], clear, [0]]))).reshape(-1, 2) - [0, 1]
    margin = _SAMPLES // 10
    return [
        (points[[first, last]], (toe.goes_on[0] and first < margin, toe.goes_on[1] and last > _SAMPLES - margin))
        for first, last in limits
        if last > first
    ]


def _nearest_toe(
    plates: BlockPlates,
    welds: BlockWelds,
    point: FloatArray,
    along: FloatArray,
    search: float,
    chord: tuple[float, float],
) -> tuple[Toe, FloatArray, tuple[bool, bool]] | None:
    """Of the toes on the cracked plate that run along the crack and near its plane."""
    across, found, hidden = np.cross(along, plates.normals[0]), [], []
    for toe in welds.toes:
        offset = _closest(toe.ends, point) - point
        near = abs(offset @ across) < search and chord[0] - search < offset @ along < chord[1] + search
        if toe.plate.plane == 0 and abs(toe.away @ across) > _SQUARE and near:
            runs = exposed_runs(plates, welds, toe)
            found += [(toe, *run) for run in runs]
            hidden += [] if runs or _on_plane(plates, toe.ends.mean(axis=0)[None])[0] else [toe]
    if hidden and not found:
        toe = hidden[0]
        misfit = f"its toe lies beyond the edge of the {toe.plate.part.member}"
        return replace(toe, misfit=misfit), toe.ends, (False, False)

    def distance(each: tuple[Toe, FloatArray, tuple[bool, bool]]) -> float:
        # Of two alike, the one on the upper face, and then the one that the path runs towards.
        bias = each[0].normal @ [1e-4, 1e-2, 1.0] + 0.1 * np.sign((each[1].mean(axis=0) - point) @ along)
        return float(np.linalg.norm(_closest(each[1], point) - point) - 100 * plates.tolerance * bias)

    return min(found, key=distance, default=None)


def _on_toe(
    run: FloatArray, open_ends: tuple[bool, bool], point: FloatArray, place: FlawPlace, exact: bool
) -> FloatArray:
    closed = [end for end, goes_on in zip(run, open_ends, strict=True) if not goes_on]
    if place == "toe-end":
        if not closed:
            raise InputError('the weld has no end near the crack, so a flaw cannot lie at its "toe-end"')
        return np.asarray(min(closed, key=lambda end: float(np.linalg.norm(end - point))))
    nearest = _closest(run, point)
    beside_end = any(np.linalg.norm(nearest - end) < 0.02 * np.linalg.norm(run[1] - run[0]) for end in closed)
    return nearest if exact or (any(open_ends) and not beside_end) else np.asarray(run.mean(axis=0))
