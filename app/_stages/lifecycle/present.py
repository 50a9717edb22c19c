"""Condition states and life-cycle cost in words, charts and files."""

from typing import Any

import numpy as np

from fracspan.reliability.planning import ChainFit, LifecycleAnalysis, StrategyCost
from fracspan.reliability.planning._internal import Comparison, Lifecycle

from ..._display import PERCENT, YEARS, Display, number_text
from ..._presentation import Answer, Axis, Bars, Chart, Line, Listing, Presentation, Sheet
from ..._stage import Results, Stage

_MOST_LINES = 10
_UNDERSTATED = "A Markov chain understates cost, by 8 to 30 % where it was checked against the cracks themselves."


def present(stage: Stage, analysis: LifecycleAnalysis, results: Results, display: Display) -> Presentation:
    table = stage.lifecycle
    name, headline = next(iter(analysis.comparisons.items()))
    chain = {
        "states": len(analysis.chain.initial),
        "initial": analysis.chain.initial,
        "transitions": analysis.chain.leaving[:-1],
    }
    summary = _summary(headline) | {"chain": chain | ({"fit_error": analysis.fit.error} if analysis.fit else {})}
    figures: list[Chart | Listing] = [
        _strategies(headline, name),
        _parts(headline),
        _states(analysis, table.horizon_years),
    ]
    if table.traffic_classes:
        summary["traffic_classes"] = {name: _summary(each) for name, each in analysis.comparisons.items()}
        figures.insert(1, _classes(analysis))
    sheets = [_cost_sheet(analysis), _matrix_sheet(analysis), _state_sheet(analysis, table.horizon_years)]
    return Presentation(
        "Life-cycle cost",
        {"lifecycle": summary},
        _answers(table, headline, name),
        analysis.warnings,
        _assumptions(table),
        figures,
        sheets + ([_fit_sheet(analysis.fit)] if analysis.fit else []),
    )


def _summary(comparison: Comparison) -> dict[str, Any]:
    strategies: dict[str, dict[str, Any]] = {
        name: {
            "present_cost": cost.present_cost,
            "present_cost_note": _cost_note(cost),
            **{f"{action}_cost": part for action, part in cost.parts.items()},
            "expected_replacements": cost.replacements,
            **({} if cost.direct_cost is None else {"direct_cost": cost.direct_cost}),
        }
        for name, cost in comparison.strategies.items()
    }
    for name, price in comparison.break_even.items():
        strategies[name] |= _break_even(price) | {"break_even_with_nothing": comparison.break_even_with_nothing[name]}
    return {
        "cycles_per_year": comparison.cycles_per_year,
        "unmanaged_pf": max(group.unmanaged_pf for group in comparison.groups.values()),
        "best": comparison.ranking[0],
        "ranking": comparison.ranking,
        "cost_note": _UNDERSTATED,
        **(_break_even(max(comparison.break_even.values())) if comparison.break_even else {}),
        "strategies": strategies,
        "groups": {
            name: {"unmanaged_pf": group.unmanaged_pf, "steps_per_year": group.steps}
            for name, group in comparison.groups.items()
        },
    }


def _cost_note(cost: StrategyCost) -> str:
    if not cost.direct_cost:
        return _UNDERSTATED
    gap = cost.present_cost / cost.direct_cost - 1
    return (
        f"The Markov chain {'overstates' if gap > 0 else 'understates'} this cost by {abs(gap):.0%}: "
        f"on the cracks themselves it is {number_text(cost.direct_cost)}."
    )


def _break_even(price: float) -> dict[str, Any]:
    if price > 0:
        return {"break_even_treatment_cost": price}
    return {"break_even_treatment_cost": None, "break_even_reason": "it does not pay even if treatment is free"}


def _answers(table: Lifecycle, comparison: Comparison, traffic: str) -> list[Answer]:
    best, *others = comparison.ranking
    costs = {name: number_text(cost.present_cost) for name, cost in comparison.strategies.items()}
    under = f" under traffic class {traffic}" if traffic else ""
    detail = f"Over {table.horizon_years} years{under}" + (
        f"; next is {others[0]}, at {costs[others[0]]}." if others else "."
    )
    detail += f" {_cost_note(comparison.strategies[best])}"
    answers = [
        Answer("Best strategy" if others else "Life-cycle cost", f"{best}, at a present cost of {costs[best]}", detail)
    ]
    if comparison.break_even:
        price, actual = max(comparison.break_even.values()), table.costs.treatment or 0.0
        limit = (
            f"It pays while it costs under {number_text(price)}" if price > 0 else "It would not pay if it were free"
        )
        verdict = "pays" if price > actual else "does not pay"
        answers.append(
            Answer(
                "Weld treatment",
                verdict,
                f"{limit}, against the same strategies without it; it costs {number_text(actual)}.",
            )
        )
    return answers


def _assumptions(table: Lifecycle) -> list[str]:
    lines = [
        "In each year details deteriorate, the failed are replaced by new ones, and then any inspection, repair and "
        f"treatment follow. Costs fall at the year's end and are discounted at {table.discount_rate:.1%}.",
        "In a Markov chain a detail's future depends only on its state, not on how fast it got there.",
    ]
    if table.inspects:
        chances = ", ".join(f"{each:.3g}" for each in table.detection_by_state()[:-1])
        lines.append(f"An inspection finds a crack with these chances by state: {chances}.")
    if table.corrosion is not None:
        lines.append("Corrosion speeds fatigue, but neither is set back by work on the other.")
    return lines


