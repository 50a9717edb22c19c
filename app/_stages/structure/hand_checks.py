"""The stress at the crack beside a beam's, the first K beside a handbook's, and the mesh error."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from fracspan.fracture import HandbookCheck, KCurve
from fracspan.models import GirderStatics

from ..._display import FORCE, INTENSITY, LENGTH, MOMENT, PERCENT, SIZE, STRESS, Display, number_text
from ..tables import NumberTable, TableColumn
from .girders import AREA, SECOND_MOMENT, stage_name

_APART, _NEGLIGIBLE = 0.1, 0.01
"""Two figures part at a tenth, unless both are under a hundredth of the largest of their kind."""
_MOST_NAMED = 4


def _parting(pairs: Mapping[str, tuple[float, float]], display: Display, scale: float) -> str:
    """Such as "29 % less under truck", for the loads whose second figure parts from the first."""
    found = []
    for load, (first, second) in pairs.items():
        if abs(second - first) > _APART * abs(first) and max(abs(first), abs(second)) > _NEGLIGIBLE * scale:
            if first * second < 0 or abs(first) < 0.1 * abs(second):
                found.append(f"quite different under {load}")
            else:
                change = second / first - 1
                found.append(f"{display.text(abs(change), PERCENT, 2)} {'more' if change > 0 else 'less'} under {load}")
    return ", ".join(found[:_MOST_NAMED]) + f" and apart under {len(found) - _MOST_NAMED} more" * (
        len(found) > _MOST_NAMED
    )


def beam_stress_table(statics: GirderStatics, display: Display) -> NumberTable:
    scale = max((abs(each.shell_stress) for each in statics.stresses), default=0.0)
    has_axial = any(abs(each.beam_axial) / each.section.area > 1e-3 * scale for each in statics.stresses)
    rows = [
        [
            stage_name(statics, each.load, bare_steel=each.bare_steel),
            each.section.state,
            *((each.beam_axial, each.section.area) if has_axial else (np.nan, np.nan)),
            *(round(each.beam_moment, 2), round(each.shell_moment, 2), each.lever, each.section.second_moment),
            *(round(each.beam_stress, -1), round(each.shell_stress, -1)),
        ]
        for each in statics.stresses
    ]
    columns = [
        *(TableColumn(title, None) for title in ("Load", "Section")),
        TableColumn("N", FORCE),
        TableColumn("A", AREA),
        *(TableColumn(f"M, {model}", MOMENT) for model in ("beam", "shells")),
        TableColumn("y", SIZE),
        TableColumn("I", SECOND_MOMENT),
        *(TableColumn(f"Stress, {model}", STRESS, 3) for model in ("beam", "shells")),
    ]
    station = display.text(statics.stresses[0].section.stations[0], LENGTH, 4) if rows else ""
    caption = (
        f"{'N/A + ' * has_axial}M y/I of {statics.girders[statics.cracked].name} at {station}, with y from the "
        "centroid down to where the crack starts. A moving load stands where its nominal stress is largest."
    )
    return NumberTable("beam_stresses", "Stress at the crack, by hand", columns, rows, caption)


def stress_table(statics: GirderStatics | None, curve: KCurve, display: Display) -> NumberTable:
    by_hand: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for each in statics.stresses if statics else ():
        by_hand[each.load].append((each.beam_stress, each.shell_stress))
    found = {
        load: [
            *np.sum(by_hand.get(load, [(np.nan, np.nan)]), axis=0).tolist(),
            curve.nominal_stress[load].membrane,
            curve.toe_stress[load].membrane,
            curve.toe_stress[load].bending,
        ]
        for load in curve.loads
    }
    titles = ("Plain beam", "With the shells' moment", "Nominal", "Toe, membrane", "Toe, bending")
    columns = [TableColumn("Load", None), *(TableColumn(title, STRESS, 3) for title in titles)]
    cause = "look at how the supports and the ends are held."
    if statics is not None and len(statics.girders) > 1:
        cause = "the deck, the bracing and any curve or skew share the load otherwise than the lever rule does."
    reasons = (
        "Against the beam's, the shells' moment gives {}: " + cause,
        "Against that moment on the plain section, the nominal stress is {}: it is found from the steel's own forces, "
        "with sideways bending, and without what parapets, stringers or the slab under a wheel carry.",
        "Against the nominal, the toe's stress is {}: it is local, and includes attachments, holes, warping, shear "
        "lag and any locked-in stress.",
    )
    scale = max(abs(values[2]) for values in found.values())
    sentences = [
        reason.format(words)
        for step, reason in enumerate(reasons)
        if (words := _parting({load: (each[step], each[step + 1]) for load, each in found.items()}, display, scale))
    ]
    caption = " ".join(["From the hand's figure to the model's, over all stages.", *sentences])
    caption += " Each is within a tenth of the one before." * (not sentences)
    rows = [[load, *np.round(values, -1).tolist()] for load, values in found.items()]
    return NumberTable("stress_check", "Stress at the crack: by hand, nominal and local", columns, rows, caption)


def handbook_table(checks: Mapping[str, HandbookCheck], display: Display) -> NumberTable:
    first = next(iter(checks.values()))
    rows = [
        [load, *np.round([each.nominal_k, each.toe_k, each.opening_k, each.equivalent_k]).tolist(), each.mesh_error]
        for load, each in checks.items()
    ]
    titles = ("Handbook, nominal", "Handbook, toe", "Model's K_I", "Model's K_eq")
    columns = [TableColumn("Load", None), *(TableColumn(each, INTENSITY, 3) for each in titles)]
    plate = "two tips in an infinite plate"
    if first.width is not None:
        plate = f"Tada's {first.solution} in a strip {display.text(first.width, SIZE, 4)} wide"
    caption = (
        f"The handbook's K = F σ √(πa) is for {plate}: a = {display.text(first.size, SIZE, 4)} and "
        f"F = {number_text(first.factor, 4)}, with the nominal stress and with the toe's membrane stress. "
    )
    caption += " ".join(_handbook_sentences(checks, display))
    title = "The first K beside the handbook's"
    return NumberTable("handbook_check", title, [*columns, TableColumn("Mesh error", PERCENT, 2)], rows, caption)


def _handbook_sentences(checks: Mapping[str, HandbookCheck], display: Display) -> Iterator[str]:
    scale = max(each.equivalent_k for each in checks.values())

    def is_local(each: HandbookCheck) -> bool:
        low, high = sorted((each.nominal_k, each.toe_k))
        return low - _APART * abs(low) <= each.opening_k <= high + _APART * abs(high)

    local, other = (
        _parting({k: (v.nominal_k, v.opening_k) for k, v in checks.items() if is_local(v) == side}, display, scale)
        for side in (True, False)
    )
    mixed = _parting({load: (abs(each.opening_k), each.equivalent_k) for load, each in checks.items()}, display, scale)
    if local:
        yield f"Against the handbook's nominal K, the model's K_I is {local}, which the toe's stress accounts for."
    if other:
        yield (
            f"Against the handbook's nominal K, the model's K_I is {other}, and the toe's stress does not explain it: "
            "the strip is a lone plate under even stress, while the model has the plates, holes and supports around it."
        )
    if mixed:
        yield f"Against K_I, K_eq is {mixed}, as it adds sliding, tearing and the plate's bending."
    if not (local or other or mixed):
        yield "The model is within a tenth of it."


def mesh_error_table(curve: KCurve) -> NumberTable:
    rows = [
        [load, each.name, float(np.median(errors)), float(errors[1:-1].max(initial=0.0)), float(errors[[0, -1]].max())]
        for load in curve.loads
        for each in curve.segments
        for errors in [each.error[load]]
    ]
    columns = [TableColumn("Load", None), TableColumn("Segment", None)]
    columns += [TableColumn(title, PERCENT, 2) for title in ("Median", "Largest inside", "At its ends")]
    caption = (
        "K is found on two meshes at the crack and extrapolated to zero element size; this estimates what is left. "
        "It leaves out the mesh far from the crack. Under Paris' law a life's error is m times as large."
    )
    return NumberTable("mesh_error", "The mesh error of K", columns, rows, caption)
