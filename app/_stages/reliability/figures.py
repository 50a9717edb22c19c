"""The charts and tables of the reliability."""

import math

import numpy as np

from fracspan.core import FloatArray
from fracspan.reliability import Assessment, beta_of
from fracspan.reliability._internal import GrowthBands

from ..._display import CYCLES, PERCENT, SIZE, YEARS, Display, number_text
from ..._presentation import Axis, Band, Bars, Chart, Line, Listing, Mark
from ..crack_size import size_label
from ..criteria import without_idle_arrest
from ..input_names import input_name
from .answers import criterion_text, life_text, pf_text
from .summary import criterion_figures

_HIGHEST_BETA = 6.0
_MOST_BARS = 10


def figures(found: Assessment, life: object, display: Display) -> list[Chart | Listing]:
    made: list[Chart | Listing] = []
    if len(found.outlooks) > 1:
        made.append(_criteria(found, display))
    if found.detail.variables.dimension:
        made += [*_beta(found, display), *_pf(found, display)]
    if found.population.growth is not None:
        made.append(_growth(found.population.growth, size_label(found.detail.life)))
    sizes = found.population.critical_sizes
    if sizes is not None and (sizes[-1] > 1.001 * sizes[0]).any():
        chart = Chart(
            "critical_size",
            "Critical crack size",
            Axis(size_label(found.detail.life), SIZE, log=bool(sizes.max() > 20 * sizes.min() > 0)),
            Axis("Share that fails at or before it", PERCENT, limits=(0, 1)),
            _lines(found, display, [(column, found.population.shares) for column in sizes.T]),
        )
        made.append(chart)
    if len(found.sensitivities) > 1:
        shown = found.sensitivities[:_MOST_BARS]
        chart = Chart(
            "sensitivities",
            "Which input is worth measuring",
            Axis("Share of the scatter towards failure", PERCENT, limits=(0, None)),
            Axis(""),
            [Bars([input_name(each.name, life) for each in shown], [each.importance for each in shown])],
            caption="What knowing each input would remove. A correlated input also counts what it tells of the others.",
        )
        made.append(chart)
    return made


def _lines(found: Assessment, display: Display, points: list[tuple[FloatArray, FloatArray]]) -> list[Line]:
    """One colour to a toughness; dashed with arrest, unless that changes nothing."""
    criteria = [outlook.criterion for outlook in found.outlooks]
    keys = [each.label if each.toughness is None else each.toughness for each in criteria]
    colours = list(dict.fromkeys(keys))
    labels = [criterion_text(each, display) if len(criteria) > 1 else "" for each in criteria]
    lines: list[Line] = []
    for each, key, label, (x, y) in zip(criteria, keys, labels, points, strict=True):
        line = Line(x, y, label, "dashed" if each.arrest else "solid", colours.index(key))
        twins = (other for other in lines if other.colour == line.colour)
        if not any(
            np.allclose(np.r_[other.x, other.y], np.r_[x, y], rtol=1e-3, atol=0, equal_nan=True) for other in twins
        ):
            lines.append(line)
    return lines


def _beta(found: Assessment, display: Display) -> list[Chart]:
    years, headline = found.year_grid()[1:], found.outlooks[0].years
    betas = [beta_of(outlook.years.pf(years)) for outlook in found.outlooks]
    finite = np.concatenate(betas)[np.isfinite(np.concatenate(betas))]
    if not finite.size:
        return []
    lines = _lines(found, display, [(years, beta) for beta in betas])
    lower, upper = (beta_of(headline.pf(years, which)) for which in ("upper", "lower"))
    top = max(min(finite.max() + 0.2, _HIGHEST_BETA), finite.min() + 1, (found.target_beta or 0) + 0.5)
    bottom = max(min(finite.min(), math.inf if found.target_beta is None else found.target_beta) - 0.3, -3.0)
    # Where beta falls within a sliver of the horizon, only a logarithmic axis shows it.
    hasty = bool(np.nan_to_num(headline.pf(found.horizon_years / 15)) > 1e-2)
    chart = Chart(
        "beta",
        "Reliability index against time",
        Axis("Time", YEARS, log=hasty, limits=(None if hasty else 0, found.horizon_years)),
        Axis("β", limits=(bottom, top)),
        [lines[0], *([Band(years, lower, upper, "95 % interval")] if np.isfinite(upper).any() else []), *lines[1:]],
        [] if found.target_beta is None else [Mark("y", found.target_beta, "target")],
        "Without inspection or repair." + " Arrest is drawn only where it changes a curve." * (len(lines) < len(betas)),
    )
    return [chart]


def _pf(found: Assessment, display: Display) -> list[Chart]:
    cycles = found.cycle_grid()
    chances = [outlook.cycles.pf(cycles) for outlook in found.outlooks]
    seen = np.concatenate(chances)[np.concatenate(chances) > 0]
    if not seen.size:
        return []
    chart = Chart(
        "pf_cycles",
        "Chance of failure against cycles",
        Axis("Life", CYCLES, log=True),
        Axis("Pf", log=True, limits=(max(seen.min() / 2, min(1e-8, seen.max() / 100)), 1.5)),
        _lines(found, display, [(cycles, np.where(pf > 0, pf, np.nan)) for pf in chances]),
    )
    return [chart]


def _growth(growth: GrowthBands, label: str) -> Chart:
    lowest, low, median, high, highest = growth.sizes
    return Chart(
        "growth",
        "Crack growth",
        Axis("Time", YEARS, limits=(0, growth.years[-1])),
        Axis(label, SIZE, log=bool(highest.max() > 10 * lowest.min() > 0)),
        [
            Line(growth.years, median, "median", colour=0),
            Line(growth.years, low, "25 % and 75 %", "dashed", 0),
            Line(growth.years, high, "", "dashed", 0),
            Band(growth.years, lowest, highest, "5 % to 95 %", 0),
        ],
        caption="A crack that has failed keeps its critical size.",
    )


def _criteria(found: Assessment, display: Display) -> Listing:
    rows = []
    for index in range(len(found.outlooks)):
        figures = criterion_figures(found, index)
        cells = {"Failure": criterion_text(found.outlooks[index].criterion, display)}
        if "median_critical_size_m" in figures:
            cells["Median critical size"] = display.text(figures["median_critical_size_m"], SIZE)
        cells["Median life"] = life_text(figures["median_years"], figures["median_cycles"], display)
        cells[f"Pf in {found.horizon_years:g} years"] = pf_text(figures)
        cells["β"] = f"{figures['beta']:.2f}" if math.isfinite(figures["beta"]) else "–"
        if found.target_beta is not None:
            cells[f"Years to β = {found.target_beta:g}"] = number_text(figures["years_to_target"])
        rows.append(cells)
    table = [list(row.values()) for row in rows]
    shown, caption = without_idle_arrest([each.criterion for each in found.outlooks], [row[1:] for row in table])
    return Listing("By criterion of failure", list(rows[0]), [table[place] for place in shown], caption)
