"""The block as an OpenCASCADE solid, in the site's axes and in twentieths of the cracked plate's thickness."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracspan.core import AnalysisError, FloatArray
from fracspan.core._internal import scratch_folder, unit
from fracspan.fem._gmsh import gmsh_session

from .keys import FilletWeld
from .plates import BlockPlate, BlockPlates, arc_middles, outline_loops, turns
from .site import FlawSite
from .welds import BlockWelds, Fillet

Shapes = list[tuple[int, int]]
BOOLEAN_OPTIONS = {"Geometry.ToleranceBoolean": 2e-4, "Geometry.OCCParallel": 0}


def drawing_scale(site: FlawSite) -> float:
    """Drawing units in a metre. OpenCASCADE's tolerances are absolute, and suit millimetres."""
    return 20 / site.thickness


@dataclass(frozen=True)
class Pen:
    """Draws shapes given in the model's axes."""

    occ: Any
    site: FlawSite

    def point(self, point: FloatArray) -> int:
        return int(self.occ.addPoint(*self.site._local(point) * drawing_scale(self.site)))

    def loop(self, corners: FloatArray, arcs: dict[int, FloatArray] | None = None) -> int:
        tags, arcs = [self.point(corner) for corner in corners], arcs or {}
        sides = [
            self.occ.addCircleArc(start, self.point(arcs[side]), end, center=False)
            if side in arcs
            else self.occ.addLine(start, end)
            for side, (start, end) in enumerate(zip(tags, tags[1:] + tags[:1], strict=True))
        ]
        return int(self.occ.addCurveLoop(sides))

    def polygon(self, corners: FloatArray, arcs: dict[int, FloatArray] | None = None) -> Shapes:
        return [(2, self.occ.addPlaneSurface([self.loop(corners, arcs)]))]

    def extrude(self, faces: Shapes, vector: FloatArray) -> Shapes:
        swept = self.occ.extrude(faces, *self.site.axes @ vector * drawing_scale(self.site))
        return [shape for shape in swept if shape[0] == 3]

    def outline(self, plate: BlockPlate, level: float) -> Shapes:
        """A plate's outline at a level, with its holes round."""
        outer, holes, cuts = Shapes(), Shapes(), plate.at_level(plate.ends[plate.cut], level)
        for loop in outline_loops(plate.at_level(plate.ends, level), plate.normal):
            arcs = arc_middles(loop, plate.normal, 10 * plate.thickness)
            on_cut = [np.linalg.norm(cuts - corner, axis=2).min(initial=1) < 1e-9 for corner in loop]
            arcs = {
                side: middle for side, middle in arcs.items() if not on_cut[side] and not on_cut[(side + 1) % len(loop)]
            }
            (outer if turns(loop, plate.normal).sum() > 0 else holes).extend(self.polygon(loop, arcs))
        return self.occ.cut(outer, holes)[0] if holes else outer

    def prism(self, plate: BlockPlate, low: float, high: float) -> Shapes:
        return self.extrude(self.outline(plate, low), (high - low) * plate.normal)

    def convex(self, fillet: Fillet) -> Shapes:
        points = fillet.points[fillet.hull.vertices]
        size, faces, seen = float(np.ptp(points, axis=0).max()), [], list[set[int]]()
        planes = [(np.abs(points @ plane[:3] + plane[3]) < 1e-9 * size, plane[:3]) for plane in fillet.hull.equations]
        for on, normal in sorted(planes, key=lambda plane: -plane[0].sum()):
            if not any(set(np.flatnonzero(on)) <= earlier for earlier in seen):
                seen.append(set(np.flatnonzero(on)))
                arms = points[on] - points[on].mean(axis=0)
                order = np.argsort(np.arctan2(np.cross(arms[0], arms) @ normal, arms @ arms[0]))
                faces.append(self.polygon(points[on][order])[0][1])
        return [(3, self.occ.addVolume([self.occ.addSurfaceLoop(faces, sewing=True)]))]

    def fuse(self, shapes: Shapes) -> Shapes:
        return self.occ.fuse(shapes[:1], shapes[1:])[0] if len(shapes) > 1 else shapes


