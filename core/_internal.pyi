from ._compiled import compiled
from ._customary import FOOT, INCH, KIP, KSI

__all__ = ["FOOT", "INCH", "KIP", "KSI", "compiled"]
