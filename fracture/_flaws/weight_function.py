"""The flaw model "weight-function": K from the stress through the thickness of the uncracked joint."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from fracspan.core import FloatArray, InputError, Length, Progress, Table, TableFile, read_table, silent

from .._case import CrackCase
from .._curve import KCurve
from .._handbook.toe import TOE_DEPTH
from .estimates import curve_of, estimate, face_stresses, locked_in, plate_of, weight_function
from .keys import FlawRange, main_load, require_case
from .plain import FlawedPlate
from .results import FlawAnalysis
from .solid import BlockKeys, hidden_peak_warning

_FACTOR = ("stress factor", "factor", "SCF", "Kt", "stress ratio", "stress concentration", "membrane")
_ALONG_THE_TOE = (
    "The stress is taken to be the same all along the flaw, which overstates K once the flaw is longer than a short "
    "toe, or at a hole. Only K_I is found."
)


class WeightFunctionFlaw(BlockKeys):
    """K from the stress through the thickness without a flaw: of one solid block, or your own; or from your own Mk."""

    profile: TableFile | None = None
    """Your own stress profile, in place of the solid's: the columns "depth [mm]" or "a/t", "stress factor" for a unit
    membrane stress and, if known, "bending" for a unit bending stress."""
    magnification: TableFile | None = None
    """Your own Mk, in place of a profile: the columns "depth [mm]" or "a/t", "Mk" and, if known, "Mk bending" and
    "Mk end". Without the last the ends take Mk at a depth of 0.15 mm."""
    relative_to: Literal["nominal", "toe"] = "nominal"
    """Whether your factors multiply the nominal stress, or the shell's membrane and bending stress at the toe."""
    thickness: Length | None = None
    """With your own factors, the plate's thickness; by default the model's."""
    width: Length | None = None
    """With your own factors, the plate's width; by default the model's or the K curve's."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.profile is not None and self.magnification is not None:
            raise ValueError("give either profile or magnification")
        is_own = self.profile is not None or self.magnification is not None
        for key in ("reach", "fineness", "solid") if is_own else ("relative_to", "thickness", "width"):
            if getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} is {'not' if is_own else 'only'} used with your own profile or magnification")
        return self

    def analyse(
        self,
        case: CrackCase | None,
        *,
        start: FlawRange | None = None,
        curve: KCurve | None = None,
        progress: Progress = silent,
    ) -> FlawAnalysis:
        """K of the `sizes` and a table for a life. See `FlawModel.analyse`."""
        if self.place == "embedded":
            raise InputError('place: an embedded flaw needs type = "solid"')
        if self.profile is None and self.magnification is None:
            return self._of_solid(require_case(case, "; or give a profile"), start, progress)
        return self._of_table(case, curve_of(case, curve, progress), start)

    def _of_solid(self, case: CrackCase, start: FlawRange | None, progress: Progress) -> FlawAnalysis:
        plate = FlawedPlate.at(self._site(case))
        for size in self._sizes():
            plate.require_fit(*size)
        block = self._block(case, 0.0, progress)
        uncracked = block.uncracked(fields_of=main_load(case))
        profiles = {load: partial(_solid_profile, uncracked.depths, uncracked.profile[load]) for load in case.loads}

        def formula(depth: float, half_length: float) -> dict[str, FloatArray]:
            return {load: weight_function(plate, depth, half_length, each) for load, each in profiles.items()}

        found = estimate(self, plate, block.site, formula, start)
        method = f"K of the flaw is by a weight function on the uncracked solid's stress. {_ALONG_THE_TOE}"
        return replace(
            found,
            uncracked=replace(uncracked, fields=None),
            fields=uncracked.fields,
            assumptions=(*block.assumptions, method),
            warnings=(*block.warnings, *found.warnings, *hidden_peak_warning(uncracked, main_load(case))),
        )

    def _of_table(self, case: CrackCase | None, curve: KCurve, start: FlawRange | None) -> FlawAnalysis:
        site = None if case is None else self._site(require_case(case))
        plate, unmagnified = plate_of(site, curve, self, self.thickness, self.width), locked_in(case)
        nominal = {load: each for load, each in curve.nominal_stress.items() if load not in unmagnified}
        stresses = curve.site_stress | curve.toe_stress | (nominal if self.relative_to == "nominal" else {})
        on_face = face_stresses(case, stresses)
        table = read_table(self.magnification if self.profile is None else self.profile)
        depths, order = _depths(table, plate.thickness)
        factors = (_of_magnification if self.profile is None else _of_profile)(table, depths, order, plate)

        def formula(depth: float, half_length: float) -> dict[str, FloatArray]:
            plain, own = plate.factors(np.array(depth), np.array(half_length)), factors(depth, half_length)
            return {load: each @ (plain if load in unmagnified else own) for load, each in on_face.items()}

        found = estimate(self, plate, site, formula, start)
        wanted = [each.depth for each in self.sizes] + (
            [start.depth or depths[0], plate.thickness / 2] if start else []
        )
        warnings = (*table.warnings, *found.warnings)
        if wanted and (min(wanted) < 0.75 * depths[0] or max(wanted) > 1.001 * depths[-1]):
            warnings += (
                f"{table.name} runs from a depth of {depths[0] * 1e3:.3g} to {depths[-1] * 1e3:.3g} mm, and the flaws "
                "go beyond. Its first and last values are held there; give a longer table.",
            )
        source = "the Mk" if self.profile is None else "a weight function on the profile"
        method = f"K of the flaw is by {source} of {table.name}, times the {self.relative_to} stress. {_ALONG_THE_TOE}"
        return replace(found, assumptions=(method,), warnings=warnings)


def _solid_profile(depths: FloatArray, stresses: FloatArray, wanted: FloatArray) -> FloatArray:
    """Above its first point the stress at a sharp toe goes on rising as a power of the depth."""
    near, far = np.abs(stresses[:, [0, 4]]).max(axis=0) + 1e-300
    power = np.clip(np.log(far / near) / np.log(depths[4] / depths[0]), -0.45, 0)
    place = np.interp(wanted, depths, np.arange(len(depths)))
    below = np.minimum(place.astype(np.int64), len(depths) - 2)
    between = stresses[:, below] + (place - below) * (stresses[:, below + 1] - stresses[:, below])
    return np.asarray(between * np.minimum(wanted / depths[0], 1) ** power)


def _depths(table: Table, thickness: float) -> tuple[FloatArray, Any]:
    """Rising, with the rows in that order."""
    if table.has("a/t", "x/t", "z/t"):
        depths = thickness * table.numbers(table.choose("a/t", "x/t", "z/t"), unit="")
    else:
        depths = table.numbers(table.choose("depth", "a", "x", "z"), unit="m")
    rising, order = np.unique(depths, return_index=True)
    if len(rising) < max(len(depths), 2) or rising[0] < 0 or rising[-1] > 1.001 * thickness:
        raise InputError(
            f"{table.name} needs two or more different depths, from zero to the thickness of {thickness * 1e3:.4g} mm"
        )
    return rising, order


def _column(table: Table, *names: str) -> FloatArray:
    values = table.numbers(table.choose(*names), unit="")
    if np.abs(values).max() > 50:
        raise InputError(f"{table.name}: {names[0]!r} must be a factor on a unit stress, not {np.abs(values).max():g}")
    return values


def _of_profile(table: Table, depths: FloatArray, order: Any, plate: FlawedPlate) -> Any:
    membrane = _column(table, *_FACTOR)[order]
    bending = _column(table, "bending")[order] if table.has("bending") else None

    def stress(x: FloatArray) -> FloatArray:
        own = np.interp(x, depths, membrane)
        return np.array(
            [own, own * (1 - 2 * x / plate.thickness) if bending is None else np.interp(x, depths, bending)]
        )

    return partial(weight_function, plate, stress=stress)


def _of_magnification(table: Table, depths: FloatArray, order: Any, plate: FlawedPlate) -> Any:
    membrane = _column(table, "Mk", "Mk membrane", "Mkm")[order]
    bending = _column(table, "Mk bending", "Mkb")[order] if table.has("Mk bending", "Mkb") else membrane
    end = _column(table, "Mk end")[order] if table.has("Mk end") else None
    if min(each.min() for each in (membrane, bending, end) if each is not None) <= 0:
        raise InputError(f"{table.name}: Mk must be greater than zero")

    def at(depth: float, values: FloatArray) -> float:
        """Mk is nearly a power of the depth, which a row at the surface rules out."""
        if depths[0] == 0:
            return float(np.interp(depth, depths, values))
        return float(np.exp(np.interp(np.log(depth), np.log(depths), np.log(values))))

    def factors(depth: float, half_length: float) -> FloatArray:
        toe = [[at(depth, mk), at(TOE_DEPTH, mk) if end is None else at(depth, end)] for mk in (membrane, bending)]
        return np.asarray(plate.factors(np.array(depth), np.array(half_length)) * toe)

    return factors
