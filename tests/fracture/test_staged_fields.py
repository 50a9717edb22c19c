"""The fields of a load that the bare steel carries before the deck has set."""

import numpy as np
import pytest

import fracspan

SPAN, DEPTH, WEB, WIDTH, FLANGE = 12.0, 0.9, 0.012, 0.3, 0.025


def test_the_fields_of_a_wet_deck_are_those_of_the_bare_girders():
    model = {
        "type": "two-girder",
        "span": f"{SPAN} m",
        "girder_spacing": "3 m",
        "web": {"depth": f"{DEPTH} m", "thickness": f"{WEB} m"},
        "flange": {"width": f"{WIDTH} m", "thickness": f"{FLANGE} m"},
        "steel": {"elastic_modulus": "200 GPa"},
        "mesh_size": "400 mm",
        "floor_beams": {"section": "W12x26", "spacing": "6 m"},
        "deck": {"width": "5 m", "thickness": "200 mm"},
    }
    crack = {"path": "flange-then-web", "position": "4 m", "max_size": "30 mm"}
    run = fracspan.run({"model": model, "crack": crack, "loads": {"dead": {"type": "dead", "wet_deck": True}}})
    fields = run.results["structure"].analysis.fields
    state, centres = fields.states[0], fields.points[fields.faces].mean(axis=1)
    is_deck = fields.shapes.is_deck[fields.shapes.face_parts]
    load = -run.summary["loads"]["dead"]["applied_n"]["z"] / 2 / np.ptp(fields.points[:, 0])
    inertia = WEB * DEPTH**3 / 12 + WIDTH * FLANGE * (DEPTH + FLANGE) ** 2 / 2

    over_sound_girder = np.abs(centres[:, :2] - [SPAN / 2, 1.5]).max(axis=1) < 0.4
    flange = over_sound_girder & (centres[:, 2] < centres[:, 2].min() + 1e-6)
    stress = state.von_mises[flange].mean()
    assert stress == pytest.approx(load * SPAN**2 / 8 * (DEPTH / 2 + FLANGE) / inertia, rel=0.02)
    # The deck feels only the crack.
    assert state.von_mises[is_deck].max() < 0.02 * stress
    sags = -state.displacements[fields.faces, 2].mean(axis=1)
    sag = 5 * load * SPAN**4 / (384 * 200e9 * inertia) + load * SPAN**2 / (8 * 77e9 * WEB * DEPTH)
    assert [sags[flange].mean(), sags[over_sound_girder & is_deck].mean()] == pytest.approx([sag, sag], rel=0.08)
