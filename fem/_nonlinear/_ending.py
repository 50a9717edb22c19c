"""Reading a traced path: has it shown that the structure can carry no more?"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray

from ._problem import NonlinearOptions
from ._results import Ending

_STRETCH = 1.5  # growth of the displacement over which a plateau must hold
_LEAST_DROP = 0.01  # well clear of the error in a converged factor
_LAST_DROP = 0.05


def find_collapse(
    travels: FloatArray, factors: FloatArray, least_scale: float, options: NonlinearOptions, *, last_chance: bool
) -> tuple[Ending, str] | None:
    """A limit point or a plateau with its evidence, if the converged steps show one.

    `travels` include what earlier phases moved the structure, and changes of the factor are measured against at least
    `least_scale`, so that one brace snapping in a small phase is no collapse. A small drop counts only once the
    displacement has doubled with no recovery in sight, or if the path cannot be followed further (`last_chance`).
    """
    top = int(np.argmax(factors))
    peak, beyond = factors[top], len(factors) - 1 - top
    scale = max(peak, least_scale)
    if scale <= 0 or travels[top] <= 0:
        return None
    drop, growth = (peak - factors[-1]) / scale, travels[-1] / travels[top]
    earlier = np.interp(travels[-1] / _STRETCH, travels, factors)
    recovering = factors[-1] + _STRETCH * (factors[-1] - min(earlier, factors[top:].min())) > peak
    if beyond >= 2 and (
        (drop >= options.peak_drop and growth >= 1 + options.peak_stretch)
        or (drop >= _LEAST_DROP and growth >= 2 and not recovering)
        or (drop >= _LAST_DROP and last_chance)
    ):
        return "limit point", (
            f"The factor peaked at {peak:.4g} and fell to {factors[-1]:.4g} over {beyond} further converged steps, "
            f"while the displacement grew by {growth - 1:.0%}."
        )
    within = factors[travels > travels[-1] / _STRETCH]
    level = np.append(within, earlier)
    if 2 <= len(within) < len(factors) and np.ptp(level) < options.plateau_gain * scale:
        return "plateau", (
            f"The factor stayed between {level.min():.4g} and {level.max():.4g} over {len(within)} converged steps, "
            f"while the displacement grew by {_STRETCH - 1:.0%}."
        )
    return None
