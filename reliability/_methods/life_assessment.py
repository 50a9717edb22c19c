"""A fatigue life with every input at its median, and samples of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import FloatArray, InputError, match_name
from fracspan.core._internal import Displayed, data_frame

from .._arguments import checked
from .._life.crack_keys import CrackGrowthKeys
from .._life.crack_outline import CrackOutline
from .._life.life_steps import LifeWorking
from .._life.protocols import CrackLife, Life, LifeModel, LifeSetting, Samples
from .._life.sn_checks import CategoryThreshold, DetailChecks, category_threshold, check_details
from .._life.threshold import NO_TAIL_WARNING, abrupt_end
from .._life.today import CrackToday
from .._traffic.cycles import TrafficCycles, median_sample
from .._traffic.table import Traffic
from .detail import FatigueDetail, curve_and_loads
from .keys import Reliability

if TYPE_CHECKING:
    from fracspan.fracture import Curve, FlawAnalysis, KCurve

_MOST_CELLS = 50_000_000


@dataclass(frozen=True, repr=False)
class LifeAssessment(Displayed):
    """A life under its traffic, with every input at its median, for each of c criteria. Made by `assess_life`."""

    detail: FatigueDetail
    """The life and its traffic, as `assess_reliability`, `sn_curves` and `plan_inspections` take them."""
    medians: Samples
    """The one sample for which the figures hold."""
    cycles: FloatArray
    """To failure, shape (c,), headline first; infinite where failure never comes."""
    years: FloatArray | None
    """The same in years; None where the traffic does not say how many trucks come."""
    critical_size: FloatArray | None
    """In m, shape (c,); None for a life that follows no crack."""
    threshold: CategoryThreshold | None
    """How often the traffic exceeds the threshold of the life's category, if it names one."""
    checks: tuple[DetailChecks, ...]
    """The code checks of each detail of an S-N life, or of the category that a crack-growth life names."""
    unused_loads: tuple[str, ...]
    """The loads that play no part in a crack-growth life, and that no warning names."""
    warnings: tuple[str, ...]
    """Those of the K curve, the traffic and the life."""

    @property
    def life(self) -> Life:
        """The cycles to failure as a function of the inputs."""
        return self.detail.life

    @property
    def today(self) -> CrackToday | None:
        """K over the toughness, and the margin on the assessment diagram, at the initial size of a `CrackGrowth`."""
        return getattr(self.life, "today", None)

    @property
    def critical_crack(self) -> CrackOutline | None:
        """Where the tips of a `CrackGrowth` stand at the critical size of the headline criterion."""
        return getattr(self.life, "critical_crack", None)

    def working(self) -> LifeWorking | None:
        """The headline life of a `CrackGrowth` in a few steps that a calculator can repeat; None for other lives."""
        work = getattr(self.life, "working", None)
        return None if work is None else work()

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each criterion: its cycles, years and critical size."""
        return data_frame(self._columns())

    def growth(self) -> Any:
        """A pandas DataFrame of the cycles and years to 200 sizes, from the initial to the critical one.

        Raises
        ------
        InputError
            If the life follows no crack.
        """
        columns = growth_columns(self)
        if self.years is not None:
            columns["years"] = self.detail.traffic.years(self.medians, columns["cycles"][None])[0]
        return data_frame(columns)

    def sample_lives(self, samples: int = 10_000, *, seed: int = 0) -> Any:
        """The lives of independent samples of the detail.

        Parameters
        ----------
        samples
            How many to draw.
        seed
            The same seed and number give the same details, here and in `crack_sizes`.

        Returns
        -------
        pandas.DataFrame
            A row for each sample: the random inputs by name (in SI, but a law's constants in its own units), then
            `cycles`, `years` and `critical size [m]` under the headline criterion. Under any other criterion its label
            follows, as in ``cycles: toughness 45 MPa√m``. ``attrs["warnings"]`` holds what the samples ran into.

        Raises
        ------
        InputError
            If an argument is out of range, or the table would pass 50 million cells.
        """
        drawn = self._draw(samples, seed, 3 * len(self.cycles))
        lives = self.life.lives(drawn)
        years = None if self.years is None else self.detail.traffic.years(drawn, lives.cycles)
        columns = {name: drawn[name] for name in self.detail.variables.names}
        for place, criterion in enumerate(self.life.criteria):
            label = f": {criterion.label}" * bool(place)
            found = {f"cycles{label}": lives.cycles, f"years{label}": years}
            found[f"critical size{label} [m]"] = lives.critical_size
            columns |= {title: values[:, place] for title, values in found.items() if values is not None}
        frame = data_frame(columns)
        frame.attrs["warnings"] = lives.warnings
        return frame

    def crack_sizes(
        self, years: ArrayLike | None = None, *, cycles: ArrayLike | None = None, samples: int = 10_000, seed: int = 0
    ) -> Any:
        """The size of the crack at any ages, in independent samples of the detail.

        Parameters
        ----------
        years
            One age or several, from when the initial size holds.
        cycles
            The ages in cycles, in place of `years`.
        samples
            How many details to draw.
        seed
            The same seed and number give the same details, here and in `sample_lives`.

        Returns
        -------
        pandas.DataFrame
            A row for each sample and age: `sample`, `years` or `cycles`, `a [m]` and `failed`. A crack that has failed
            under the headline criterion keeps its critical size.

        Raises
        ------
        InputError
            If the life follows no crack, an age is negative, years are given for traffic without `adtt`, or the table
            would pass 50 million cells.
        """
        life, unit = _crack_life(self), "cycles" if years is None else "years"
        if (years is None) == (cycles is None):
            raise InputError("give the ages as either years or cycles")
        ages = _ages(unit, cycles if years is None else years)
        drawn = self._draw(samples, seed, 4 * len(ages))
        counts = ages[None] if years is None else self.detail.traffic.cycles(drawn, ages[None])
        columns = {"sample": np.repeat(np.arange(samples), len(ages)), unit: np.tile(ages, samples)}
        failed = life.lives(drawn).cycles[:, :1] <= counts
        sizes = life.size_at(drawn, np.broadcast_to(counts, failed.shape))
        return data_frame(columns | {"a [m]": sizes.ravel(), "failed": failed.ravel()})

    def _draw(self, samples: int, seed: int, cells_each: int) -> Samples:
        variables = self.detail.variables
        most = _MOST_CELLS // (cells_each + len(variables.marginals))
        if not isinstance(samples, Integral) or not 1 <= samples <= most:
            raise InputError(f"samples: must be a whole number from 1 to {most:,}, not {samples!r}")
        generator = np.random.default_rng(checked(Reliability, seed=seed).seed)
        return variables.from_normal(generator.standard_normal((samples, variables.dimension)))

    def _columns(self) -> dict[str, Any]:
        found = {"cycles": self.cycles, "years": self.years, "critical size [m]": self.critical_size}
        labels = [criterion.label for criterion in self.life.criteria]
        return {"criterion": labels} | {title: values for title, values in found.items() if values is not None}

    def _facts(self) -> dict[str, Any]:
        return {
            f"{title} at medians" if title in ("cycles", "years") else title: values[0]
            for title, values in self._columns().items()
        }


def assess_life(
    life: LifeModel,
    traffic: Traffic | TrafficCycles,
    curve: KCurve | Curve | None = None,
    *,
    loads: Mapping[str, Any] | None = None,
    flaw: FlawAnalysis | None = None,
    target_beta: float | None = None,
) -> LifeAssessment:
    """The fatigue life of a detail under traffic.

    Parameters
    ----------
    life
        Any life model, such as `CrackGrowth`, `SNModel` or `StrainBased`.
    traffic
        The stress ranges, or the load that causes them, and the number of trucks.
    curve
        K along the crack's path, or anything with a `k_curve()`, such as a handbook solution. A life needs it to grow
        a through crack, and traffic to name a load.
    loads
        The loads for which the curve was found, by name. Vehicles need them to cross a model's influence line, and a
        permanent one that the life leaves out is then named in a warning.
    flaw
        What a flaw model's `analyse` found on the same case. A life that starts from a flaw takes its K from it.
    target_beta
        The index for the allowable range of an S-N life whose checks give none; by default 3.7.

    Returns
    -------
    LifeAssessment
        The life with every input at its median, and the means to sample it. For β, pass its `detail` to
        `assess_reliability`.

    Raises
    ------
    InputError
        If the life needs a curve that is not given, or names a load or a size that the curve lacks.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> from fracspan.fracture import curve_of_factors
    >>> from fracspan.reliability import CrackGrowth, ParisLaw, Traffic, assess_reliability
    >>> curve = curve_of_factors(np.array([0.001, 0.1]), np.ones(2))
    >>> law = ParisLaw(units="m-MPa", C=stats.lognorm(0.5, scale=1e-11), m=3)
    >>> life = CrackGrowth(initial_size="1 mm", critical_size="50 mm", law=law)
    >>> found = assess_life(life, Traffic(stress_range="30 MPa", adtt=1000), curve)
    >>> round(float(found.years[0]))
    99
    >>> round(assess_reliability(found.detail, horizon_years=20).beta, 1)
    3.2
    >>> found.sample_lives(1000).columns.tolist()
    ['life.law.C', 'cycles', 'years', 'critical size [m]']
    >>> sizes = found.crack_sizes([10, 50])
    >>> (1000 * sizes.groupby("years")["a [m]"].median()).round(1).tolist()
    [1.2, 3.1]
    """
    beta = checked(Reliability, target_beta=target_beta).target_beta
    k_curve, loads = curve_and_loads(life, traffic, curve, loads)
    detail = FatigueDetail.of(life, traffic, k_curve, loads=loads, flaw=flaw)
    cycles, setting = detail.traffic, LifeSetting(detail.traffic, k_curve, detail.traffic.load)
    medians = median_sample({**cycles.variables, **detail.life.variables})
    lives = detail.life.lives(medians)
    dead, unused = _loads_left_out(life, cycles, loads)
    warnings = [*(k_curve.warnings if k_curve else ()), *(flaw.warnings if flaw else ())]
    warnings += [*cycles.warnings, *detail.life.warnings]
    if dead:
        warnings.append(
            f"Fracture is checked without the dead load {', '.join(dead)}. Name it in life.permanent_loads."
        )
    if np.isinf(lives.cycles[0, 0]) and abrupt_end(cycles) is not None:
        warnings.append(NO_TAIL_WARNING)
    return LifeAssessment(
        detail,
        medians,
        lives.cycles[0],
        cycles.years(medians, lives.cycles)[0] if cycles.has_clock else None,
        None if lives.critical_size is None else lives.critical_size[0],
        category_threshold(life, setting),
        check_details(life, cycles, setting, beta),
        unused,
        tuple(dict.fromkeys(warnings)),
    )


def growth_columns(found: LifeAssessment) -> dict[str, FloatArray]:
    """The cycles to sizes from the initial to the critical one, with every input at its median."""
    life = _crack_life(found)
    assert found.critical_size is not None
    start = float(life.initial_size(found.medians)[0])
    sizes = np.geomspace(start, max(float(found.critical_size[0]), start), 200)
    return {"a [m]": sizes, "cycles": life.cycles_to_size(found.medians, sizes)[0]}


def _crack_life(found: LifeAssessment) -> CrackLife:
    if not isinstance(found.life, CrackLife):
        raise InputError("this life follows no crack, so it has no crack size")
    return found.life


def _ages(name: str, given: Any) -> FloatArray:
    try:
        ages = np.atleast_1d(np.asarray(np.nan if hasattr(given, "units") else given, dtype=float))
    except (TypeError, ValueError):
        ages = np.zeros(0)
    if ages.ndim != 1 or not ages.size or not (np.isfinite(ages) & (ages >= 0)).all():
        raise InputError(f"{name}: must be one plain number or a list of them, finite and not negative")
    return ages


def _loads_left_out(
    life: LifeModel, traffic: TrafficCycles, loads: Mapping[str, Any]
) -> tuple[list[str], tuple[str, ...]]:
    """The dead loads that the check of fracture lacks, and the other loads that play no part."""
    if not isinstance(life, CrackGrowthKeys):
        return [], ()
    used = {match_name(name, loads) for _, name in life.named_loads()} | {traffic.load}
    unused = [name for name in loads if name not in used]
    breaks = (life.toughness or life.collapse) and life.fracture_under == "total" and life.permanent_stress is None
    # There may be two versions of the dead load, of which the life names the one that it wants.
    dead = [name for name in unused if breaks and not life.permanent_loads and getattr(loads[name], "permanent", None)]
    return dead, tuple(name for name in unused if name not in dead)
