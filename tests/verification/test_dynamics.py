"""Natural modes and time stepping, against closed forms and CalculiX."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from nonlinear_models import MILD, PERFECT, SMALL, YIELD, bar, force, held, sheet

from fracspan import fem
from fracspan.core import STANDARD_GRAVITY, AnalysisError, InputError
from fracspan.fem import _internal as fem_internal

needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
AREA, MASS = 1e-4, 500.0
STIFFNESS, STRENGTH = MILD.modulus * AREA, YIELD * AREA
OMEGA = math.sqrt(STIFFNESS / MASS)
PERIOD = 2 * math.pi / OMEGA


def oscillator(load, steps=100, periods=1.0, **keys):
    """A mass on a steel rod 1 m long, pulled suddenly."""
    rod = bar(fem.BeamSection(material=MILD, area=AREA, truss=True), 1.0, 1)
    stepping = fem.TimeStepping(time_step=PERIOD / steps, duration=periods * PERIOD, **keys)
    phase = fem.Phase("pull", ((force([1], [load, 0, 0]), 1.0),))
    rod = held(rod, ([0], (0, 1, 2)), ([1], (1, 2)))
    return fem.solve_dynamic(rod, [phase], stepping, masses=[0, MASS], options=SMALL, watch=[1])


def test_a_simple_beam_has_the_frequencies_and_the_modal_mass_of_euler_and_bernoulli():
    section = fem.BeamSection(material=MILD, area=0.01, i_y=1e-4, i_z=1.0, torsion=1e-4)
    modes = fem.natural_modes(held(bar(section, 10.0, 60), ([0], (0, 1, 2, 3)), ([60], (1, 2))), count=3)
    first = math.pi / 200 * math.sqrt(MILD.modulus * 1e-4 / 78.5)
    assert modes.frequencies == pytest.approx(first * np.array([1, 4, 9]), rel=1e-4)
    assert modes.mass_shares() == pytest.approx([8 / math.pi**2, 0, 8 / (3 * math.pi) ** 2], abs=1e-3)
    assert modes.total_mass == pytest.approx(785)


@pytest.mark.parametrize("triangles", [False, True])
def test_a_simply_supported_plate_has_the_frequencies_of_navier(triangles):
    plate, grid = sheet(fem.ShellSection(0.01, MILD), lambda u, v: (1.5 * u, v, 0), 36, 24, triangles=triangles)
    plate = held(plate, (grid[[0, -1]], (0, 1, 2, 3)), (grid[:, [0, -1]], (0, 1, 2, 4)))
    speed = math.sqrt(MILD.modulus * 0.01**2 / (12 * 0.91 * 7850))
    exact = sorted(math.pi / 2 * speed * ((m / 1.5) ** 2 + n**2) for m in (1, 2, 3) for n in (1, 2))
    assert fem.natural_modes(plate, count=4).frequencies == pytest.approx(exact[:4], rel=0.01)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.3])
def test_a_step_load_overshoots_as_a_damped_oscillator_does(damping):
    motion = oscillator(1e3, steps=200, damping=damping, damping_frequency=1 / PERIOD)
    overshoot = math.exp(-math.pi * damping / math.sqrt(1 - damping**2))
    assert motion.movements[:, 0, 0].max() * STIFFNESS / 1e3 == pytest.approx(1 + overshoot, rel=5e-4)
    assert (motion.ending, motion.warnings) == ("arrested", ())
    assert motion.envelope.reactions[0, 0] / 1e3 == pytest.approx(-1 - overshoot, rel=5e-4)
    assert motion.energy.error < 2e-3
    assert motion.before.factorisations <= 2


@pytest.mark.parametrize("share", [0.6, 0.75, 0.9])
def test_an_elastic_plastic_oscillator_reaches_the_ductility_that_energy_gives(share):
    """Biggs (1964), section 2.7: μ = 1 / (2 (1 − F/R))."""
    motion = oscillator(share * STRENGTH, longest_duration=4 * PERIOD)
    ductility, yield_strain = 1 / (2 * (1 - share)), YIELD / MILD.modulus
    assert motion.peak.displacements[1, 0] == pytest.approx(ductility * yield_strain, rel=3e-3)
    assert motion.envelope.beams.plastic_strain[0] == pytest.approx((ductility - 1) * yield_strain, rel=0.01)
    assert motion.envelope.beams.membrane_strain[0] == pytest.approx(ductility * yield_strain, rel=3e-3)
    assert motion.ending == "arrested"


@pytest.mark.parametrize("radius", [0.0, 0.6, 1.0])
def test_the_error_is_of_second_order_in_the_time_step(radius):
    def error(steps):
        motion, rise = oscillator(1e3, steps, rise_time=PERIOD / 4, spectral_radius=radius), PERIOD / 4
        times = np.array([motion.times, np.maximum(motion.times - rise, 0)])
        exact = [1, -1] @ (times - np.sin(OMEGA * times) / OMEGA) / rise
        return np.abs(motion.movements[:, 0, 0] * STIFFNESS / 1e3 - exact).max()

    assert math.log2(error(80) / error(160)) == pytest.approx(2, abs=0.1)


def test_the_energy_balance_shows_a_step_that_is_too_long():
    """The trapezoidal rule keeps a linear structure's energy at any step."""
    assert oscillator(1e3, steps=5, periods=4, spectral_radius=0.6).energy.error > 0.05
    assert oscillator(1e3, steps=5, periods=4, spectral_radius=1).energy.error < 1e-9


