"""The flaw model "handbook": Newman and Raju's K, times a published factor for the weld toe."""

from dataclasses import replace
from typing import Literal

import numpy as np

from fracspan.core import FloatArray, Length, Progress, silent
from fracspan.core._internal import connected_groups

from .._case import CrackCase
from .._curve import KCurve
from .._handbook.bowness_lee import bowness_lee_magnification
from .._handbook.toe import faded, long_attachment_warning, maddox_magnification
from .._solid.plates import ShellTable
from .._solid.site import FlawSite, find_site
from .estimates import curve_of, estimate, face_stresses, locked_in, plate_of
from .keys import FlawKeys, FlawRange, require_case
from .results import FlawAnalysis


class HandbookFlaw(FlawKeys):
    """Newman and Raju's surface or corner crack under the shell's stress at the toe, times a published Mk.

    Examples
    --------
    >>> found = HandbookFlaw(thickness="20 mm", weld_length="28 mm", magnification="bowness-lee").analyse(None)
    >>> (found.table.k_eq("stress", 0.001, 0.002) / 1e4).round().tolist()  # MPa√m, under 100 times 1 MPa
    [6.0, 10.0]
    """

    magnification: Literal["maddox", "bowness-lee"] = "maddox"
    """Mk from plane models, or from solid ones of a T-butt joint. Both are for a sharp toe at 45°."""
    weld_length: Length | None = None
    """The attachment's length from toe to toe. By default the model's; without either the plate is plain."""
    toe_width: Length | None = None
    """How far the toe runs along the flaw. Mk fades from the ends of a longer flaw. By default the model's."""
    thickness: Length | None = None
    """The plate's thickness, by default the model's."""
    width: Length | None = None
    """The plate's width, by default the model's or the K curve's."""

    def analyse(
        self,
        case: CrackCase | None,
        *,
        start: FlawRange | None = None,
        curve: KCurve | None = None,
        progress: Progress = silent,
    ) -> FlawAnalysis:
        """K of the `sizes` and a table for a life. See `FlawModel.analyse`."""
        curve, site, length, toe_width = curve_of(case, curve, progress), None, self.weld_length, self.toe_width
        if case is not None:
            shells = ShellTable(require_case(case).built.structure)
            site = find_site(case.built, shells, self.weld, self.place, None)[0]
            if site.attachment:
                along, across = _footprint(shells, site) + 2 * self.weld.leg
                length, toe_width = length or along, toe_width or (across if across < site.room else None)
        plate = plate_of(site, curve, self, self.thickness, self.width)
        stresses, unmagnified = face_stresses(case, curve.site_stress | curve.toe_stress), locked_in(case)

        def formula(depth: float, half_length: float) -> dict[str, FloatArray]:
            a, c = np.array(depth), np.array(half_length)
            plain, toe = plate.factors(a, c), np.ones((2, 2))
            if length is not None:
                fit = maddox_magnification if self.magnification == "maddox" else bowness_lee_magnification
                toe = fit(a, c, plate.thickness, length)
                toe[:, 1] = faded(toe[:, 1], c, toe_width)
            return {load: each @ (plain if load in unmagnified else plain * toe) for load, each in stresses.items()}

        found = estimate(self, plate, site, formula, start)
        warnings = (*found.warnings, *long_attachment_warning(length, plate.thickness, self.magnification))
        if length is None and case is not None and case.built.toe is not None and self.place != "face":
            warnings += ("The handbook finds no weld toe on the flaw's face, and applies no Mk. Give weld_length.",)
        if length is not None and (self.weld.toe_radius or not np.isclose(self.weld.angle, np.pi / 4)):
            warnings += ("The handbook's Mk is for a sharp toe at 45°: the weld's angle and toe_radius are not used.",)
        return replace(found, assumptions=(self._described(plate.shape, length, toe_width),), warnings=warnings)

    def _described(self, shape: str, length: float | None, toe_width: float | None) -> str:
        text = f"K of the flaw is that of Newman and Raju's {shape} crack under the membrane and bending stress there"
        if length is None:
            return f"{text}, without a weld toe."
        fit = "Maddox's" if self.magnification == "maddox" else "Bowness and Lee's (unconfirmed)"
        wide = "" if toe_width is None else f" and {toe_width * 1e3:.4g} mm wide"
        return f"{text}, times {fit} Mk for an attachment {length * 1e3:.4g} mm long{wide}, welds included."


def _footprint(shells: ShellTable, site: FlawSite) -> FloatArray:
    """The size of the attachment at the toe, across the flaw and along it."""
    is_attached = np.array([part.member == site.attachment for part in shells.structure.parts])
    rows = np.flatnonzero(is_attached[shells.parts])
    labels = connected_groups(len(shells.structure.nodes), *shells.edges(rows)[0].T)[shells.nodes[rows, 0]]
    nearest = int(np.argmin(np.linalg.norm(shells.corners[rows] - site.origin, axis=2).min(axis=1)))
    corners = site._local(shells.corners[rows[labels == labels[nearest]]].reshape(-1, 3))
    through = shells.thickness[rows[nearest]] * np.abs(site.axes[:2] @ shells.normals[rows[nearest]])
    return np.asarray(np.ptp(corners[:, :2], axis=0) + through)
