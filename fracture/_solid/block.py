"""The solid block: cut from a shell model, checked for its size, and solved for flaws."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np

from fracspan.core import InputError, Progress, silent
from fracspan.core._internal import Displayed, process_pool
from fracspan.fem import _internal as fem_internal

from .._model import AppliedLoad, BuiltModel
from .constraint import constraint_warnings
from .ellipse import Ellipse
from .integral import front_angles
from .keys import FilletWeld, FlawPlace
from .own_solid import own_block
from .plates import ShellTable
from .results import FrontK, UncrackedStress
from .site import FlawSite, ellipse_at, find_site
from .submodel import FacePressure
from .surroundings import load_columns
from .trials import SETTLED, TrialBlock, choose_block

_LARGE_ERROR = 0.1


class SolidBlock(Displayed):
    """A block of solid elements that takes the place of the shells around a crack's site, for K of part-through flaws.

    The plates get their thickness and their fillet welds. The rest of the structure is factorised once, and carries the
    block under every load and position. Blocks of growing size are tried until a small flaw's K settles.

    Parameters
    ----------
    model : BuiltModel
        Any shell model. The flaw lies in the plane of its crack path, at its weld toe or where the path starts.
    loads : mapping of str to AppliedLoad
        The loads by name. A locked-in stress acts on the flaw's faces.
    weld : FilletWeld, optional
        The fillets. By default sharp, at 45°, with legs of 8 mm and an unfused root.
    place : {"toe-centre", "toe-end", "face", "corner", "edge", "embedded"}, optional
        A semi-ellipse at the middle or the end of the nearest toe or on a plain face; a quarter ellipse at the plate's
        edge or a hole; a semi-ellipse on the edge face; or a whole ellipse within the plate. By default the edge or
        corner where the path starts at a weld on the edge or in a notch, else the toe if there is one, else the face.
    at : sequence of three floats, optional
        A point in the model's axes that picks the face and the place along the toe, or an embedded flaw's centre, m.
    longest : float
        The largest half length c that will be asked for, m.
    reach : float, optional
        How far the block goes from the site, m. It is then checked but not grown.
    fineness : float
        Divides every element size.
    residual : mapping of str to (depths, stresses), optional
        More loads by name: a stress in Pa on the flaw's faces, at depths in m below the plate's face.
    solid : path, optional
        Your own solid in place of the block, in the model's axes: a STEP file, or a mesh of tetrahedra whose surface
        is meshed anew. It replaces the shells that it covers. Give `at` unless its toe lies where `weld` would put it.
    solid_unit : str, optional
        The unit of length of such a mesh, such as "mm". A STEP file states its own.

    Raises
    ------
    InputError
        If there is no such place, or the weld does not fit.
    AnalysisError
        If the block cannot be drawn or meshed.

    Examples
    --------
    >>> from fracspan.fracture import CrackCase
    >>> plate = {"type": "plate", "width": "400 mm", "length": "800 mm", "thickness": "20 mm"}
    >>> case = CrackCase(plate, None, {"pull": {"type": "stress", "membrane": "100 MPa"}})
    >>> block = SolidBlock(case.built, case.applied, fineness=0.7)
    >>> front = block.solve(depth=0.004, half_length=0.01)
    >>> round(float(front.k_eq("pull")[0, front.index("deepest", "pull")]) / 1e6)
    11
    """

    def __init__(
        self,
        model: BuiltModel,
        loads: Mapping[str, AppliedLoad],
        *,
        weld: FilletWeld | None = None,
        place: FlawPlace | None = None,
        at: Sequence[float] | None = None,
        longest: float = 0.0,
        reach: float | None = None,
        fineness: float = 1.0,
        residual: Mapping[str, tuple[Sequence[float], Sequence[float]]] | None = None,
        solid: str | PathLike[str] | None = None,
        solid_unit: str | None = None,
    ) -> None:
        residual = residual or {}
        if not loads and not residual:
            raise InputError("loads: give at least one")
        if not 0.4 <= fineness <= 3:
            raise InputError(f"fineness: it must lie between 0.4 and 3, not {fineness:g}")
        if place not in (None, *get_args(FlawPlace)):
            raise InputError(f"place: it must be one of {', '.join(get_args(FlawPlace))}, not {place!r}")
        self.weld, self.fineness = weld or FilletWeld(), fineness
        self._places, columns = load_columns({**dict.fromkeys(residual, AppliedLoad()), **loads})
        shells = ShellTable(model.structure)
        point = None if at is None else np.array(at, dtype=float)
        if point is not None and (point.shape != (3,) or not np.isfinite(point).all()):
            raise InputError("at: give the three coordinates of a point, in m")
        if solid is not None and point is not None and place not in ("corner", "edge", "embedded"):
            place = "face"  # the solid has its own welds, and the point says where the toe is
        site, seed = find_site(model, shells, self.weld, place, point)
        if solid is None:
            own, longest = list(self._places.values()), min(longest, site.room)
            trial, change = choose_block(shells, site, seed, self.weld, own, columns, longest, reach)
        elif reach is not None:
            raise InputError("reach: a solid of your own has its own size")
        else:
            trial, change = own_block(Path(solid), solid_unit, shells, site, seed, columns), 0.0
        self._submodel = trial.submodel
        self.site: FlawSite = trial.submodel.shape.site
        """Where the flaws lie, and how large they may be."""
        self.reach: float = trial.reach
        """How far the block goes from the site at least, m."""
        self.block_change: float = change
        """The share by which a small flaw's K differs in a block of another size; 0 for your own solid."""
        self._pressures = _face_pressures(model, loads, residual, self._places, self.site)
        hot_spot_points = self.site._global(
            np.outer([0.4, 1.0], [1, 0, 0]) * self.site.thickness + [0, 0, 0.1 * self.site.thickness]
        )
        self._has_hot_spot = (
            bool(self.site.attachment)
            and self.site.place != "corner"
            and bool(trial.plates.holds(hot_spot_points).all())
        )
        self.assumptions: tuple[str, ...] = self._describe(trial, solid and Path(solid).name)
        """What the block takes for granted, in sentences for a report."""
        self.warnings: tuple[str, ...] = constraint_warnings(trial.plates, trial.welds, self.site)
        """What a reader of its results must be told."""
        if solid is not None and solid_unit is not None:
            self.warnings += (
                f"Only the shape of {Path(solid).name} is used: it is meshed anew and tied to the shells around it, so "
                "its own elements and any named faces play no part.",
            )
        if solid is not None and self.reach < 3 * self.site.thickness:
            self.warnings += (
                f"The solid may be too small: it meets the shells {self.reach * 1e3:.0f} mm from the flaw, which is "
                "less than three thicknesses. Draw a larger one, and compare.",
            )
        if change > SETTLED:
            self.warnings += (
                f"The solid block may be too small: a small flaw's K changes by {change:.1%} with the block's "
                f"size, so K may be off by as much. Give it a reach above {self.reach * 1e3:.0f} mm, or refine the "
                "shells.",
            )

    def _describe(self, trial: TrialBlock, file: object) -> tuple[str, ...]:
        site, weld = self.site, self.weld
        kind = {
            "corner": "A quarter-elliptical flaw lies at the edge of",
            "edge": "A semi-elliptical flaw lies on the edge face of",
            "embedded": "An elliptical flaw lies within",
        }
        toe = f", at the weld toe of the {site.attachment}" if site.attachment else ""
        x, y, z = site.origin
        sentences = [
            f"{kind.get(site.place, 'A semi-elliptical flaw lies on')} the {site.thickness * 1e3:.4g} mm {site.member}"
            f"{toe}, centred at ({x:.4f}, {y:.4f}, {z:.4f}) m. It stays flat and elliptical, and its faces do not "
            "touch.",
            f"Solid elements replace the shells within {self.reach * 1e3:.0f} mm of it. A small flaw's K differs by "
            f"{self.block_change:.1%} in a block of another size.",
        ]
        if file:
            return sentences[0], f"The solid of {file} replaces the shells that it covers. Its size is not checked."
        if any(fillet.base for fillet in trial.welds.fillets) or trial.welds.edge_toes:
            shape = f"a toe radius of {weld.toe_radius * 1e3:.3g} mm" if weld.toe_radius else "a sharp toe"
            root = "a fused root" if weld.root == "fused" else "an unfused root that carries no contact"
            sentences.append(
                f"Every joint in the block has fillets all round, with a leg of {weld.leg * 1e3:.3g} mm at "
                f"{np.degrees(weld.angle):.0f}°, {shape} and, on the cracked plate, {root}."
            )
        return tuple(sentences)

    def _facts(self) -> Mapping[str, Any]:
        return {"place": self.site.place, "member": self.site.member, "reach [mm]": self.reach * 1e3}

    def _shown(self, load: str | None) -> slice | None:
        if load is not None and load not in self._places:
            raise InputError(f"fields_of: there is no load {load!r}; the loads are {', '.join(self._places)}")
        return None if load is None else self._places[load]

    def _ellipse(self, depth: float, half_length: float) -> Ellipse:
        ellipse = ellipse_at(self.site, depth, half_length)
        if 1.25 * half_length + self.site.thickness > self.reach:
            raise InputError(
                f"a flaw with {ellipse} is too long for a block that reaches {self.reach * 1e3:.0f} mm; make the block "
                f"with longest={half_length:g}"
            )
        return ellipse

    def solve(self, depth: float, half_length: float, *, fields_of: str | None = None) -> FrontK:
        """K along the front of one flaw, under every load. A second, coarser mesh gives its error.

        Parameters
        ----------
        depth, half_length : float
            The semi-axes a, into the plate, and c, along its face, m.
        fields_of : str, optional
            A load whose displacements and stresses are kept.

        Returns
        -------
        FrontK

        Raises
        ------
        InputError
            If the flaw does not fit in the plate or the block.
        AnalysisError
            If it cannot be meshed.
        """
        ellipse = self._ellipse(depth, half_length)
        k, error, unknowns, fields = self._submodel.front_k(
            ellipse, self.fineness, self._pressures, self._shown(fields_of)
        )
        size = np.linalg.norm(k, axis=2)
        worst = max(error[own].max() / max(size[own].max(), 1e-300) for own in self._places.values())
        warning = (
            f"K of the flaw with {ellipse} may be off by {worst:.0%} through the solid's mesh. Raise the fineness."
        )
        angles = front_angles(ellipse)
        return FrontK(
            depth,
            half_length,
            angles,
            self.site._global(ellipse.points(angles)),
            {name: k[own] for name, own in self._places.items()},
            {name: error[own] for name, own in self._places.items()},
            self._submodel.material.poisson,
            unknowns,
            fields,
            (warning,) if worst > _LARGE_ERROR else (),
        )

    def solve_all(
        self, sizes: Iterable[tuple[float, float]], *, workers: int = 1, progress: Progress = silent
    ) -> tuple[FrontK, ...]:
        """K of several flaws. All the sizes are checked before any is solved.

        Parameters
        ----------
        sizes : iterable of (depth, half_length)
            In m.
        workers : int
            How many processes share the flaws.
        progress : Progress
            Is told the share that is done.

        Returns
        -------
        tuple of FrontK
            In the order of `sizes`.
        """
        sizes = list(sizes)
        for size in sizes:
            self._ellipse(*size)
        if min(workers, len(sizes)) > 1:
            with process_pool(min(workers, len(sizes))) as pool:
                return _collect(pool.map(self.solve, *zip(*sizes, strict=True)), len(sizes), progress)
        return _collect((self.solve(*size) for size in sizes), len(sizes), progress)

    def uncracked(self, *, fields_of: str | None = None) -> UncrackedStress:
        """The stress at the site without a flaw: its profile through the thickness, hot-spot value and triaxiality.

        Parameters
        ----------
        fields_of : str, optional
            A load whose displacements and stresses are kept.

        Returns
        -------
        UncrackedStress
        """
        site, thickness = self.site, self.site.thickness
        depths = thickness * np.concatenate([np.geomspace(1e-3, 0.2, 24)[:-1], np.linspace(0.2, 1, 17)])
        # The IIW reads a toe on an edge at fixed distances, since no thickness sets the size of its notch.
        places, shares = ([0.4 * thickness, thickness], [5 / 3, -2 / 3])
        if site.place == "edge":
            places, shares = [0.004, 0.008, 0.012], [3, -3, 1]
        points = np.concatenate([np.outer(depths - site.cover, [0, 0, 1]), np.outer(places, [1, 0, 0])])
        least = thickness / (2500 if site.attachment else 12 if site.place == "corner" else 4)
        tensors, fields = self._submodel.stresses(points, 1.15 * self.fineness, least, self._shown(fields_of))
        for pressure in self._pressures:
            tensors[pressure.column, :, 0, 0] += pressure.at(points)
        weights = np.diff(np.concatenate([[0], (depths[1:] + depths[:-1]) / 2, [thickness]])) / thickness
        profile, mean = tensors[:, : len(depths), 0, 0], np.einsum("cdij,d->cij", tensors[:, : len(depths)], weights)
        # A straight line fitted with these weights, so that a linear stress comes back exactly.
        basis = np.column_stack([np.ones_like(depths), 1 - 2 * depths / thickness])
        membrane, bending = np.linalg.solve(basis.T * weights @ basis, basis.T * weights @ profile.T)
        hot_spot = tensors[:, len(depths) :, 0, 0] @ shares if self._has_hot_spot else membrane + bending
        triaxiality = np.einsum("cii->c", mean) / 3 / np.maximum(fem_internal.von_mises(mean), 1e-300)
        profiles, membranes, bendings, hot_spots, triaxialities = (
            {name: values[own] for name, own in self._places.items()}
            for values in (profile, membrane, bending, hot_spot, triaxiality)
        )
        return UncrackedStress(depths, profiles, membranes, bendings, hot_spots, triaxialities, fields)


