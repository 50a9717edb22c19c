"""A study that starts from another study file."""

import pytest

import fracspan

BASE = """
display_units = "US"
[curve]
type = "table"
file = "y.csv"
[traffic]
stress_range = "40 MPa"
adtt = 1000
[life]
initial_size = "2 mm"
critical_size = "50 mm"
law = { units = "m-MPa", C = 7e-12, m = 3 }
"""


@pytest.fixture
def base(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/y.csv").write_text("a [mm],Y\n1,1.1\n60,1.1\n")
    (tmp_path / "base/base.toml").write_text(BASE)
    return tmp_path / "base/base.toml"


def test_its_tables_and_their_files_stand_in_for_those_left_out(base, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('start_from = "base/base.toml"\n[traffic]\nstress_range = "80 MPa"\nadtt = 1000\n')
    own.write_text(own.read_text() + BASE[BASE.index("[life]") :])
    first, second = (fracspan.run(study).summary for study in (base, own))
    assert second["life"]["cycles_at_medians"] == pytest.approx(first["life"]["cycles_at_medians"] / 8)
    assert second["inputs"]["display_units"] == "US"
    typed = fracspan.run(own).table("report_inputs").set_index("key")
    assert typed.loc[["curve.file", "curve.half_length"], "source"].tolist() == ["given", "default"]
    (row,) = fracspan.sweep(own, grid={"curve.width": ["1 m"]}, out=tmp_path / "rows", workers=1)
    curve = fracspan.load(next((tmp_path / "rows/rows").iterdir())).summary["inputs"]["curve"]
    assert row.status == "done"
    assert curve["file"] == str(base.with_name("y.csv"))  # a row changes one key of a table that the study took


def test_a_circle_or_a_fault_in_the_other_file_is_named(base, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('start_from = "base/base.toml"\n')
    base.write_text('start_from = "../own.toml"\n' + BASE)
    with pytest.raises(fracspan.InputError, match=r"own\.toml leads back to itself"):
        fracspan.read_study(own)
    base.write_text(BASE.replace("adtt", "adt"))
    with pytest.raises(fracspan.InputError, match=r"start_from: base\.toml: traffic\.adt"):
        fracspan.read_study(own)


@pytest.mark.parametrize("name", [name for name in fracspan.example_names() if name.startswith("betzwood-")])
def test_the_betzwood_examples_share_one_model_and_init_writes_it_out(name, tmp_path):
    main, other = (fracspan.read_study(fracspan.example_path(each)) for each in ("betzwood", name))
    assert (other.model, other.crack) == (main.model, main.crack)
    (written,) = fracspan.init(tmp_path / "betzwood.toml", name)
    assert fracspan.read_study(written) == other
