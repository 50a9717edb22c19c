"""Specimens in which a crack finds its own path. Sizes are in millimetres."""

import numpy as np

from fracspan.fracture import CrackCase

PULL = {"pull": {"type": "stress", "membrane": "100 MPa"}}
QUICK = {"check_step": False}


def mm(*values):
    return [f"{value} mm" for value in values]


def point(x, y, z=0):
    return dict(zip("xyz", mm(x, y, z), strict=True))


def geometry(folder, script, thickness, sets, supports, **keys):
    file = folder / "specimen.geo"
    file.write_text(f'SetFactory("OpenCASCADE");\n{script}\nPhysical Surface("plate") = Surface{{:}};\n')
    keys |= {"units": "mm", "run_script": True, "thickness": f"{thickness} mm", "sets": sets, "supports": supports}
    return {"type": "mesh", "file": file, **keys}


def in_plane(*held):
    return [{"set": "plate", "fix": ["z"]}, *({"set": name, "fix": list(axes)} for name, axes in held)]


def three_holes(folder, notch, side=1, **crack):
    """Wagner's (2018) compact specimen, or its mirror image. Each pin bears on the outer sixth of its hole."""
    script = f"""Rectangle(1) = {{-10, -24, 0, 50, 48}};
        Disk(2) = {{0, 11, 0, 5}}; Disk(3) = {{0, -11, 0, 5}};
        Disk(4) = {{18, {10 * side}, 0, 4}}; Disk(5) = {{30, 0, 0, 2}}; Disk(6) = {{25, {-10 * side}, 0, 4}};
        BooleanDifference(7) = {{ Surface{{1}}; Delete; }}{{ Surface{{2:6}}; Delete; }};
        x = 5 * Sin(Pi / 6); y = 11 + 5 * Cos(Pi / 6);
        Point(101) = {{-x, y, 0}}; Point(102) = {{x, y, 0}}; Point(103) = {{-x, -y, 0}}; Point(104) = {{x, -y, 0}};
        BooleanFragments{{ Surface{{7}}; Delete; }}{{ Point{{101:104}}; Delete; }}
        Physical Curve("upper") = Curve In BoundingBox{{-3, 15, -1, 3, 17, 1}};
        Physical Curve("lower") = Curve In BoundingBox{{-3, -17, -1, 3, -15, 1}};"""
    model = geometry(folder, script, 3, {"a": point(40, -24), "b": point(40, 24)}, in_plane(("a", "xy"), ("b", "x")))
    pins = {"type": "set", "set": "upper", "force": ["0 kN", "1 kN", "0 kN"]}
    pins["also"] = [{"set": "lower", "force": ["0 kN", "-1 kN", "0 kN"]}]
    path = [{"points": [mm(-10, side * notch, 0), mm(8, side * notch, 0)]}]
    return CrackCase(model, {"path": path, "grow": QUICK} | crack, {"pins": pins})


def millimetres(found, line=0):
    return 1000 * np.asarray(found.lines[line].points)
