"""The warning of constraint-induced fracture, as it broke the girders of the Hoan Bridge."""

from itertools import combinations

import numpy as np

from .plates import BlockPlates
from .site import FlawSite
from .welds import BlockWelds

_LEAST_GAP = 0.00635
"""A quarter of an inch of plate between two weld toes lets it contract, and so yield."""


def constraint_warnings(plates: BlockPlates, welds: BlockWelds, site: FlawSite) -> tuple[str, ...]:
    """Where an attachment along the stress ends at another across it, with little or no plate between their toes."""
    normal, along, found = site.axes[2], site.axes[0], []
    on_plate = [each for each in welds.fillets if each.root is not None and each.base and each.base.plane == 0]
    for pair in combinations(on_plate, 2):
        lengthwise, crosswise = sorted(
            pair, key=lambda each: abs(each.attachment.normal @ along) if each.attachment else 0
        )
        assert lengthwise.attachment and crosswise.attachment and lengthwise.root is not None
        if abs(lengthwise.attachment.normal @ along) > 0.3 or abs(crosswise.attachment.normal @ along) < 0.7:
            continue
        first, second = (site._local(each.points) for each in (lengthwise, crosswise))
        apart = np.maximum(first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0))
        same_face = (lengthwise.points.mean(axis=0) - site.origin) @ normal - site.thickness / 2 + site.cover
        same_face *= (crosswise.points.mean(axis=0) - site.origin) @ normal - site.thickness / 2 + site.cover
        # A web that runs through past a stiffener leaves no notch across the stress.
        feet = site._local(lengthwise.root)[:, 0]
        stops = (
            feet.max() < second[:, 0].mean() + plates.tolerance or feet.min() > second[:, 0].mean() - plates.tolerance
        )
        if (
            stops
            and same_face > 0
            and apart[1] < 0
            and apart[0] < _LEAST_GAP
            and abs(second[:, 0]).min() < 5 * site.thickness
        ):
            found.append((max(apart[0], 0.0), lengthwise.attachment.part.member, crosswise.attachment.part.member))
    if not found or site.place == "edge":
        return ()
    gap, gusset, stiffener = min(found)
    return (
        f"Constraint-induced fracture: the {gusset} ends at the {stiffener} with {gap * 1e3:.1f} mm of the "
        f"{site.member} between their weld toes, less than {_LEAST_GAP * 1e3:.2f} mm (an unconfirmed limit). Steel "
        "held like this cannot yield, and may break with no fatigue crack at all, as at the Hoan Bridge. A fatigue "
        "life does not cover that: inspect it, and widen the gap.",
    )
