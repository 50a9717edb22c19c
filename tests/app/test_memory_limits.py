"""What would not fit in memory is refused with its cause. The limits are shrunk, so that small inputs reach them."""

from dataclasses import replace

import numpy as np
import pytest

import fracspan
from fracspan import fem
from fracspan.core import InputError, read_table
from fracspan.fem._internal import FileUnits, read_mesh_file
from fracspan.fracture import CrackCase, analyse_crack

PLATE = {"type": "plate", "width": "200 mm", "length": "600 mm", "thickness": "10 mm"}
CRACK = {"path": "edge", "max_size": "40 mm"}
PULL = {"type": "stress", "membrane": "10 MPa"}


def test_a_deck_counts_with_its_includes(tmp_path, monkeypatch):
    monkeypatch.setattr("fracspan.fem._files._source._LARGEST_DECK", 1500)
    (tmp_path / "part.inp").write_text("** remark\n" * 100)
    (tmp_path / "deck.inp").write_text("*INCLUDE, INPUT=part.inp\n" * 2)
    with pytest.raises(InputError, match=r"deck\.inp has .* with its includes"):
        read_mesh_file(tmp_path / "deck.inp", FileUnits(1.0, 1.0))


def test_a_wide_table_is_refused_whole_but_read_as_a_record(tmp_path, monkeypatch):
    monkeypatch.setattr("fracspan.core._tables.table._MOST_CELLS_HELD", 100_000)
    row = ",".join(["1.2500000000000000000000000000"] * 10) + "\n"
    (tmp_path / "wide.csv").write_text(",".join("abcdefghij") + "\n" + row * 30_000)
    table = read_table(tmp_path / "wide.csv")
    assert table.numbers("b").sum() == 37_500
    with pytest.raises(InputError, match="more than 100,000 cells"):
        table.texts("b")


def test_the_modes_that_fit_are_named():
    section = fem.BeamSection(material=fem.SteelMaterial(), area=0.01, i_y=1e-4, i_z=1e-4, torsion=1e-4)
    beams = fem.Beams([[0, 1]], parts=[0], y_axes=[[0.0, 1, 0]])
    large = fem.Structure(nodes=np.outer(np.arange(400_000.0), [1, 0, 0]), parts=(fem.Part("b", section),), beams=beams)
    with pytest.raises(InputError, match="ask for 60,"):
        fem.natural_modes(large, count=300)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"crack": CRACK, "loads": {f"{n}": PULL for n in range(200)}}, "loads: 200 loads on"),
        ({"cracks": {f"{n}": CRACK for n in range(200)}, "loads": {"pull": PULL}}, "cracks: 200 cracks on"),
    ],
)
def test_too_many_results_for_the_mesh(tables, cause, monkeypatch):
    monkeypatch.setattr("fracspan.fracture._analysis.planning._FACTOR_BYTES", 0)
    monkeypatch.setattr("fracspan.fracture._analysis.planning.MOST_BYTES", 5e6)
    with pytest.raises(InputError, match=cause):
        fracspan.run({"model": PLATE, **tables})


def test_a_second_factor_must_fit_beside_the_first(monkeypatch):
    case = CrackCase(PLATE, CRACK, {"pull": PULL})
    structure = replace(case.built.structure, springs=(fem.Spring(0, 0, 1.0),))
    monkeypatch.setattr("fracspan.fracture._analysis.planning.MOST_BYTES", 6 * len(structure.nodes) * 4000)
    with pytest.raises(InputError, match="second factorisation"):
        analyse_crack(replace(case.built, structure=structure), case.applied, modulus_slope=True)