def test_a_load_beyond_the_strength_is_never_arrested():
    falling = oscillator(1.05 * STRENGTH, steps=20, longest_duration=2 * PERIOD)
    assert (falling.ending, falling.times[-1]) == ("still moving", pytest.approx(2 * PERIOD))
    assert "ended before its peak" in falling.warnings[0]
    assert oscillator(3 * STRENGTH, steps=20, periods=9).ending == "displacement limit"


def test_a_pendulum_let_go_from_the_level_takes_the_time_of_the_elliptic_integral():
    """A quarter period is K(½) √(L/g). A soft spring holds it while it is level and slack."""
    rod = held(bar(fem.BeamSection(material=MILD, area=AREA, truss=True), 1.0, 1), ([0], (0, 1, 2)), ([1], (1,)))
    rod = replace(rod, springs=(fem.Spring(1, 2, 1e-3),))
    phase = fem.Phase("fall", ((force([1], [0, 0, -10 * STANDARD_GRAVITY]), 1.0),))
    stepping = fem.TimeStepping(time_step=0.005, duration=0.7)
    motion = fem.solve_dynamic(rod, [phase], stepping, masses=[0, 10], options=PERFECT)
    lowest = np.interp(1.0, -motion.movements[:, 1, 0], motion.times) - 0.005 / 2
    assert lowest == pytest.approx(1.854075 / math.sqrt(STANDARD_GRAVITY), rel=1e-3)
    assert motion.energy.kinetic.max() == pytest.approx(10 * STANDARD_GRAVITY, rel=2e-3)


def test_masses_are_those_of_the_weights_and_bad_input_is_refused():
    beam = held(bar(fem.BeamSection(material=MILD, area=AREA, truss=True), 2.0, 2), ([0, 1, 2], (0, 1, 2)))
    strain = fem_internal.RestraintForces([0, 1], [[0, 5e3, 0], [0, -5e3, 0]])
    case = fem.LoadCase((fem.BeamLoad([0, 1], (0, -STANDARD_GRAVITY, 0)), strain))
    assert fem.lumped_masses(beam, [(case, 4.0)], up=(0, 1, 0)) == pytest.approx([2, 4, 2])
    with pytest.raises(InputError, match="rests on the supports"):
        fem.natural_modes(beam)
    with pytest.raises(InputError, match="each of the 3 nodes"):
        fem.natural_modes(beam, [1.0, -1.0, 1.0])
    with pytest.raises(InputError, match="damping_frequency"):
        fem.TimeStepping(time_step=0.1, duration=1, damping=0.02)
    rod = replace(beam, supports=(fem.Support([0]), fem.Support([1, 2], (1, 2))))
    pull = fem.Phase("pull", ((force([2], [2 * STRENGTH, 0, 0]), 1.0),))
    with pytest.raises(AnalysisError, match="'pull' was not carried"):
        fem.solve_dynamic(rod, [pull, pull], fem.TimeStepping(time_step=0.1, duration=1), options=SMALL)


def calculix(folder, text):
    (folder / "job.inp").write_text(text)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True, timeout=300)
    return (folder / "job.dat").read_text()


