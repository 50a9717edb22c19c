"""The report's first page, its inputs, its units and its warnings."""

import html
import re

import pandas
import pytest

import fracspan
from fracspan._report.charts import _spread
from fracspan._report.prose import Prose
from fracspan._report.warnings import in_order
from fracspan._stages.input_names import input_name

STUDY = {
    "title": "A found crack",
    "display_units": "US",
    "project": {"name": "Bridge <b>7</b>", "author": "A. Author", "revision": 2},
    "curve": {"type": "centre-crack", "width": "3 ft 6 in"},
    "traffic": {"adtt": 1000, "stress_range": "3.5 ksi"},
    "life": {
        "initial_size": "1/2 in",
        "permanent_stress": "12 ksi",
        "peak_stress": "8 ksi",
        "toughness": ["60 ksi*in^0.5", "40 ksi*in^0.5"],
        "arrest_toughness": "30 ksi*in^0.5",
        "law": {"units": "in-ksi", "C": {"dist": "lognormal", "mean": 2e-10, "cov": 0.4}, "m": 3},
    },
    "reliability": {"horizon_years": 20, "target_beta": 3.5},
}


def words(page):
    return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fracspan.run(STUDY, tmp_path_factory.mktemp("report"))


@pytest.fixture(scope="module")
def page(run):
    return (run.folder / "report.html").read_text("utf-8")


def test_the_first_page_answers_the_owner(run, page):
    first = words(page[: page.index("<nav")])
    today, life, stands, inspect = re.split(r"How long until|Does it stand|When and where", first)
    k = 20 * (3.14159 * 0.5) ** 0.5  # ksi√in, with the width's correction under 0.1 %
    assert f"The toughness is {60 / k:.2f} times K" in today
    assert f"below {k:.1f} ksi√in the crack runs" in today
    assert f"β = {run.reliability.beta:.2f}), against a target β of 3.5" in life
    assert "Moved most by the growth constant C" in life
    assert "Not answered: it needs a [model] and [redundancy]" in stands
    assert "Longest interval at β ≥ 3.5" in inspect
    assert "Project Bridge <b>7</b> Author A. Author Checker Date Revision 2" in today


def test_the_contents_lead_to_every_section(page):
    linked = re.findall(r'<li><a href="#([\w-]+)"', page)
    assert linked == re.findall(r'<h2 id="([\w-]+)"', page)


def test_inputs_are_shown_as_typed_and_defaults_are_marked(run, page):
    assert all(
        text in words(page) for text in ("width 3 ft 6 in", "initial_size 1/2 in", "60 ksi*in^0.5; 40 ksi*in^0.5")
    )
    inputs = pandas.read_csv(run.folder / "report_inputs.csv").set_index("key")
    assert inputs.loc["curve.width"].tolist() == ["3 ft 6 in", "1.0668 m", "given"]
    assert inputs.loc["reliability.seed", "source"] == "default"
    assert inputs.loc["life.arrest_toughness", "source"] == "given"
    for opened in (run, fracspan.load(run.folder)):
        assert opened.table("report_inputs").set_index("key").equals(inputs)


def test_no_raw_key_stands_for_a_name_and_idle_arrest_is_not_repeated(run, page):
    assert "life.law.C" not in words(page[: page.index('id="inputs"')])
    (table,) = (f for f in run._shown["reliability"].figures if f.title == "By criterion of failure")
    assert (len(table.rows), table.caption) == (2, "Arrest changes none.")
    life = fracspan.read_study({"traffic": STUDY["traffic"], "life": {"type": "s-n", "details": DETAILS}}).life
    assert input_name("life.details[2].strength", life) == "fatigue strength of gussets"


DETAILS = [{"name": "covers", "category": "E"}, {"name": "gussets", "category": "D"}]