def _strategies(comparison: Comparison, traffic: str) -> Listing:
    checked = any(cost.direct_cost is not None for cost in comparison.strategies.values())
    headers = ["Strategy", "Present cost", "Failures"]
    headers += ["Break-even treatment cost"] * bool(comparison.break_even) + ["Cost on the cracks themselves"] * checked
    caption = _UNDERSTATED + " At its break-even cost, a strategy costs as much as doing nothing." * bool(
        comparison.break_even
    )
    rows = []
    for name in comparison.ranking:
        cost, price = comparison.strategies[name], comparison.break_even_with_nothing.get(name)
        row = [name, number_text(cost.present_cost, 4), number_text(cost.replacements)]
        if comparison.break_even:
            row.append("–" if price is None else number_text(price) if price > 0 else "never")
        if checked:
            row.append("–" if cost.direct_cost is None else number_text(cost.direct_cost, 4))
        rows.append(row)
    return Listing(
        "Strategies, cheapest first" + (f": traffic class {traffic}" if traffic else ""), headers, rows, caption
    )


def _classes(analysis: LifecycleAnalysis) -> Listing:
    rows = [
        [
            name,
            number_text(each.cycles_per_year or 0),
            ", ".join(each.ranking),
            number_text(each.strategies[each.ranking[0]].present_cost),
        ]
        for name, each in analysis.comparisons.items()
    ]
    return Listing("Ranking by traffic", ["Class", "Cycles a year", "Cheapest first", "Least cost"], rows, _UNDERSTATED)


def _parts(comparison: Comparison) -> Chart:
    names = comparison.ranking[: 2 * _MOST_LINES]
    parts = {
        action: [comparison.strategies[name].parts[action] for name in names]
        for action in comparison.strategies[names[0]].parts
    }
    bars = [Bars(names, costs, action) for action, costs in parts.items() if any(costs) or action == "replacement"]
    return Chart("lifecycle_cost", "Present cost of each strategy", Axis("Present cost"), Axis(""), bars)


def _states(analysis: LifecycleAnalysis, horizon: int) -> Chart:
    fit = analysis.fit
    shares = analysis.chain.states(horizon if fit is None else min(max(horizon, int(fit.years[-1]) + 1), 5000))
    count, years = shares.shape[1], np.arange(len(shares), dtype=float)
    shown = np.unique(np.linspace(0, count - 1, min(count, _MOST_LINES)).round().astype(int)).tolist()
    lines = [
        Line(years, shares[:, state], "failed" if state == count - 1 else f"state {state + 1}", colour=i)
        for i, state in enumerate(shown)
    ]
    caption = "Of a detail for which the chain holds as it is, with nothing done."
    if fit is not None:
        every, skipped = max(len(fit.years) // 20, 1), count - len(fit.labels)
        lines += [
            Line(fit.years[::every], fit.target[::every, state - skipped], style="points", colour=i)
            for i, state in enumerate(shown)
            if state >= skipped
        ]
        caption += f" Points are what the chain was fitted to; it misses them by at most {fit.error:.1%}."
    return Chart(
        "condition_states",
        "Condition states",
        Axis("Time", YEARS),
        Axis("Probability", PERCENT),
        lines,
        caption=caption,
    )


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row[key] for row in rows] for key in rows[0]}


def _cost_sheet(analysis: LifecycleAnalysis) -> Sheet:
    rows = [
        {"traffic": traffic, "strategy": name, "year": year, "discounted_cost": paid}
        for traffic, comparison in analysis.comparisons.items()
        for name, cost in comparison.strategies.items()
        for year, paid in enumerate(cost.by_year)
    ]
    return Sheet("lifecycle_costs", _columns(rows))


def _matrix_sheet(analysis: LifecycleAnalysis) -> Sheet:
    chains = [("", "", "reference", analysis.chain)] + [
        (traffic, name, weld, chain)
        for traffic, comparison in analysis.comparisons.items()
        for name, group in comparison.groups.items()
        for weld, chain in (("untreated", group.untreated), ("treated", group.treated))
        if chain is not None
    ]
    rows = [
        {
            "traffic": traffic,
            "group": group,
            "weld": weld,
            "from_state": state,
            **{f"to_{to}": chance for to, chance in enumerate(row, 1)},
        }
        for traffic, group, weld, chain in chains
        for state, row in enumerate(chain.matrix, 1)
    ]
    return Sheet("lifecycle_matrices", _columns(rows))


def _state_sheet(analysis: LifecycleAnalysis, horizon: int) -> Sheet:
    shares = {f"state_{state}": each for state, each in enumerate(analysis.chain.states(horizon).T, 1)}
    return Sheet("lifecycle_states", {"year": np.arange(horizon + 1), **shares})


def _fit_sheet(fit: ChainFit) -> Sheet:
    columns = {"year": fit.years}
    for label, target, fitted in zip(fit.labels, fit.target.T, fit.fitted.T, strict=True):
        columns |= {f"{label.replace(' ', '_')}_target": target, f"{label.replace(' ', '_')}_chain": fitted}
    return Sheet("lifecycle_fit", columns)
