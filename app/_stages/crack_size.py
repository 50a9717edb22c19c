"""The one name of a crack's size in a report."""

from fracspan.fracture import KCurve

from .._display import SIZE, Display


def size_per_length(curve: KCurve) -> int:
    """The crack's size over the length a of a curve's rows, which is each tip's where there are two."""
    return 2 if curve.tips else 1


def size_text(curve: KCurve, display: Display, length: float) -> str:
    """A row's length as the crack's size."""
    return display.text(size_per_length(curve) * length, SIZE) + " from tip to tip" * bool(curve.tips)


def size_name(life: object) -> str:
    """What the size of a life's crack measures. A flaw's is its depth until it breaks through."""
    today, critical = getattr(life, "today", None), getattr(life, "critical_crack", None)
    if today is None or critical is None:
        return ""
    return ", then ".join(dict.fromkeys([today.crack.size_meaning, critical.size_meaning]))


def size_label(life: object) -> str:
    """The title of an axis of that size."""
    return ": ".join(filter(None, ["Crack size", size_name(life)]))
