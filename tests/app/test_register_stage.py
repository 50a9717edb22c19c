import csv
from types import SimpleNamespace

import numpy as np
import pytest
from bridge_cases import FRAMED, continuous

import fracspan
from fracspan.core import InputError
from fracspan.fracture import Capacity, CrackCase, RegisterCase
from fracspan.fracture._register import curves

GIRDER = {
    "type": "girder",
    "length": "18 m",
    "web": {"depth": "1200 mm", "thickness": "12 mm"},
    "flange": {"width": "400 mm", "thickness": "30 mm"},
    "mesh_size": "300 mm",
}
TRUCK = {"type": "fatigue-truck", "moving": True, "factor": 0.5}
DETAILS = [
    {"name": "splice", "position": "9 m", "at": "bottom-flange", "category": "B"},
    {"name": "cover plate", "position": "3 m", "at": "bottom-flange", "category": "E'"},
    {"name": "gusset", "position": "6 m", "at": "bottom-flange", "category": "D"},
    {"name": "<lug>", "position": "9 m", "at": "top-flange", "category": "E'"},
]
BRACED = continuous(FRAMED, 12, 12) | {
    "flange_changes": [{"from": "9 m", "to": "15 m", "thickness": "40 mm", "flange": "bottom"}],
    "laterals": {"section": "L4x4x3/8", "gusset": {"length": "400 mm", "width": "200 mm", "thickness": "10 mm"}},
    "mesh_size": "500 mm",
}


def study(details=DETAILS, model=GIRDER, **tables):
    register = {"details": details, "k_curves": 0} | tables.pop("register", {})
    loads = {"truck": TRUCK, "dead": {"type": "dead"}}
    return {"model": model, "loads": loads, "traffic": {"load": "truck", "adtt": 2000}, "register": register} | tables


def test_the_register_runs_alone_and_writes_its_details_with_the_worst_first(tmp_path):
    loads = {"truck": TRUCK, "dead": {"type": "dead", "line_load": "25 kN/m"}}
    found = fracspan.run(study(loads=loads, reliability={"target_beta": 3.0}), tmp_path)
    assert list(found.results) == ["register"] and not found.warnings
    with (tmp_path / "register.csv").open(encoding="utf-8-sig") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    names = [each["name"] for each in found.summary["register"]["details"]]
    assert names == list(rows) == ["cover plate", "gusset", "splice", "<lug>"]
    assert float(rows["splice"]["nominal_range [MPa]"]) == pytest.approx(20.62, rel=0.03)
    assert (rows["splice"]["beta"], rows["splice"]["bounds"]) == ("7", "pf beta")
    assert rows["<lug>"]["in_tension"] == "False" and found.register.pf < found.register["<lug>"].pf
    assert found.summary["register"]["below_target"] == 2
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Plan of the details" in page and "Elevation" in page and "<lug>" not in page
    assert fracspan.load(tmp_path).table("register")["name"].tolist() == names


def test_a_spreadsheet_gives_what_the_list_gives(tmp_path):
    sheet = tmp_path / "details.csv"
    lines = ["Inspection of May", "Detail;Girder;Position [ft];Place;Category;Crack [in];Notes"]
    sheet.write_text("\n".join([*lines, "Lug;G2;32,5;Top flange;E’;0,5;rust", "7;Girder 1;10;bottom;c;;"]), "utf-16")
    details = RegisterCase(FRAMED, sheet, {"truck": TRUCK}, from_model=False).details
    lug, other = details["Lug"], details["7"]
    assert (lug.girder, lug.at, other.girder, other.at, other.crack) == (2, "top-flange", 1, "bottom-flange", None)
    assert (lug.position, lug.crack) == pytest.approx((9.906, 0.0127))


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("b,1,19,bottom,E,", r"line 3 \('b'\): its position, 19 m, is outside"),
        ("b,2,5,bottom,E,", "line 3 .*no girder 2"),
        ("b,1,5,bottom,F,", "line 3 .*unknown category 'F'"),
        ("b,1,5,bottom,,", "line 3 .*give its category"),
        ("A ,1,5,bottom,E,", "line 3 .*repeated; the first is at details.csv, line 2"),
        ("b,1,5,deck,E,", "line 3: at: must be"),
        ("b,1,5,web,E,", "line 3: .*goes with height"),
        ("b,1,,,E,", "line 3: give its position"),
        ("b,1,5,bottom,E,yes", "line 3, column 'crack'"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_before_any_work(tmp_path, row, fault):
    sheet = tmp_path / "details.csv"
    sheet.write_text(f"name,girder,position [m],at,category,crack [mm]\na,1,4,bottom,E,\n{row}\n")
    with pytest.raises(InputError, match=f"^register.details: details.csv, {fault}"):
        fracspan.read_study(study(str(sheet)))


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"details": [*DETAILS, DETAILS[0]]}, r"register.details\[5\]: 'splice': the name is repeated"),
        ({"details": [DETAILS[0] | {"position": 9}]}, r"register.details\[1\].position"),
        ({"details": []}, "register.details: give at least one"),
        ({"register": {"categories": {"gusset": "D"}}}, "register.categories: the model has no detail of the kind"),
        ({"loads": {"truck": {"type": "lane"}}}, "loads.truck: it stands where it is worst for one crack"),
        ({"traffic": {"load": "truck", "adtt": 9, "stress_range": "9 MPa"}}, "register.measured_at: "),
        (
            {"sn_curves": {"stress_ranges": ["40 MPa"]}, "life": {"type": "s-n", "category": "E"}},
            r"add the table \[crack\]",
        ),
        ({"flaw": {"type": "handbook"}}, r"flaw: .*add the table \[crack\]"),
    ],
)
def test_what_cannot_serve_a_register_is_refused(tables, fault):
    with pytest.raises(InputError, match=fault):
        fracspan.run(study(**tables))