def test_the_fingerprint_follows_the_engineering_alone(tmp_path):
    def of(folder, rows, **changes):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "cycles.csv").write_text(f"range [MPa],count\n{rows}\n")
        traffic = {"stress_range": {"type": "histogram", "file": str(tmp_path / folder / "cycles.csv")}}
        found = fracspan.run(
            {"traffic": traffic, "life": {"type": "s-n", "category": "E", "cut_off": "1 MPa"}} | changes
        )
        return found.table("report_assumptions")["assumption"][1]

    plain = of("a", "20,5")
    assert plain.startswith("Fingerprint")
    assert of("b", "20,5", project={"checker": "C"}, title="Other", display_units="US") == plain
    assert of("c", "20,5", life={"type": "s-n", "category": "E", "cut_off": "1000 kPa"}) == plain
    assert of("d", "20,6") != plain
    assert of("e", "20,5", life={"type": "s-n", "category": "E", "cut_off": "2 MPa"}) != plain


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("It lies at 61.349 m.", "It lies at 201.3 ft."),
        ("6,567.26 N/m and 1.197 kPa", "0.45 kip/ft and 25 psf"),
        ("from 25.4 to 50.8 mm, at 345 MPa", "from 1 to 2 in, at 50 ksi"),
        ("at (30.48, -3.048, 0) m", "at (100, -10, 0) ft"),
        ("A = 645 mm²", "A = 1 in²"),
        ("K is 110 MPa√m", "K is 100 ksi√in"),
        ("below 41 MPa (6 ksi); the set '5 m plate'; splice at 9 m; 3 members; 2 m/s", None),
    ],
)
def test_a_us_report_converts_quantities_but_no_names(given, shown):
    summary = {"inputs": {"display_units": "US"}, "register": {"details": [{"name": "splice at 9 m"}]}}
    assert Prose(summary)(given) == (shown or given)
    assert Prose({"inputs": {"display_units": "SI"}})(given) == given


def test_defaults_take_an_engineers_units():
    us, si = fracspan.Display("US"), fracspan.Display()
    assert [us.in_usual_unit(*each) for each in ((1197.0, "Pa"), (2402.8, "kg/m^3"), (273.15, "K"))] == [
        "25 psf",
        "150 pcf",
        "32 °F",
    ]
    assert [si.in_usual_unit(*each) for each in ((2e11, "Pa"), (0.012, "m"), (9300.0, "N/m"))] == [
        "200 GPa",
        "12 mm",
        "9.3 kN/m",
    ]
    assert us.in_usual_unit(22.352, "m/s") == "50 mph"
    assert us.in_usual_unit(33.9, "J") == "25 ft·lb"


def test_warnings_come_once_and_the_serious_first():
    note, doubt = "Its figures are unconfirmed.", "The mesh error may reach 6 %."
    serious = "The life may be far too long."
    given = [note, f"Load a: {doubt}", serious, f"Load b: {doubt}", serious]
    assert in_order(given) == [serious, f"Load a, b: {doubt}", note]
    life = STUDY["life"] | {"permanent_stress": None, "steel_modulus": "200 GPa"}
    first, *_, last = fracspan.run(STUDY | {"life": life, "reliability": None}).warnings
    assert "without dead load. Give" in first
    assert "no effect" in last


def test_labels_of_close_marks_are_spread_apart():
    heights = _spread([0.2, 0.5, 0.51, 0.52, 0.99, 1.0], 0.05)
    assert heights == pytest.approx([0.2, 0.46, 0.51, 0.56, 0.95, 1.0])


@pytest.mark.parametrize(("toughness", "decides"), [("60 ksi*in^0.5", "toughness"), ("600 ksi*in^0.5", "yield")])
def test_todays_answer_names_the_input_that_moves_its_margin_more(toughness, decides):
    def today(toughness, strength=50):
        collapse = {"yield_strength": f"{strength} ksi", "tensile_strength": f"{1.3 * strength} ksi"}
        life = STUDY["life"] | {"toughness": toughness, "arrest_toughness": [], "collapse": collapse}
        found = fracspan.run(STUDY | {"life": life, "reliability": None})
        return found.life.today.margin, found.answers[0].rests_on

    tougher, stronger = today(f"{1.05 * float(toughness.split()[0])} ksi*in^0.5")[0], today(toughness, 52.5)[0]
    assert ("toughness" if tougher > stronger else "yield") == decides
    assert today(toughness)[1].startswith(f"the {decides}")
