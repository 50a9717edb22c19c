"""The report's working can be repeated from its printed numbers alone."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import fracspan
from fracspan._display import Display
from fracspan._presentation import Listing, ScaleDrawing
from fracspan._report.scale_drawings import drawing_svg

LAW = {"type": "paris", "units": "m-MPa", "C": {"dist": "lognormal", "mean": 9e-12, "cov": 0.5}, "m": 3.2}
LIFE = {"type": "crack-growth", "initial_size": "2 mm", "critical_size": "120 mm", "law": LAW}
PLAIN = {"curve": {"type": "edge-crack", "width": "300 mm"}, "traffic": {"stress_range": "30 MPa", "adtt": 800}}
TWO_STAGE = {"type": "two-stage", "units": "mm-N", "C_a": 4.8e-18, "m_a": 5.1, "C_b": 5.86e-13, "m_b": 2.88}
FLAW = {"aspect_ratio": 0.5, "thickness": "20 mm", "width": "300 mm"}
STUDIES = {
    "plain": PLAIN | {"life": LIFE},
    "US": PLAIN | {"life": LIFE, "display_units": "US"},
    "two stages": PLAIN | {"life": LIFE | {"law": TWO_STAGE}},
    "flaw": PLAIN | {"life": LIFE | {"initial_size": "0.2 mm", "flaw": FLAW}},
}


def printed(run, title):
    """A table of the report as rows of cells by header, without the units; and its caption."""
    figures = (each for shown in run._shown.values() for each in shown.figures)
    table = next(each for each in figures if isinstance(each, Listing) and each.title.startswith(title))
    headers = [each.split(" [")[0] for each in table.headers]
    return [dict(zip(headers, row, strict=True)) for row in table.rows], table.caption


def number(text):
    first, *rest = text.replace(",", "").split()
    return float(first) * {"million": 1e6, "billion": 1e9}.get(rest[0] if rest else "", 1)


def repeat_the_life(run, length_in_k):
    constants = {row["Quantity"]: row for row in printed(run, "The life at the medians: its constants")[0]}
    stress, c, m, life = (
        number(constants[name]["Value"]) for name in ("Stress range Δσ", "Growth constant C", "Exponent m", "Life N")
    )
    total, (steps, _) = 0.0, printed(run, "The life at the medians: its steps")
    for step in steps:
        start, end = number(step["From"]), number(step["To"])
        k_range = number(step["F"]) * stress * math.sqrt(math.pi * math.sqrt(start * end) * length_in_k)
        assert k_range == pytest.approx(number(step["ΔK"]), rel=1e-3)
        cycles = (end - start) / (number(step.get("g", "1")) * c * k_range**m)
        assert cycles == pytest.approx(number(step["ΔN"]), rel=4e-3)
        total += cycles
    stated = float(re.search(r"within ([\d.]+) ?%", constants["Life N"]["Basis"])[1]) / 100
    assert stated <= 0.02
    assert len(steps) <= 16
    assert total == pytest.approx(life, rel=stated)
    assert life == pytest.approx(run.summary["life"]["cycles_at_medians"], rel=1e-3)
    return steps


@pytest.mark.parametrize("name", STUDIES)
def test_a_calculator_repeats_the_life(name):
    steps = repeat_the_life(fracspan.run(STUDIES[name]), 1.0 if name == "US" else 1e-3)
    assert ("g" in steps[0]) == (name == "two stages")
    assert {step.get("Growth of") for step in steps} == ({"depth", "crack"} if name == "flaw" else {None})


def test_a_life_without_end_shows_its_first_step():
    run = fracspan.run(PLAIN | {"life": LIFE | {"law": LAW | {"threshold": "9 MPa*m^0.5"}}})
    (step,), _ = printed(run, "The life at the medians: its steps")
    assert (step["ΔN"], number(step["ΔK"])) == ("infinite", pytest.approx(1.12 * 30 * math.sqrt(0.002 * math.pi), 0.02))


def test_a_girder_is_followed_from_its_load_to_its_life(tmp_path):
    model = {"type": "girder", "length": "20 m", "web": {"depth": "1 m", "thickness": "12 mm"}}
    model["flange"] = {"width": "400 mm", "thickness": "25 mm"}
    name = "<truck> {0} & co"
    loads = {name: {"type": "fatigue-truck", "moving": True}, "dead": {"type": "dead", "line_load": "10 kN/m"}}
    study = {"model": model, "crack": {"position": "8 m", "max_size": "80 mm"}, "loads": loads}
    life = LIFE | {"initial_size": "15 mm", "critical_size": "70 mm"}
    run = fracspan.run(study | {"traffic": {"load": name, "adtt": 800}, "life": life}, tmp_path)

    axles = [row for row in printed(run, "Where the loads stand")[0] if row["Kind"] == "axle"]
    moment = sum(number(row["Force"]) * np.interp(number(row["Station"]), [0, 8, 20], [0, 4.8, 0]) for row in axles)
    by_hand = printed(run, "Stress at the crack, by hand")[0][0]
    assert [number(by_hand[f"M, {each}"]) for each in ("beam", "shells")] == pytest.approx([moment] * 2, rel=0.01)
    (section,), _ = printed(run, "Section properties")
    second = run.summary["structure"]["working"]["sections"][0]["i_m4"]
    assert second == pytest.approx(2 * 0.4 * 0.025 * 0.5125**2 + 0.012 * 1.025**3 / 12, rel=1e-3)
    stress = moment * (number(section["Centroid"]) - 12.5) / second / 1e6
    assert number(printed(run, "Stress at the crack: by hand")[0][0]["Nominal"]) == pytest.approx(stress, rel=0.01)
    (first, _), caption = printed(run, "The first K")
    assert "a = 15 mm" in caption
    factor = float(re.search(r"F = ([\d.]+), with", caption)[1])
    assert factor == pytest.approx(np.interp(15 / 400, [0, 0.05], [1.1215, 1.1399]), rel=0.005)  # exact values
    assert number(first["Handbook, nominal"]) == pytest.approx(factor * stress * math.sqrt(0.015 * math.pi), rel=0.015)
    assert number(first["Model's K_I"]) == pytest.approx(number(first["Handbook, nominal"]), rel=0.06)
    repeat_the_life(run, 1e-3)
    (look,) = (each for each in run.answers if each.label == "Where to look")
    assert look.text == "G1 at 8 m: bottom flange"
    assert "200 mm right of the girder's centre line" in look.detail

    for table, records in run.summary["structure"]["working"].items():
        assert table in ("handbook", "notes") or len(pd.read_csv(tmp_path / f"{table}.csv")) == len(records)
    assert pd.read_csv(tmp_path / "girder_diagrams.csv")["moment, shells [N*m]"].max() > 1e3 * moment * 0.99
    drawings = [each for each in run._shown["structure"].figures if isinstance(each, ScaleDrawing)]
    words = {text for each in drawings for text in ElementTree.fromstring(drawing_svg(each, Display())).itertext()}
    assert {f"{name}: moment", "dead: self-weight, 200 kN uniform"} <= words
    (label,) = (text for text in words if text.endswith("kN on wheels"))
    assert number(label.removeprefix(f"{name}:")) == pytest.approx(sum(number(row["Force"]) for row in axles), 1e-3)


def test_a_locked_in_stress_alone_has_sections_but_nothing_to_draw():
    model = {"type": "girder", "length": "4 m", "web": {"depth": "400 mm", "thickness": "10 mm"}}
    model["flange"] = {"width": "200 mm", "thickness": "20 mm"}
    loads = {"welding": {"type": "residual", "peak": "100 MPa", "tension_width": "30 mm"}}
    run = fracspan.run({"model": model, "crack": {"max_size": "40 mm"}, "loads": loads})
    drawings = [each for each in run._shown["structure"].figures if isinstance(each, ScaleDrawing)]
    assert [each.title for each in drawings] == ["Plan", "Elevation of G1", "Section at the crack"]
    assert printed(run, "Section properties")[0][0]["A"] == "12,200"
