"""What the report of a study with several cracks shows of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._presentation import Answer, AnyFigure, Chart, Listing, Presentation, Sheet
from .._report.overlays import MOST_OVERLAID, overlays
from .._study.cracks import crack_folder
from .headlines import HEADLINES, headline_text, headlines, ranked
from .result import Run

_LIFE = {"life.cycles_at_medians": "Cycles at the medians", "life.years_at_medians": "Years at the medians"}


def overview(cracks: Mapping[str, Run], shared: Mapping[str, Presentation], *, solved: bool = True) -> Presentation:
    """Every crack's answers and summary, their ranking, and their curves over each other. `shared` is shown apart."""
    own = {name: [each for key, each in run._shown.items() if key not in shared] for name, run in cracks.items()}
    summary: dict[str, Any] = {
        name: {key: value for each in run._shown.values() for key, value in each.summary.items()}
        | {"warnings": run.warnings}
        | ({"folder": crack_folder(name)} if solved else {})
        for name, run in cracks.items()
    }
    figures: list[AnyFigure] = []
    sheets, order = [], list(cracks)
    if solved:
        listing, sheet, order = _ranking(cracks)
        charts = {
            name: {figure.name: figure for each in own[name] for figure in each.figures if isinstance(figure, Chart)}
            for name in own
            if name in order[:MOST_OVERLAID]
        }
        caption = f"The first {MOST_OVERLAID} cracks of the table." * (len(cracks) > MOST_OVERLAID)
        figures += [listing, *(replace(chart, caption=caption) for chart in overlays(charts))]
        sheets.append(sheet)
    else:
        figures += [replace(f, title=f"{name}: {f.title}") for name in own for each in own[name] for f in each.figures]
    return Presentation(
        "The cracks",
        {"cracks": summary},
        _named_answers({name: [a for each in own[name] for a in each.answers] for name in own}, order),
        _said_once({name: [text for each in own[name] for text in each.warnings] for name in own}),
        ["Each crack is analysed with the others absent: they neither interact nor add up to a joint chance."],
        figures,
        sheets,
    )


def _named_answers(answers: Mapping[str, list[Answer]], order: list[str]) -> list[Answer]:
    """The first page answers each question for one crack: the worst ranked that fails it, or else the worst."""
    leading: dict[str | None, str] = {}
    for failing_only in (True, False):
        for name in order:
            for answer in answers[name]:
                if answer.tone == "bad" or not failing_only:
                    leading.setdefault(answer.question, name)
    return [
        replace(a, label=f"{name}: {a.label}", question=a.question if leading[a.question] == name else None)
        for name, own in answers.items()
        for a in own
    ]


def _ranking(cracks: Mapping[str, Run]) -> tuple[Listing, Sheet, list[str]]:
    values = {name: headlines(run.summary, _LIFE) for name, run in cracks.items()}
    by_life = all("life.cycles_at_medians" in each and "reliability.pf" not in each for each in values.values())
    order, measure = ranked(values, "-life.cycles_at_medians" if by_life else None)
    titles = {key: title for key, title in (HEADLINES | _LIFE).items() if any(key in each for each in values.values())}
    rows = [[name, *(headline_text(values[name].get(key)) for key in titles)] for name in order]
    caption = f"Ranked by: {titles[measure.lstrip('-')]}." if measure else ""
    columns = {"crack": order} | {key: [values[name].get(key) for name in order] for key in titles}
    return (
        Listing("The cracks, the worst first", ["Crack", *titles.values()], rows, caption),
        Sheet("cracks", columns),
        order,
    )


def _said_once(texts: Mapping[str, list[str]]) -> list[str]:
    """Each text once, after the names of its cracks unless it holds for all."""
    cracks: dict[str, list[str]] = {}
    for name, own in texts.items():
        for text in dict.fromkeys(own):
            cracks.setdefault(text, []).append(name)
    return [text if len(names) == len(texts) else f"Crack {', '.join(names)}: {text}" for text, names in cracks.items()]
