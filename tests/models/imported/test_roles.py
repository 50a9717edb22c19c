"""After fracture a member counts by what it does, and a load by whether it stays; never by their names."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from deck_samples import STEEL, build, point, step
from redundancy_studies import BRIDGE, assess, site_of, tables, trials_of

from fracspan import fem
from fracspan.core import InputError
from fracspan.fracture._redundancy.checks.aashto import cross_slope
from fracspan.fracture._redundancy.checks.ratios import first_yield
from fracspan.fracture._redundancy.nonlinear import _slab_warnings
from fracspan.fracture._redundancy.roles import shell_roles
from fracspan.fracture._redundancy.sharing import cross_section
from fracspan.fracture._redundancy.vibration import site_masses

PLAIN = {name: name for name in ("bottom_flange", "top_flange", "web", "stiffener", "rib", "gusset", "slab")}
SHORT = dict(zip(PLAIN, ("BF", "TF", "W", "S", "R", "G", "D"), strict=True))
MISLEADING = dict(zip(PLAIN, ("stiffener", "rib", "flange", "web", "top_flange", "web2", "flange2"), strict=True))
ALONG, UP = range(0, 6001, 250), range(0, 801, 200)
WEIGHT = ("*DLOAD", "EALL, GRAV, 9810., 0., 0., -1.")
CONCRETE = {"set": "slab", "concrete": {}}
BARS = [{"direction": "longitudinal", "bar": "#5", "spacing": "200 mm", "depth": "30 mm"}]


def girder(folder, names=PLAIN, *, slab=False, turned=False, steps="", **model):
    """A girder whose top flange yields first, with stiffeners, a rib and a gusset. `turned` makes y the way up."""
    plates = {
        "bottom_flange": (30, [(ALONG, (-150, 0, 150), (0,))]),
        "top_flange": (15, [(ALONG, (-100, 0, 100), (800,))]),
        "web": (10, [(ALONG, (0,), UP)]),
        "stiffener": (10, [((x,), (0, 100), UP[1:]) for x in (0, 2000, 4000, 6000)]),
        "rib": (8, [(ALONG, (-80, 0), (600,))]),
        "gusset": (8, [((1000, 1250, 1500), (150, 300), (0,))]),
    } | ({"slab": (100, [(ALONG, (-500, -100), (800,)), (ALONG[::-1], (100, 500), (800,))])} if slab else {})
    nodes, lines, count = {}, [], 0
    for member, (thickness, grids) in plates.items():
        lines.append(f"*ELEMENT, TYPE=S4, ELSET={names[member]}")
        for grid in grids:
            places = np.stack(np.meshgrid(*grid, indexing="ij"), axis=-1).squeeze()
            for i, j in np.ndindex(len(places) - 1, places.shape[1] - 1):
                corners = [tuple(places[a, b]) for a, b in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))]
                count += 1
                lines.append(", ".join(map(str, [count, *(nodes.setdefault(c, len(nodes) + 1) for c in corners)])))
        lines.append(f"*SHELL SECTION, ELSET={names[member]}, MATERIAL=STEEL\n{thickness}.")

    def turn(x, y, z):
        return (x, z, None if y is None else -y) if turned else (x, y, z)

    listed = [", ".join(map(str, [label, *turn(*place)])) for place, label in nodes.items()]
    everything = f"*ELSET, ELSET=EALL, GENERATE\n1, {count}"
    (folder / "g.inp").write_text("\n".join(["*NODE", *listed, *lines, everything, STEEL + steps]))
    model = {
        "type": "mesh",
        "file": str(folder / "g.inp"),
        "units": "mm-N",
        "steel": {"yield_strength": "300 MPa"},
        "sets": {"left": {"x": "0 m"}, "right": {"x": "6 m"}},
        "supports": [
            {"set": "left", "fix": ["y", "z"]},
            {"set": "right", "fix": ["y", "z"]},
            {"set": "pin", "fix": "x"},
        ],
    } | model
    model["sets"]["pin"] = dict(zip("xyz", point(0, 0, 0), strict=True))
    corners = [point(*turn(3000, y, z)) for y, z in ((-150, 0), (150, 0), (0, 0), (0, 400))]
    ends = [
        {"set": name, "moment": [f"{m} kN*m" for m in turn(0, s * 100, 0)]} for name, s in (("left", 1), ("right", -1))
    ]
    loads = {"live": {"type": "set", **ends[0], "also": ends[1:]}}
    loads["own"] = {"type": "gravity", "direction": turn(0, 0, -1), "factor": 1e-3}
    crack = {"path": [{"points": pair} for pair in list(pairwise(corners))[::2]]}
    return tables({"model": model, "crack": crack, "loads": loads}, type="nonlinear", tip_halvings=0)


def roles_of(site):
    members = np.array(site.gauge.names)[site.gauge.members[: len(site.shell_roles.roles)]]
    return {member: set(site.shell_roles.roles[members == member]) for member in set(members.tolist())}


def test_first_yield_is_that_of_beam_theory_whatever_the_names_or_the_way_up(tmp_path):
    areas, heights = np.array([9000, 3000, 8000, 640]), np.array([0, 800, 400, 600])
    centroid = np.average(heights, weights=areas)
    by_hand = 300 * (areas @ (heights - centroid) ** 2 + 8000 * 800**2 / 12) / (800 - centroid) / 100e6
    wanted = ["flange", "flange", "web", "stiffener", "stiffener", "attachment"]
    factors = []
    for names, turned in ((PLAIN, False), (SHORT, False), (MISLEADING, False), (SHORT, True)):
        site = site_of(girder(tmp_path, names, turned=turned), None)
        assert roles_of(site) == {name.upper(): {role} for name, role in zip(names.values(), wanted, strict=False)}
        factor, member = first_yield(site, "live")
        assert member == names["top_flange"].upper()
        factors.append(factor)
    assert factors == pytest.approx([factors[0]] * 4, rel=1e-6)
    assert factors[0] == pytest.approx(by_hand, rel=0.05)


def test_one_set_for_all_the_plates_changes_no_role(tmp_path):
    apart = site_of(girder(tmp_path))
    together = site_of(girder(tmp_path, sections=[{"set": "EALL", "steel": {}}]))
    assert together.gauge.names == ("EALL",)
    differing = apart.shell_roles.roles != together.shell_roles.roles
    assert set(apart.shell_roles.roles[differing]) <= {"attachment"}
    assert "flange: part of EALL" in together.shell_roles.assumptions[0]


def test_a_stated_role_overrules_the_shape_and_is_not_reported_as_inferred(tmp_path):
    site = site_of(girder(tmp_path, SHORT, sections=[{"set": "TF", "role": "attachment"}]))
    assert first_yield(site, "live")[1] == "BF"
    assert "flange: BF; web: W; stiffener: S, R; attachment: G." in site.shell_roles.assumptions[0]


def test_a_bridge_that_states_no_roles_gets_those_of_its_girders():
    site = site_of(tables(BRIDGE, type="screening"))
    parts = tuple(replace(part, role="") for part in site.structure.parts)
    found = shell_roles(replace(site.cut, structure=replace(site.structure, parts=parts)), site.span, np.eye(3)[2])
    members = np.array(site.gauge.names)[site.gauge.members[: len(found.roles)]]
    for role in ("flange", "web"):
        assert set(members[found.roles == role]) == {name for name in members if "girder" in name and role in name}
    assert set(members[found.roles == "deck"]) == {"deck"}


def test_weight_and_what_is_marked_permanent_are_dead_and_the_rest_is_named(tmp_path):
    study = girder(tmp_path)
    study["loads"] |= {"rail": study["loads"]["live"] | {"permanent": True}, "wind": study["loads"]["live"]}
    study["redundancy"]["type"] = "screening"
    found = assess(study, None)
    assert found.dead == ("own", "rail")
    assert any("does not use: 'wind'." in note for note in found.assumptions)
    assert any("roles were inferred" in note for note in found.assumptions)
    study["loads"]["own"]["permanent"] = study["loads"]["rail"]["permanent"] = False
    assert "no dead load, and leaves out 'own', 'rail', 'wind'" in site_of(study, None).warnings[0]


def test_a_decks_own_gravity_is_dead_load_and_never_live_without_a_word(tmp_path):
    study = girder(tmp_path, steps=step(*WEIGHT) + step("*CLOAD", "30, 3, -1000."))
    study["loads"] = {"first": {"type": "file", "step": 1}, "live": {"type": "file", "step": 2, "minus": 1}}
    site = site_of(study, None)
    assert (site.dead, site.warnings) == (("first",), ())
    del study["loads"]["live"]["minus"]
    study["loads"]["own"] = {"type": "gravity"}
    warnings = " ".join(site_of(study, None).warnings)
    assert "'live' holds the structure's own weight" in warnings and "counts more than once" in warnings


def test_bars_lie_under_the_top_whichever_way_the_shells_face(tmp_path):
    site = trials_of(girder(tmp_path, slab=True, sections=[CONCRETE | {"reinforcement": BARS}])).site
    slab = site.structure.quads.take(site.concrete[: len(site.structure.quads)])
    corners = site.structure.nodes[slab.nodes]
    sides = np.sign(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, 2])
    assert set(sides) == {1, -1}
    for side, part in zip(sides, slab.parts, strict=True):
        (bars,) = site.structure.parts[part].section.rebar
        assert (bars.area, side * bars.z, *bars.direction) == pytest.approx((1e-3, 0.02, 1, 0, 0), rel=1e-3)
    assert not _slab_warnings(site)
    assert "slab has no bars" in _slab_warnings(site_of(girder(tmp_path, slab=True, sections=[CONCRETE])))[0]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"sections": [{"set": "top_flange", "reinforcement": [BARS[0] | {"depth": "5 mm"}]}]}, "needs concrete"),
        ({"sections": [CONCRETE | {"reinforcement": [BARS[0] | {"depth": "0.1 m"}]}]}, "less than the slab's"),
        ({"sections": [CONCRETE | {"reinforcement": BARS, "up": [0, 1, 0]}]}, "stand upright"),
        ({"units": "m-N"}, "6000 m long.*check model.units"),
        ({"units": "mm-kN"}, "unlike steel"),
        ({"sections": [{"set": "web", "thickness": "10 m"}]}, "steel 10 m thick"),
    ],
)
def test_what_cannot_be_built_is_refused(model, message, tmp_path):
    study = girder(tmp_path, slab=True, **model)
    del study["model"]["type"]
    with pytest.raises(InputError, match=message):
        build(study["model"], study["crack"])


def test_renaming_every_member_moves_no_result_of_a_screening(tmp_path):
    results = []
    for names in (PLAIN, SHORT, MISLEADING):
        study = girder(tmp_path, names)
        found = assess(study | {"redundancy": study["redundancy"] | {"type": "screening"}}, None)
        ratios = {member.member: member.ratio for member in found.members}
        results.append([found.deflection, *(ratios[name.upper()] for name in list(names.values())[:-1])])
    assert results[1:] == [pytest.approx(results[0], rel=1e-9)] * 2


def test_gravity_on_a_part_of_a_deck_is_never_live_without_a_word(tmp_path):
    study = girder(tmp_path, steps=step("*DLOAD", "1, GRAV, 9810., 0, 0, -1", "*CLOAD", "30, 3, -1000."))
    study["loads"] = {"live": {"type": "file"}}
    assert "'live' holds part of the structure's own weight" in " ".join(site_of(study, None).warnings)


@pytest.mark.parametrize("turned", [False, True])
def test_cross_slope_and_the_moments_of_load_paths_go_by_the_way_up(tmp_path, turned):
    site = site_of(girder(tmp_path, slab=True, turned=turned, sections=[CONCRETE]), None)
    up, across = np.eye(3)[[1, 2] if turned else [2, 1]]
    change = np.pad(0.03 * np.outer(site.structure.nodes @ across, up), ((0, 0), (0, 3)))
    assert cross_slope(site, change) == pytest.approx(0.03)
    section = cross_section(site)
    assert abs(section.axis @ across) == pytest.approx(1)
    assert site.structure.nodes[section.pivot] @ up == pytest.approx(0.8)


@pytest.mark.parametrize("down", [1, -1])
def test_up_is_against_the_dead_load_so_masses_are_positive(tmp_path, down):
    study = girder(tmp_path)
    study["loads"]["own"] |= {"direction": (0, 0, down), "factor": 1.0}
    site = site_of(study, None)
    assert site.up.tolist() == [0, 0, -down]
    assert site_masses(site, {"own": 1.0})[0].sum() == pytest.approx(fem.lumped_masses(site.structure).sum())
