"""The repair "peening": an impact treatment of a weld's toe."""

from typing import Literal

from fracspan.core import InputError
from fracspan.fracture import RepairEffect, RepairSetting

from .._life.sn_life import SNModel
from .._strain.keys import Peening, WeldToe

_LADDER = ("E'", "E", "D", "C", "B", "A")
_RUNGS = {name: place for place, name in enumerate(_LADDER)} | {"C'": 3, "B'": 4}
_GAINS = {"hammer": (1, "B"), "ultrasonic": (2, "C")}


class WeldTreatment(Peening):
    """An impact treatment of the weld's toe: the strain-based life's peening, or a better category in an S-N life."""

    name: str | None = None
    """What to call it in the results. By default its type."""
    method: Literal["hammer", "ultrasonic"] | None = None
    """For an S-N life: "hammer", the default, gains one category; "ultrasonic" two, up to C (AASHTO/NSBA G14.1)."""

    def apply(self, setting: RepairSetting) -> RepairEffect:
        """The life with its weld treated. Raises `InputError` for a life that has no weld toe to treat."""
        own = {key: getattr(self, key) for key in Peening.model_fields}
        if isinstance(life := setting.life, WeldToe):
            if life.peening is not None:
                raise InputError("type: the weld is already treated by life.peening; give the treatment in one place")
            if self.method is not None:
                raise InputError("method: a strain-based life takes the treatment's stress and depth instead")
            treated = life.model_copy(update={"peening": Peening.model_construct(**own)})
            return RepairEffect(life=treated, values={"depth_m": self.depth, "after_years": self.after_years})
        if not isinstance(life, SNModel):
            raise InputError(
                'type: peening acts on a weld toe before it has cracked, in a [life] of type "strain-based" or "s-n"'
            )
        if given := [key for key, value in own.items() if value != Peening.model_fields[key].default]:
            raise InputError(f'{given[0]}: only a [life] of type "strain-based" uses it')
        if life.category not in _RUNGS or life.details or life.own_line:
            raise InputError("type: peening needs a life with one category, from A to E', and no line of your own")
        steps, best = _GAINS[method := self.method or "hammer"]
        rung = min(_RUNGS[life.category] + steps, _RUNGS[best])
        category = _LADDER[rung] if rung > _RUNGS[life.category] else life.category
        return RepairEffect(
            life=life.model_copy(update={"category": category}),
            values={"method": method, "category_before": life.category, "category": category},
            assumptions=(
                f"Peening ({method}) takes category {life.category} to {category}, by a rule that was seen at second "
                "hand and is unconfirmed. It is done under dead load, on a toe with no crack and no damage.",
            ),
        )
