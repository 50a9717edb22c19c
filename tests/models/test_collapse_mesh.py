"""The joints and the slab of a bridge's collapse mesh."""

import numpy as np
import pytest
from redundancy_studies import BRIDGE, site_of, tables

from fracspan import fem
from fracspan.fracture._redundancy.braces import free_spans, point_joints


@pytest.fixture(scope="module")
def sites():
    study = tables(BRIDGE, type="nonlinear", brace_element_size="0.4 m")
    study["model"]["laterals"]["gusset"] = {"length": "500 mm", "width": "250 mm", "thickness": "12 mm"}
    study["model"]["skew"] = "20 deg"
    site = site_of(study)
    return site, site.halved()


def followers(structure, leaders):
    return np.concatenate([links.slaves[np.isin(links.masters, leaders)] for links in structure.links])


def test_a_lower_joint_holds_the_same_patch_of_plate_on_any_mesh(sites):
    """Two thirds of a plate 135 mm wide, and the angle's 6 in leg."""
    for site in sites:
        nodes = site.structure.nodes
        end = np.flatnonzero(np.linalg.norm(nodes - [5 + 1.865 * np.tan(np.radians(20)), 1.865, 0.15], axis=1) < 1e-6)
        assert np.ptp(nodes[followers(site.structure, end)], axis=0)[1:] == pytest.approx([0.09, 0.1524])


def test_the_slab_is_free_between_two_rows_of_connectors_as_wide_as_the_flange(sites):
    for site in sites:
        structure, crack_x = site.structure, site.cut.lines[0][0, 0]
        x, y, z = structure.nodes.T
        tied = followers(structure, np.flatnonzero((np.abs(z - 1.432) < 1e-6) & (np.abs(y + 2) < 0.181)))
        for side in (-1, 1):
            beyond = tied[side * (x[tied] - crack_x) > 0]
            assert np.abs(x[beyond] - crack_x).min() == pytest.approx(0.15)
            assert np.ptp(y[beyond[np.abs(x[beyond] - crack_x) < 0.151]]) == pytest.approx(0.36)


def test_halving_reaches_every_member_and_hardly_changes_the_broken_bridge_s_deflection(sites):
    counts = [dict(zip(site.gauge.names, np.bincount(site.gauge.members), strict=True)) for site in sites]
    assert (
        min(counts[1][member] / counts[0][member] for member in counts[0]) >= 1.7
    )  # a narrow flange stays one shell wide
    braces = [len(np.concatenate(free_spans(site.structure))) for site in sites]
    assert braces[1] == 2 * braces[0]
    first, second = (
        fem.solve_linear(site.structure, site.loads["live"])[0].displacements[:, 2].min() for site in sites
    )
    assert second == pytest.approx(first, rel=0.02)


def test_braces_that_meet_a_plate_at_one_node_are_found(sites):
    assert not len(point_joints(sites[0].structure))
    # Without gussets the laterals end on the flange's edge: at four frames, on two girders.
    assert len(point_joints(site_of(tables(BRIDGE)).structure)) == 8
