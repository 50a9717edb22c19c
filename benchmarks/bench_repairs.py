"""Stop holes and a splice on a girder, beside the K curve that they start from."""

from functools import partial

from figures import Figure, measure

from fracspan.fracture import BoltedSplice, CrackCase, RepairSetting, StopHoles

_GIRDER = {
    "type": "girder",
    "length": "6 m",
    "web": {"depth": "1000 mm", "thickness": "12 mm"},
    "flange": {"width": "300 mm", "thickness": "24 mm"},
}


def figures() -> list[Figure]:
    case = CrackCase(_GIRDER, None, {"moment": {"type": "moment", "moment": "500 kN*m"}})
    plain, curve = measure(case.k_curve)
    repairs = {
        "A stop hole in a girder's flange": StopHoles(size="60 mm", diameter="25 mm"),
        "A splice of 24 bolts there": BoltedSplice(size="60 mm", thickness="16 mm", covers="300 mm"),
    }
    setting = RepairSetting(curve=curve, case=case)
    return [
        Figure(name, measure(partial(repair.apply, setting))[0], peer="its K curve", peer_value=plain)
        for name, repair in repairs.items()
    ]