def draw_block(plates: BlockPlates, welds: BlockWelds, weld: FilletWeld, site: FlawSite) -> bytes:
    """A BREP file of the welded plates, and beside them the faces of their unfused roots and slits."""
    with gmsh_session(BOOLEAN_OPTIONS) as gmsh:
        pen = Pen(gmsh.model.occ, site)
        occ, bodies = pen.occ, _fillets(pen, plates, welds)
        for plate in plates.all:
            bodies[plate] = pen.prism(plate, plate.low, plate.high)
        gaps = _roots(pen, plates, welds, weld, bodies) if weld.root == "unfused" else []
        solid = pen.fuse([shape for shapes in bodies.values() for shape in shapes])
        if len(solid) != 1:
            members = ", ".join(dict.fromkeys(plate.part.member for plate in plates.all))
            raise AnalysisError(
                f"the plates around the flaw ({members}) do not touch each other when they are given their thickness, "
                "though the model links them. Check their offsets, or give a solid of your own"
            )
        for plate in plates.all:
            for ends in plate.slits:
                levels = (
                    plate.at_level(ends, plate.low - weld.height),
                    plate.at_level(ends[::-1], plate.high + weld.height),
                )
                gaps += occ.intersect(pen.polygon(np.concatenate(levels)), solid, removeTool=False)[0]
        return brep_of(gmsh, solid + gaps)


def brep_of(gmsh: Any, shapes: Shapes) -> bytes:
    """The shapes, and nothing else that was drawn."""
    gmsh.model.occ.synchronize()
    gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
    gmsh.model.setVisibility(shapes, 1)
    before = gmsh.option.getNumber("Geometry.OCCExportOnlyVisible")
    with scratch_folder() as folder:
        gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 1)
        gmsh.write(str(folder / "block.brep"))
        gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", before)
        return (folder / "block.brep").read_bytes()


def _fillets(pen: Pen, plates: BlockPlates, welds: BlockWelds) -> dict[BlockPlate | Fillet, Shapes]:
    """Each fillet, cut off at the outline of the plane that it stands on."""
    bodies, columns = dict[BlockPlate | Fillet, Shapes](), dict[int, Shapes]()
    for fillet in welds.fillets:
        body = pen.convex(fillet)
        if (base := fillet.base) is not None:
            if base.plane not in columns:
                levels = np.concatenate([each.points for each in welds.fillets]) @ base.normal
                low, high = levels.min() - base.thickness, levels.max() + base.thickness
                faces = [face for each in plates.all if each.plane == base.plane for face in pen.outline(each, low)]
                columns[base.plane] = pen.extrude(pen.fuse(faces), (high - low) * base.normal)
            body = pen.occ.intersect(body, columns[base.plane], removeTool=False)[0]
        if body:
            bodies[fillet] = body
    return bodies


def _roots(
    pen: Pen, plates: BlockPlates, welds: BlockWelds, weld: FilletWeld, bodies: dict[BlockPlate | Fillet, Shapes]
) -> Shapes:
    """The faces between the cracked plate and what is welded to it, less what other plates and welds cover."""
    roots = []
    for fillet in welds.fillets:
        if fillet.root is None or fillet.base is None or fillet.attachment is None or fillet not in bodies:
            continue
        planes = {fillet.base.plane, fillet.attachment.plane}
        if 0 in planes:
            others = [
                shape
                for body, shapes in bodies.items()
                if not {each.plane for each in _plates_of(body)} <= planes
                for shape in shapes
            ]
            root = pen.occ.intersect(pen.polygon(fillet.root), bodies[fillet], removeTool=False)[0]
            roots += pen.occ.cut(root, others, removeTool=False)[0] if others and root else root
    for cover, (base, level) in welds.laps.items():
        if 0 not in (cover.plane, base.plane):
            continue
        root = pen.outline(cover, level)
        # Where the two plates end flush, a groove weld joins them in place of a fillet.
        beside = cover.ends.mean(axis=1) + 10 * plates.tolerance * cover.outward
        flush = cover.free & ~np.any([each.covers(beside) for each in plates.all if each.plane == base.plane], axis=0)
        seams = []
        for ends, outward in zip(cover.at_level(cover.ends[flush], level), cover.outward[flush], strict=True):
            seams += pen.polygon(np.concatenate([ends + weld.leg * outward, ends[::-1] - weld.leg / 2 * outward]))
        roots += pen.occ.cut(root, pen.fuse(seams))[0] if seams else root
    return roots


def _plates_of(body: BlockPlate | Fillet) -> list[BlockPlate]:
    return [body] if isinstance(body, BlockPlate) else [each for each in (body.base, body.attachment) if each]


def round_toe(pen: Pen, solid: Shapes, line: FloatArray, away: FloatArray, angle: float, radius: float) -> Shapes:
    """Fill the toe along a line to a radius."""
    out, corner, tangent = -pen.site.axes[2], line[0], radius * np.tan(angle / 2)
    centre = corner + tangent * away + radius * out
    on_weld = corner + tangent * (np.sin(angle) * out - np.cos(angle) * away)
    profile = np.array([corner + tangent * away, on_weld, corner])
    face = pen.polygon(profile, {0: centre + radius * unit(corner - centre)})
    return pen.fuse(solid + pen.extrude(face, line[1] - line[0]))