@needs_calculix
def test_a_curved_panel_has_the_frequencies_that_calculix_finds(tmp_path):
    section = fem.ShellSection(0.01, fem.Steel())
    panel, grid = sheet(section, lambda u, v: (u, np.sin(0.8 * v), np.cos(0.8 * v)), 30, 24)
    steps = "*BOUNDARY\nENDS, 1, 3\n*STEP\n*FREQUENCY\n5\n*END STEP\n"
    listed = calculix(tmp_path, fem_internal.deck_text(panel, [], node_sets={"ENDS": grid[[0, -1]].ravel()}) + steps)
    theirs = [float(row.split()[3]) for row in re.findall(r"^ +\d+(?: +\S+E\S+){4}$", listed, re.MULTILINE)[:5]]
    ours = fem.natural_modes(held(panel, (grid[[0, -1]], (0, 1, 2))), count=5).frequencies
    assert ours == pytest.approx(theirs, rel=0.02)


def bricks(web, sets):
    """The web as one layer of bricks 10 mm thick, since CalculiX's shells diverge in this analysis."""
    count = len(web.nodes)
    points = np.vstack([web.nodes + np.array([0, side, 0]) for side in (0.005, -0.005)])
    lines = ["*NODE", *(f"{i}, {x:.9g}, {y:.9g}, {z:.9g}" for i, (x, y, z) in enumerate(points, 1))]
    corners = np.hstack([web.quads.nodes, web.quads.nodes + count]) + 1
    lines += ["*ELEMENT, TYPE=C3D8I, ELSET=WEB", *(", ".join(map(str, [i, *row])) for i, row in enumerate(corners, 1))]
    for name, nodes in sets.items():
        lines += [f"*NSET, NSET={name}", *(f"{node + 1}, {node + 1 + count}" for node in nodes)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "200e9, 0.3", "*DENSITY", "7850", "*PLASTIC", "250e6, 0"]
    return "\n".join([*lines, "2.27e9, 1", "*SOLID SECTION, ELSET=WEB, MATERIAL=STEEL", ""])


@needs_calculix
def test_a_web_that_loses_its_prop_yields_and_swings_as_in_calculix(tmp_path):
    steel = fem.Steel(yield_strength=YIELD, hardening_modulus=2e9)
    web, grid = sheet(fem.ShellSection(0.01, steel), lambda u, v: (2 * u, 0, 0.2 * v), 24, 6)
    root, end, weight, step = grid[0], grid[-1], 550.0, 5e-4
    props = len(web.nodes) + np.arange(len(end))
    propped = replace(web, nodes=np.vstack([web.nodes, web.nodes[end]]))
    gravity = fem.LoadCase((fem.Gravity((0, 0, -weight)),))
    motion = fem.solve_dynamic(
        held(propped, (root, (0, 2)), (grid, (1,)), (props, (2,))),
        [fem.Phase("weight", ((gravity, 1.0),)), fem.Phase("release", release=np.arange(len(end)))],
        fem.TimeStepping(time_step=step, duration=60 * step, rise_time=4 * step),
        ties=fem.Ties(np.column_stack([end, props]), np.tile([0.0, 0, 1], (len(end), 1))),
        options=replace(PERFECT, contact=False),
        watch=end[3:4],
    )
    # CalculiX cannot start from a jump, so its prop is a force that fades. A wrong one would not hold the tip level.
    pushes = motion.before.phases[0].steps[-1].reactions[props, 2] / 2
    sets = {"ROOT": root, "TIP": end[3:4], **{f"END{i}": [node] for i, node in enumerate(end)}}
    prop = "".join(f"END{i}, 3, {push:.8g}\n" for i, push in enumerate(pushes))
    steps = f"*AMPLITUDE, NAME=FADE\n0, 1, {4 * step}, 0\n*BOUNDARY\nROOT, 1, 1\nROOT, 3, 3\n1, 2, 2\n"
    steps += f"*STEP, NLGEOM\n*STATIC\n*CLOAD\n{prop}*DLOAD\nWEB, GRAV, {weight}, 0, 0, -1\n"
    steps += "*EL FILE\nENER\n*END STEP\n"
    steps += f"*STEP, NLGEOM, INC=999\n*DYNAMIC, DIRECT\n{step}, {60 * step}\n*CLOAD, AMPLITUDE=FADE\n{prop}"
    listed = calculix(tmp_path, bricks(web, sets) + steps + "*NODE PRINT, NSET=TIP\nU\n*END STEP\n")
    theirs = np.array([float(block.split()[-1]) for block in listed.split("displacements")[1:]])
    ours = motion.movements[1:, 0, 2]
    assert motion.envelope.quads.plastic_strain.max() > YIELD / steel.modulus
    assert ours.min() == pytest.approx(theirs.min(), rel=0.01)
    assert ours == pytest.approx(theirs, abs=0.03 * -theirs.min())
