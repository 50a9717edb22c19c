"""The failure assessment diagram: fracture and plastic collapse of the cracked plate together."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import FloatArray, Length, Number, Parameters, PositiveStress, UncertainStress

from .working import WorkingLine

_UNBEARABLE = 1e-6  # the least height of the diagram, which makes the toughness needed enormous but finite


class PlasticCollapse(Parameters):
    """Plastic collapse by BS 7910's option 1 failure assessment diagram, for the plate in which the crack starts."""

    yield_strength: UncertainStress
    """The yield strength."""
    tensile_strength: PositiveStress
    """The tensile strength at the mean yield strength. Their ratio is kept in every sample."""
    elastic_modulus: PositiveStress = 200e9
    """The modulus, which shapes the diagram's knee."""
    width: Length | None = None
    """The width of the plate, where the K curve does not give it."""
    restrained: bool = False
    """Whether the rest of the structure stops an edge-cracked plate from rotating in its plane."""
    yield_plateau: bool = True
    """Whether the steel has a yield plateau, as bridge steels do. The diagram then drops at L_r = 1, to half the
    height of the smooth one or less. That form is unconfirmed."""
    plateau_strain: Annotated[Number, Field(ge=0, le=0.1)] | None = None
    """The length of that plateau. By default it is the unconfirmed 0.0375 (1 − σ_y / 1000 MPa)."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.tensile_strength <= self.yield_strength.mean:
            raise ValueError("tensile_strength must exceed yield_strength")
        if self.plateau_strain is not None and not self.yield_plateau:
            raise ValueError("plateau_strain needs yield_plateau")
        return self

    @property
    def cut_off(self) -> float:
        """The load ratio L_r at collapse: the flow stress over the yield strength."""
        return (1 + self.tensile_strength / self.yield_strength.mean) / 2

    @property
    def _knee(self) -> float:
        return min(0.001 * self.elastic_modulus / self.yield_strength.mean, 0.6)

    @property
    def _hardening(self) -> float:
        return 0.3 * (1 - self.yield_strength.mean / self.tensile_strength)

    @property
    def _plateau(self) -> float:
        usual = max(0.0375 * (1 - self.yield_strength.mean / 1e9), 0.0)
        return usual if self.plateau_strain is None else self.plateau_strain

    @property
    def _strain_ratio(self) -> float:
        """The strain at the plateau's end over that at its start."""
        return 1 + self.elastic_modulus * self._plateau / self.yield_strength.mean

    def diagram(self, load_ratio: FloatArray, *, yielded: bool | None = None) -> FloatArray:
        """The allowed K_r at load ratios L_r, without the cut-off.

        Parameters
        ----------
        load_ratio
            The reference stress over the yield strength.
        yielded
            Keeps to the branch above or below a plateau's drop at any L_r, so that either can be interpolated.
        """
        elastic = np.minimum(load_ratio, 1)
        hardened = np.maximum(load_ratio, 1) ** ((self._hardening - 1) / (2 * self._hardening))
        if not self.yield_plateau:
            return np.asarray((0.3 + 0.7 * np.exp(-self._knee * elastic**6)) / np.sqrt(1 + elastic**2 / 2) * hardened)
        dropped = hardened / np.sqrt(self._strain_ratio + 1 / (2 * self._strain_ratio))
        return np.where(load_ratio >= 1 if yielded is None else yielded, dropped, 1 / np.sqrt(1 + load_ratio**2 / 2))

    def interaction(self, total: FloatArray, primary: FloatArray, load_ratio: FloatArray) -> FloatArray:
        """ρ, which residual stress adds to K_r, from K with and without that stress."""
        secondary = np.minimum(np.maximum(total - primary, 0) * load_ratio / np.maximum(primary, 1), 5.2)
        most = 0.1 * secondary**0.714 - 0.007 * secondary**2 + 3e-5 * secondary**5
        return np.asarray(most * np.clip(4 * (1.05 - load_ratio), 0, 1))

    def toughness_needed(
        self, total: FloatArray, primary: FloatArray, load_ratio: FloatArray, *, yielded: bool | None = None
    ) -> FloatArray:
        """The toughness that puts a crack on the diagram, from its K with and without residual stress."""
        height = self.diagram(load_ratio, yielded=yielded) - self.interaction(total, primary, load_ratio)
        return np.asarray(total / np.maximum(height, _UNBEARABLE))

    def working(self, load_ratio: float) -> tuple[WorkingLine, ...]:
        """The hand calculation of the diagram at one load ratio, and of its drop and its cut-off."""
        strength, (at_yield, height) = self.yield_strength.mean, self.diagram(np.array([1, load_ratio])).tolist()
        values: tuple[float, ...] = strength, self.tensile_strength, strength, self.cut_off
        template = "({:stress} + {:stress}) / (2 × {:stress}) = {}"
        lines = [WorkingLine("Cut-off", "L_r,max = (σ_y + σ_u) / (2 σ_y)", template, values)]
        recalled = "the diagram with a yield plateau (life.collapse.plateau_strain or yield_plateau changes it)"
        recalled *= self.yield_plateau
        if self.yield_plateau:
            formula = "f(1) = (λ + 1 / (2 λ))^−½, with λ = 1 + E ε / σ_y"
            values = self.elastic_modulus, self._plateau, strength, self._strain_ratio, at_yield
            template = "λ = 1 + {:stress} × {} / {:stress} = {}; f(1) = {}"
            lines.append(WorkingLine("Drop at yield", formula, template, values, recalled))
        if load_ratio >= self.cut_off:
            formula, template, values = "0 beyond the cut-off", "0", ()
        elif load_ratio >= 1:
            formula, template = "f(1) L_r^((N − 1) / (2 N))", "{0} × {1}^(({2} − 1) / (2 × {2})) = {3}"
            values = at_yield, load_ratio, self._hardening, height
        elif self.yield_plateau:
            formula, template, values = "(1 + L_r² / 2)^−½", "(1 + {}² / 2)^−½ = {}", (load_ratio, height)
        else:
            formula = "(1 + L_r² / 2)^−½ [0.3 + 0.7 exp(−μ L_r⁶)]"
            template, values = (
                "(1 + {0}² / 2)^−½ × [0.3 + 0.7 exp(−{1} × {0}⁶)] = {2}",
                (load_ratio, self._knee, height),
            )
        return (*lines, WorkingLine("Allowed K_r", f"f(L_r) = {formula}", template, values, recalled))


def section_stress(membrane: FloatArray, bending: FloatArray) -> FloatArray:
    """The uniform stress that is as near to collapse as these two together. Compression counts as none."""
    return np.asarray((np.abs(bending) + np.sqrt(bending**2 + 9 * np.maximum(membrane, 0) ** 2)) / 3)


def strength_left(cracked_share: FloatArray, *, rotates: bool) -> FloatArray:
    """The limit load of a strip with a through crack, over that of the whole strip."""
    share = np.minimum(cracked_share, 1 - _UNBEARABLE)
    return np.hypot(share, 1 - share) - share if rotates else 1 - share


def share_at_collapse(usage: FloatArray, *, rotates: bool) -> FloatArray:
    """The inverse of `strength_left`."""
    usage = np.minimum(usage, 1)
    return 1 + usage - np.sqrt(2 * usage * (1 + usage)) if rotates else 1 - usage
