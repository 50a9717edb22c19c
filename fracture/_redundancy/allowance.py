"""The allowance for the mesh: a criterion that passes by less than the mesh may be wrong is left open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .criteria import Criterion
from .results import CheckResult

_LOCAL = ("strain", "deformation", "shear in the deck")
_MOST_NAMES = 3


@dataclass(frozen=True)
class MeshAllowance:
    """Shares by which a finer mesh may give less capacity, and more local strain."""

    capacity: float
    strain: float
    is_measured: bool = False

    def on(self, found: Criterion) -> Criterion:
        """The criterion, with the range that a finer mesh may give if that reaches past its limit."""
        if not found.passed or found.limit is None or found.advisory or not found.is_margin:
            return found
        low, high = found.bounds or (found.value, found.value)
        if found.must_be == "at least":
            widened = replace(found, bounds=(low * (1 - self.capacity), high))
        else:
            share = self.strain if any(word in found.name for word in _LOCAL) else self.capacity
            widened = replace(found, bounds=(low, high * (1 + share)))
        return found if widened.passed else widened

    def on_checks(self, checks: Sequence[CheckResult]) -> tuple[list[CheckResult], list[str]]:
        """The same for the checks that state their loads, and one warning if any criterion is left open."""
        found = [replace(c, criteria=tuple(map(self.on, c.criteria))) if c.loads else c for c in checks]
        opened = [
            f"{new.name} ({check.title}, ratio {new.usage:.2f})"
            for check, before in zip(found, checks, strict=True)
            for new, old in zip(check.criteria, before.criteria, strict=True)
            if new is not old
        ]
        if not opened:
            return found, []
        more = f" and {len(opened) - _MOST_NAMES} more" * (len(opened) > _MOST_NAMES)
        cure = "Refine the mesh" if self.is_measured else 'The check "mesh-halving" measures the allowance'
        return found, [f"A finer mesh could fail what passes here: {', '.join(opened[:_MOST_NAMES])}{more}. {cure}."]

    @property
    def note(self) -> str:
        """For the report."""
        source = "as halving the mesh showed" if self.is_measured else "an allowance, not measured on this structure"
        return (
            f"A criterion is left open if it passes by less than the mesh may be wrong: {self.capacity:.1%} on "
            f"capacities, forces and movements, and {self.strain:.0%} on strains and deck shear ({source})."
        )
