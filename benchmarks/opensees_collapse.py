"""A shell-and-beam structure solved by OpenSeesPy, with yielding steel.

It runs in a process of its own, so that a time limit can be kept:

    python benchmarks/opensees_collapse.py MODEL.json CURVE.csv

`describe` writes the model. Each line of the curve is a live-load factor, a deflection and the seconds so far.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

from fracspan import fem

_MEGA = 1e6  # OpenSees has absolute tolerances that stresses in pascals cannot meet


def describe(structure: fem.Structure, dead, live, watched: int, last_factor: float, step: float, large: bool) -> str:
    """The structure, its nodal loads, and a node to watch as the live load rises in steps of `step`, as JSON."""
    if structure.couplings or structure.equations or structure.springs:
        raise ValueError("only rigid links are passed on to OpenSees")
    if structure.beams.offsets is not None and structure.beams.offsets.any():
        raise ValueError("beam offsets are not passed on to OpenSees")
    sections = []
    for part in structure.parts:
        section, material = part.section, part.section.material
        sections.append(
            {
                "modulus": material.modulus / _MEGA,
                "poisson": material.poisson,
                "yield": (getattr(material, "yield_strength", None) or 0) / _MEGA,
                "hardening": getattr(material, "hardening_modulus", 0.0) / _MEGA,
                "thickness": getattr(section, "thickness", None),
                "rectangles": getattr(section, "rectangles", None),
                "torsion": getattr(section, "torsion", None),
            }
        )
    beams = structure.beams
    along = np.diff(structure.nodes[beams.nodes], axis=1)[:, 0]
    return json.dumps(
        {
            "nodes": structure.nodes,
            "sections": sections,
            "shells": [
                [*row, part]
                for s in (structure.quads, structure.triangles)
                for row, part in zip(s.nodes, s.parts, strict=True)
            ],
            "beams": list(zip(beams.nodes, beams.parts, np.cross(along, beams.y_axes), strict=True)),
            "links": [pair for links in structure.links for pair in zip(links.masters, links.slaves, strict=True)],
            "supports": [[node, support.dofs] for support in structure.supports for node in support.nodes],
            "loads": [dead / _MEGA, live / _MEGA],
            "watched": watched,
            "last_factor": last_factor,
            "step": step,
            "large": large,
        },
        default=lambda value: value.tolist(),
    )


def _add_section(ops, tag: int, section: dict) -> None:
    modulus, poisson, strength = section["modulus"], section["poisson"], section["yield"]
    shear = modulus / (2 + 2 * poisson)
    plastic = modulus * section["hardening"] / (modulus - section["hardening"])
    if section["thickness"] is None:
        ops.uniaxialMaterial("Hardening", tag, modulus, strength, plastic, 0.0)
        ops.section("Fiber", tag, "-GJ", shear * section["torsion"])
        for y, z, width, height in section["rectangles"]:
            counts = [10 if size > max(width, height) / 3 else 4 for size in (width, height)]
            ops.patch("rect", tag, *counts, y - width / 2, z - height / 2, y + width / 2, z + height / 2)
        ops.beamIntegration("Lobatto", tag, tag, 5)
    elif not strength:
        ops.section("ElasticMembranePlateSection", tag, modulus, poisson, section["thickness"], 0.0)
    else:
        ops.nDMaterial("J2PlateFibre", tag, modulus, poisson, strength, plastic, 0.0)
        ops.section("PlateFiber", tag, tag, section["thickness"])


def _build(ops, model: dict) -> None:
    frame, options = ("Corotational", ["-corotational"]) if model["large"] else ("Linear", [])
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, place in enumerate(model["nodes"], 1):
        ops.node(node, *place)
    for tag, section in enumerate(model["sections"], 1):
        _add_section(ops, tag, section)
    # Only ASDShellQ4 has large rotations, but it does not converge once the connection plates have yielded far.
    quad = "ASDShellQ4" if model["large"] else "ShellMITC4"
    for tag, (*nodes, part) in enumerate(model["shells"], 1):
        kind = quad if len(nodes) == 4 else "ASDShellT3"
        ops.element(kind, tag, *(node + 1 for node in nodes), part + 1, *options)
    for tag, (nodes, part, z_axis) in enumerate(model["beams"], len(model["shells"]) + 1):
        ops.geomTransf(frame, tag, *z_axis)
        ops.element("forceBeamColumn", tag, nodes[0] + 1, nodes[1] + 1, tag, part + 1, "-iter", 30, 1e-12)
    # Its own rigid links neither swing nor converge beside corotational elements, so these are very stiff beams.
    for tag, (master, slave) in enumerate(model["links"], len(model["shells"]) + len(model["beams"]) + 1):
        arm = np.subtract(model["nodes"][slave], model["nodes"][master])
        ops.geomTransf(frame, tag, *np.eye(3)[np.argmin(np.abs(arm))].tolist())
        length = float(np.linalg.norm(arm))  # a short one of the same section would be too stiff to converge
        area, moment = min(2 * length, 1.0), min(length * (length**2 / 2 + 1e-3), 0.1)
        ops.element("elasticBeamColumn", tag, master + 1, slave + 1, area, 2e5, 8e4, moment, moment, moment, tag)
    for node, dofs in model["supports"]:
        ops.fix(node + 1, *(int(dof in dofs) for dof in range(6)))
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("Mumps")


def _load(ops, tag: int, forces: list) -> None:
    ops.timeSeries("Linear", tag)
    ops.pattern("Plain", tag, tag)
    for node, force in enumerate(forces, 1):
        if any(force):
            ops.load(node, *force)


def _solve(model: dict, curve: Path) -> None:
    import openseespy.opensees as ops

    start, watched = time.perf_counter(), model["watched"] + 1
    _build(ops, model)
    dead, live = model["loads"]
    # OpenSees converges slowly at the end, so it is allowed twenty times the out-of-balance force that fracspan is.
    ops.test("NormUnbalance", 1e-3 * abs(sum(force[2] for force in dead)), 25)
    ops.algorithm("KrylovNewton")
    _load(ops, 1, dead)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1):
        sys.exit("OpenSees found no equilibrium under the dead load")
    ops.loadConst("-time", 0.0)
    _load(ops, 2, live)
    ops.integrator("LoadControl", model["step"])
    with curve.open("w") as out:
        while True:
            print(ops.getTime(), -ops.nodeDisp(watched, 3), time.perf_counter() - start, sep=",", file=out, flush=True)
            # Its corotational elements do not recover from a failed step, so none is tried again.
            if ops.getTime() >= model["last_factor"] - 1e-9 or ops.analyze(1):
                return


if __name__ == "__main__":
    _solve(json.loads(Path(sys.argv[1]).read_text()), Path(sys.argv[2]))
