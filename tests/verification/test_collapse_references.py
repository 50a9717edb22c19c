"""A bridge's capacity against its plastic hinge, and why a cracked girder carries more than its net section."""

import math
from dataclasses import replace

import numpy as np
import pytest
from nonlinear_models import MILD, SMALL, YIELD, force, held, push, sheet
from redundancy_studies import BRIDGE, tables, trials_of

from fracspan import fem
from fracspan.fem import _internal as fem_internal

DEPTH, LIGAMENT, WEB, FLANGE = 2.4, 1.6, 0.01, (0.43, 0.05)


def notched_girder(notch_length, across):
    """Half a girder in pure bending, whose top flange and `LIGAMENT` of web are left over a notch.

    Return its capacity over that of the net section, and the stress along the ligament over the yield strength.
    """
    size, rows = LIGAMENT / across, round(across * DEPTH / LIGAMENT)
    xs = np.concatenate(
        [np.arange(0, notch_length + LIGAMENT - size / 2, size), notch_length + LIGAMENT * np.array([1, 1.2, 1.5])]
    )
    web, grid = sheet(
        fem.ShellSection(WEB, MILD),
        lambda u, v: (np.interp(u, np.linspace(0, 1, len(xs)), xs), 0, -DEPTH * v),
        len(xs) - 1,
        rows,
    )
    x, _, z = web.nodes[web.quads.nodes].mean(axis=1).T
    quads = web.quads.take(np.flatnonzero((x > notch_length) | (z > -LIGAMENT)))
    top, bottom = grid[:, 0], grid[xs > notch_length - 1e-9, -1]
    ends = np.vstack([np.column_stack([line[:-1], line[1:]]) for line in (top, bottom)])
    flange = fem.Part("flange", fem.BeamSection.from_rectangles([(0, 0, *FLANGE)], MILD))
    girder = replace(
        web,
        parts=(*web.parts, flange),
        quads=quads,
        beams=fem.Beams(ends, np.ones(len(ends), dtype=int), np.tile([0.0, 1, 0], (len(ends), 1))),
        links=(fem.RigidLinks(np.full(rows, grid[-1, 0]), grid[-1, 1:], (0, 2, 4)),),
    )
    ligament = grid[0, : across + 1]
    girder = held(girder, (grid, (1, 3, 5)), (ligament, (0,)), (grid[0, 0], (2, 4)))
    pull, squash = YIELD * WEB * LIGAMENT, YIELD * math.prod(FLANGE)
    net = pull * LIGAMENT / 2 + squash * FLANGE[1] / 4 * (1 - (pull / squash) ** 2)
    path = push(girder, force(grid[-1, 0], [0, 0, 0, 0, -net, 0]), replace(SMALL, max_displacement=2.0))
    assert path.collapsed
    return path.peak.factor, -path.peak.reactions[ligament[1:-1], 0] / (YIELD * WEB * size)


def test_a_crack_raises_the_net_section_s_strength_by_the_constraint_of_plane_stress():
    """The sound web on either side stops the ligament from contracting, so von Mises steel yields at 2/√3 fy."""
    (coarse, _), (fine, stresses) = notched_girder(0.0, 8), notched_girder(0.0, 16)
    assert np.median(stresses) == pytest.approx(2 / math.sqrt(3), rel=0.005)
    assert 2 * fine - coarse == pytest.approx(2 / math.sqrt(3), rel=0.01)


def test_the_same_net_section_over_a_long_notch_has_no_such_gain():
    capacity, stresses = notched_girder(LIGAMENT, 8)
    assert (capacity, np.median(stresses)) == pytest.approx((1, 1), rel=0.005)


def test_a_composite_bridge_collapses_at_its_plastic_hinge():
    """The steel all yields in tension, against a block of the slab at f'c. Its few lengthways bars are left out."""
    study = tables(BRIDGE, type="nonlinear", large_displacements=False, max_deflection="0.4 m")
    study["loads"] = {"live": {"type": "dead"}}
    study["model"] |= {"steel": {"yield_strength": "200 MPa", "hardening_modulus": "0 MPa"}}
    study["model"]["deck"] |= {
        "concrete": {"compressive_strength": "35 MPa"},
        "reinforcement": [
            {"direction": "transverse", "bar": "#6", "spacing": "100 mm", "depth": depth}
            for depth in ("50 mm", "150 mm")
        ],
    }
    del study["model"]["cross_frames"], study["model"]["laterals"]
    trials = trials_of(study)
    weights = -sum(fem_internal.load_vector(trials.structure, case) for case in trials.site.loads["live"])[:, 2]
    x = trials.structure.nodes[:, 0]
    moment = weights @ np.minimum(x, 15 - x) / 2
    pull = 2 * 200e6 * (2 * 0.36 * 0.032 + 1.432 * 0.012)
    hinge = pull * (0.732 + 0.2 - pull / (2 * 35e6 * 6))
    capacity = trials.capacity(damaged=False)
    assert capacity.traced
    assert capacity.highest_factor * moment == pytest.approx(hinge, rel=0.02)
