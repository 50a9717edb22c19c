"""A reinforced slab in OpenSeesPy, in N and mm: `python opensees_slab.py < MODEL.json` prints its load factors.

The concrete has rotating cracks over Popovics' curve, with exponential softening in tension.
"""

import json
import sys

import openseespy.opensees as ops

_LAYERS = 20


def add_section(model):
    modulus, strength, tensile = model["concrete"]
    thickness, cracking = model["thickness"], tensile / modulus
    ops.uniaxialMaterial("Concrete04", 1, -strength, -0.002, -1.0, modulus, tensile, cracking + 0.02, 1e-13)
    ops.nDMaterial("OrthotropicRAConcrete", 1, 1, cracking, -0.002, 0.0, "-damageCte1", 0.0, "-damageCte2", 0.0)
    ops.nDMaterial("PlateFromPlaneStress", 2, 1, modulus / 2 * 5 / 6)
    area, depth, bar_yield = model["bars"]
    ops.uniaxialMaterial("Steel01", 2, bar_yield, 2e5, 1e-6)
    for tag, angle in ((3, 0.0), (4, 90.0)):
        ops.nDMaterial("PlateRebar", tag, 2, angle)
    step = (thickness - 2 * area) / _LAYERS
    below = round((thickness - depth) / step)
    layers = [2, step] * below + [3, area, 4, area] + [2, step] * (_LAYERS - below)
    ops.section("LayeredShell", 1, len(layers) // 2, *layers)


def main(model):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    add_section(model)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, (place, held, load) in enumerate(zip(model["nodes"], model["held"], model["loads"], strict=True), 1):
        ops.node(node, *place)
        ops.fix(node, *held)
        ops.load(node, 0.0, 0.0, load, 0.0, 0.0, 0.0)
    for tag, nodes in enumerate(model["quads"], 1):
        ops.element("ShellMITC4", tag, *(node + 1 for node in nodes), 1)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormUnbalance", 0.1 * abs(sum(model["loads"])), 200)
    ops.algorithm("KrylovNewton")
    reached = 0.0
    for deflection in model["deflections"]:
        ops.integrator("DisplacementControl", 1, 3, reached - deflection)
        ops.analysis("Static")
        if ops.analyze(1):
            return
        reached = deflection
        sys.stdout.write(f"{ops.getLoadFactor(1)}\n")


if __name__ == "__main__":
    main(json.load(sys.stdin))