def _collect(fronts: Iterable[FrontK], count: int, progress: Progress) -> tuple[FrontK, ...]:
    found = list[FrontK]()
    progress("Solving flaws", 0.0)
    for front in fronts:
        found.append(front)
        progress("Solving flaws", len(found) / count)
    return tuple(found)


def _face_pressures(
    model: BuiltModel,
    loads: Mapping[str, AppliedLoad],
    residual: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    places: Mapping[str, slice],
    site: FlawSite,
) -> list[FacePressure]:
    pressures = []
    for name, table in residual.items():
        depths, stresses = (np.array(each, dtype=float, ndmin=1) for each in table)
        if name in loads or depths.shape != stresses.shape or not len(depths) or (np.diff(depths) <= 0).any():
            raise InputError(f"residual: {name!r} needs a name of its own, rising depths, and a stress for each")
        pressures.append(FacePressure(places[name].start, 2, depths - site.cover, stresses))
    # A locked-in stress is known along the path, and is taken as the same through the thickness.
    segment, axis = model.path.segments[0], 2 if site.place == "edge" else 1
    for name, load in loads.items():
        if load.locked_in is None:
            continue
        samples = []
        for each in (segment, *model.path.other_tip[:1]):
            line = model.structure.nodes[each.nodes]
            lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
            s = np.linspace(0, lengths[-1], 2001)
            points = np.column_stack([np.interp(s, lengths, values) for values in line.T])
            samples.append([site._local(points)[:, axis], load.locked_in(each.name, s + each.origin, points)])
        y, stresses = np.concatenate(samples, axis=1)
        order = np.argsort(y)
        pressures.append(FacePressure(places[name].start, axis, y[order], stresses[order]))
    return pressures
