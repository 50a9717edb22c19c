"""Charts of the K curve."""

from collections.abc import Mapping, Sequence

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import KCurve, SegmentCurve, equivalent_k
from fracspan.fracture._internal import MODES

from ..._display import INTENSITY, LENGTH, SIZE, Measure
from ..._presentation import Axis, Chart, Line, Mark
from ..crack_size import size_per_length

_MOST_LOADS = 8
_NOTABLE_SHARE = 0.05


def curve_charts(
    curve: KCurve,
    headline: str,
    total: Mapping[str, float],
    toughness: Sequence[float],
    *,
    from_model: bool,
    in_contact: bool = False,
) -> list[Chart]:
    """`total` is the combination that breaks the crack, if the study has one."""
    length = Axis("Crack length" + " from tip to tip" * bool(curve.tips), _length_measure(curve), limits=(0.0, None))
    scale = size_per_length(curve)
    joints = [Mark("x", scale * segment.start, segment.name) for segment in curve.segments[1:]]
    series = [_equivalent_line(curve, {load: 1.0}, load) for load in curve.loads[:_MOST_LOADS]]
    if len(total) > 1:
        series.append(_equivalent_line(curve, total, " + ".join(total), dashed=True))
    shown = total or {headline: 1.0}
    if curve.segments[0].contact is not None and (in_contact or not total):
        pressed = _equivalent_line(curve, shown, f"{' + '.join(shown)}, faces in contact", dashed=True, contact=True)
        apart = np.asarray(_equivalent_line(curve, shown, "").y)
        series += [pressed] * bool(np.nanmax(np.abs(pressed.y - apart)) > _NOTABLE_SHARE * np.nanmax(apart))
    notes = ["A moving load stands where it is worst for each length."] * bool(curve.positions)
    notes += ["This is the first tip, with both tips equally far from the origin."] * bool(curve.tips)
    notes += ["The length is half that of the crack."] * curve.half_length
    top = None
    if not from_model and len(curve.loads) == 1 and headline in curve.site_stress:
        notes.append(f"For a nominal stress of {curve.site_stress[headline].membrane / 1e6:.3g} MPa.")
        # A handbook curve rises without bound where the plate ends, which would flatten the rest.
        ceiling = 5 * float(np.abs(curve.parts(headline, np.array([curve.end / 2]))).max())
        top = ceiling if np.nanmax(series[0].y) > ceiling else None
    charts = [
        Chart(
            "k_curve",
            "Stress intensity against crack length",
            length,
            Axis("K_eq", INTENSITY, limits=(0.0, top)),
            series,
            [*joints, *(Mark("y", value, "toughness" * (index == 0)) for index, value in enumerate(toughness))],
            caption=" ".join(notes),
        )
    ]
    parts = np.concatenate([segment.parts[headline] for segment in curve.segments])
    notable = np.abs(parts).max(axis=0) > _NOTABLE_SHARE * np.abs(parts).max()
    if notable[1:].any() or parts[:, 0].min() < 0:
        modes = [
            Line(*_by_size(curve, [segment.parts[headline][:, index] for segment in curve.segments]), mode)
            for index, mode in enumerate(MODES)
        ]
        charts.append(Chart("k_modes", f"K by mode under {headline}", length, Axis("K", INTENSITY), modes, joints))
    if curve.positions:
        charts.append(_influence_chart(curve, headline if headline in curve.positions else next(iter(curve.positions))))
    if curve.tips:
        charts.append(_tips_chart(curve, headline))
    return charts


def _length_measure(curve: KCurve) -> Measure:
    return Measure("m", "m", "in") if curve.end > 1 else SIZE


def _joined(segments: Sequence[SegmentCurve], values: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """One line over all segments, with a gap at each jump."""
    x = np.concatenate([np.append(segment.a, np.nan) for segment in segments])
    return x[:-1], np.concatenate([np.append(value, np.nan) for value in values])[:-1]


def _by_size(curve: KCurve, values: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    lengths, joined = _joined(curve.segments, values)
    return size_per_length(curve) * lengths, joined


def _equivalent_line(
    curve: KCurve, loads: Mapping[str, float], label: str, dashed: bool = False, contact: bool = False
) -> Line:
    values = [equivalent_k(segment.combined(loads, contact=contact), curve.poisson_ratio) for segment in curve.segments]
    return Line(*_by_size(curve, values), label, "dashed" if dashed else "solid")


def _influence_chart(curve: KCurve, load: str) -> Chart:
    positions, lanes = curve.positions[load], np.array(curve.positions[load].lanes)
    middles = [(segment, len(segment.a) * 2 // 3) for segment in curve.segments[:3]]
    lines = [
        Line(
            positions.x[lanes == lane],
            segment.influence[load][row, lanes == lane, 0],
            f"crack of {size_per_length(curve) * segment.a[row]:.2g} m, {lane}",
            "solid" if order == 0 else "dashed",
            colour,
        )
        for colour, (segment, row) in enumerate(middles)
        for order, lane in enumerate(list(dict.fromkeys(positions.lanes))[:2])
    ]
    return Chart("k_influence", f"Influence lines of {load}", Axis("Position", LENGTH), Axis("K_I", INTENSITY), lines)


def _tips_chart(curve: KCurve, load: str) -> Chart:
    lines = []
    for number, tip in enumerate(curve.tips):
        for index, word in ((0, "shortest"), (-1, "longest")):
            segments = tip.curves[index]
            values = [equivalent_k(segment.parts[load], curve.poisson_ratio) for segment in segments]
            label = f"{segments[0].name}, other tip at its {word}"
            lines.append(Line(*_joined(segments, values), label, "dashed" if index else "solid", number))
    length = Axis("The tip's distance from the origin", _length_measure(curve), limits=(0.0, None))
    return Chart("k_two_tips", f"Each tip under {load}", length, Axis("K_eq", INTENSITY, limits=(0.0, None)), lines)
