"""k_curve.npz: the whole K curve, with what the CSV files leave out, for a later run to start from."""

from pathlib import Path

from fracspan.fracture import FaceContact, KCurve, SegmentCurve, SiteStress
from fracspan.fracture._internal import Positions, TipCurves

from ..array_file import read_arrays, write_arrays

NAME = "k_curve.npz"


def write_curve(curve: KCurve, path: Path) -> None:
    write_arrays(curve, path)


def read_curve(path: Path) -> KCurve:
    return read_arrays(path, KCurve, FaceContact, Positions, SegmentCurve, SiteStress, TipCurves)