def test_the_model_gives_its_own_details_their_categories():
    cover = {
        "type": "cover-plate",
        "name": "cover",
        "position": "2 m",
        "length": "5 m",
        "width": "0.3 m",
        "thickness": "2 cm",
    }
    amended = [{"name": "G2 bottom gusset 3", "crack": "8 mm"}]
    details = RegisterCase(BRACED | {"details": [cover]}, amended, {"truck": TRUCK}).details
    categories = [each.category for each in details.values()]
    # Each girder has five inner frames, each with a toe on both flanges and a gusset with two ends.
    assert [categories.count(name) for name in ("C'", "E", "B", "E'")] == [20, 20, 4, 2]
    assert details["G1 top bearing stiffener 1"].position == 12
    assert details["cover, far end"].position == pytest.approx(7.016)
    assert (details["G2 bottom gusset 3"].position, details["G2 bottom gusset 3"].crack) == (7.792, 0.008)


def test_measured_stresses_are_scaled_from_the_detail_that_has_them():
    traffic = {"load": "truck", "adtt": 2000, "stress_range": "30 MPa"}
    found = fracspan.run(study(traffic=traffic, register={"measured_at": "gusset"})).register
    ratio = found["cover plate"].stress.range / found["gusset"].stress.range
    assert [found[name].equivalent_range for name in ("gusset", "cover plate")] == pytest.approx([30e6, 30e6 * ratio])


def test_a_redundant_place_gives_way_to_one_whose_fracture_brings_collapse(monkeypatch):
    def broken(case, method, **others):
        factor = 4.0 if case.crack.position < 4 else 1.2
        damaged = Capacity(factor, True, "", "", np.zeros(0), np.zeros(0))
        return SimpleNamespace(damaged=damaged, intact=None, warnings=())

    monkeypatch.setattr(CrackCase, "redundancy", broken)
    tables = {"redundancy": {"type": "nonlinear", "live": "truck"}, "register": {"fractures": 2}}
    found = fracspan.run(study(DETAILS[:3], **tables)).register
    assert [each.name for each in found][:2] == ["gusset", "cover plate"]
    assert [each.collapse_basis for each in found] == ["analysed", "analysed", "assumed"]
    assert found.collapse_by_year[-1] == pytest.approx(sum(each.collapse_pf for each in found), rel=0.01)


@pytest.mark.parametrize(("lanes", "solves"), [("all", 1), ([1], 2)])
def test_mirror_images_share_a_k_curve_only_under_loads_that_favour_neither_side(monkeypatch, lanes, solves):
    solved = []
    monkeypatch.setattr(curves, "_k_curve", lambda job: solved.append(job) or InputError("not solved"))
    model = FRAMED | {"span": "12 m", "mesh_size": "500 mm", "deck": FRAMED["deck"] | {"lanes": 2}}
    twins = [{"name": side, "girder": side, "position": "5 m", "category": "E"} for side in ("right", "left")]
    loads = {"truck": TRUCK | {"lanes": lanes, "step": "4 m"}}
    found = fracspan.run(study(twins, model, loads=loads, register={"k_curves": 2, "from_model": False}))
    assert len(solved) == solves and any("It has no K curve: not solved" in text for text in found.warnings)
