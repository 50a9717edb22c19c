"""Joints that yield and let go, against the statics of bars and of a rocking plate."""

import math

import numpy as np
import pytest

from fracspan import fem
from fracspan.core import InputError

STIFF = fem.BeamSection.from_rectangles([(0, 0, 0.2, 0.2)], fem.Steel())
SMALL = {"large_displacements": False}


def connectors(nodes, points, axes, strength, ductility, seat=0.0, **others):
    count = len(nodes)
    return fem.Connectors(
        nodes=np.array(nodes),
        points=np.array(points, dtype=float),
        axes=np.tile(np.array(axes, dtype=float), (count, 1, 1)),
        stiffness=np.full((count, 3), 2e8),
        strength=np.broadcast_to(strength, (count, 3)),
        ductility=np.broadcast_to(ductility, (count, 3)),
        seat=np.full(count, seat),
        seat_stiffness=np.full(count, 2e9),
        **others,
    )


def on_a_stud(load):
    """A post stands on one stud, of 50 kN in tension and 120 kN in shear, in a seat 0.3 m wide."""
    structure = fem.Structure(
        nodes=np.array([[0.0, 0, -0.1], [0, 0, 0], [0, 0, 0.3]]),
        parts=(fem.Part("post", STIFF),),
        beams=fem.Beams(np.array([[1, 2]]), np.array([0]), np.array([[0.0, 1, 0]])),
        supports=(fem.Support([0]), fem.Support([1], (4, 5))),
        links=(fem.RigidLinks([0], [1], (0, 1, 2, 3)),),
    )
    stud = connectors([[0, 1]], [[0, 0, 0]], np.eye(3)[::-1], [5e4, 12e4, 12e4], [0.002, 0.006, 0.006], seat=0.15)
    phase = fem.Phase("load", ((fem.LoadCase((fem.NodalLoad([1], load),)), 1.0),), target=math.inf)
    options = fem.NonlinearOptions(**SMALL, connectors=stud, max_displacement=0.02)
    return fem.solve_nonlinear(structure, [phase], options=options).phases[0]


@pytest.mark.parametrize(
    ("load", "strength"),
    [
        ([0, 0, 1e3], 50),
        ([1e3, 0, 0], 120),
        ([1e3, 0, -5e3], 120),
        ([1e3, 0, 1e3], 1 / math.hypot(1 / 50, 1 / 120)),
    ],
)
def test_a_stud_carries_its_strength_and_no_more(load, strength):
    assert on_a_stud(load).peak.factor == pytest.approx(strength, rel=2e-3)


def test_a_moment_pries_a_stud_about_the_edge_of_its_seat():
    held = on_a_stud([0, 0, 0, 1e3, 0, 0])
    first = next(step for step in held.steps if step.connectors.forces[0, 0] > 0.999 * 5e4)
    spin = (2e8 + 2e9) * 0.015**2 * first.displacements[1, 3]
    assert 1e3 * first.factor - spin == pytest.approx(5e4 * 0.15, rel=2e-3)


@pytest.mark.parametrize("large", [False, True])
def test_a_bar_whose_connection_fails_sheds_its_load_to_the_other(large):
    """Two bars side by side: the one with a 100 kN connection lets go, and the other ends with all 600 kN."""
    bar = fem.BeamSection.from_rectangles([(0, 0, 0.03, 0.03)], fem.Steel())
    structure = fem.Structure(
        nodes=np.array([[0.0, 0, 0], [4, 0, 0]]),
        parts=(fem.Part("bars", bar),),
        beams=fem.Beams(np.array([[0, 1], [0, 1]]), np.array([0, 0]), np.array([[0.0, 1, 0]] * 2)),
        supports=(fem.Support([0]), fem.Support([1], (1, 2, 3, 4, 5))),
    )
    joint = connectors([[0, 0]], [[0, 0, 0]], np.eye(3), [1e5, np.inf, np.inf], 0.002, parted=np.array([[0, 0]]))
    phase = fem.Phase("pull", ((fem.LoadCase((fem.NodalLoad([1], [6e5, 0, 0]),)), 1.0),), stations=(0.1, 0.4))
    options = fem.NonlinearOptions(large_displacements=large, brace_bow=0, connectors=joint, peak_stretch=0.05)
    pulled = fem.solve_nonlinear(structure, [phase], options=options).phases[0]
    rod, at = 200e9 * 0.03**2 / 4, {step.factor: step for step in pulled.steps}
    in_series = 1 / (1 / rod + 1 / 2e8)
    assert pulled.ending == "target"
    assert at[0.1].connectors.forces[0, 0] == pytest.approx(6e4 * in_series / (in_series + rod), rel=1e-3)
    assert at[0.4].connectors.forces[0, 0] == pytest.approx(1e5, rel=1e-3)
    assert at[1.0].displacements[1, 0] == pytest.approx(6e5 / rod, rel=5e-3)
    assert at[1.0].connectors.lost == [1]


def test_a_connector_without_strength_is_refused():
    with pytest.raises(InputError, match="must be positive"):
        connectors([[0, 1]], [[0, 0, 0]], np.eye(3), 0.0, 0.002)
