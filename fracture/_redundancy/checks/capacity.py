"""The runs to collapse, asked for by themselves."""

from typing import ClassVar

from pydantic import StrictBool

from fracspan.core import Parameters

from ..criteria import Criterion
from ..results import CheckResult
from ..trials import Trials

TITLE = "Capacity once broken"


class CollapseCapacity(Parameters):
    """The live load raised to collapse. Without a check that needs them, these long runs are not made."""

    needs_capacity: ClassVar[bool] = True
    intact: StrictBool = True
    """Whether the intact structure is loaded to collapse too."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Set the factor that the broken structure carries against the table's `least_capacity_factor`."""
        criteria = [trials.stands(trials.capacity(damaged=True))]
        if self.intact:
            whole = trials.capacity(damaged=False)
            name, member = "live-load factor carried intact", whole.limiting_member
            criteria.append(Criterion(name, whole.usable_factor, None, member=member, place=whole.limiting_place))
        return CheckResult(TITLE, tuple(criteria), loads=trials.collapse_loads())
