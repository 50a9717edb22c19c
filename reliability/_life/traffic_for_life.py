"""Putting traffic on a K curve, as a given life model needs it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fracspan.core import InputError, match_name, suggest

from .._traffic.cycles import TrafficCycles
from .._traffic.spectrum import SpectrumSetting
from .._traffic.table import Traffic
from .crack_keys import CrackGrowthKeys
from .protocols import LifeModel
from .sn_life import SNModel

if TYPE_CHECKING:
    from fracspan.fracture import KCurve


def check_traffic(traffic: Traffic, life: LifeModel | None, loads: Mapping[str, Any]) -> None:
    """Refuse traffic that does not fit a model's loads, before the model is solved."""
    setting, spectrum = _setting(traffic, None, loads, loads), traffic.stress_range
    if spectrum is not None and hasattr(spectrum, "check"):
        try:
            spectrum.check(setting)
        except InputError as error:
            raise InputError(f"traffic.stress_range: {error}") from None
    _check_peak_load(traffic, life, setting)


def build_traffic(
    traffic: Traffic, life: LifeModel | None, curve: KCurve | None, loads: Mapping[str, Any]
) -> TrafficCycles:
    """The cycles at the detail. An S-N life takes its ranges and influence lines from the nominal stress."""
    if curve is not None and isinstance(life, SNModel):
        curve = replace(curve, site_stress=curve.site_stress | curve.nominal_stress, toe_stress={})
    setting = _setting(traffic, curve, () if curve is None else curve.loads, loads)
    _check_peak_load(traffic, life, setting)
    return traffic.build(setting)


def _setting(traffic: Traffic, curve: KCurve | None, known: Iterable[str], loads: Mapping[str, Any]) -> SpectrumSetting:
    names = list(known)
    if traffic.load is None:
        name = names[0] if len(names) == 1 and (loads or traffic.stress_range is None) else None
    elif not names:
        raise InputError(f"traffic.load: no K curve is given, so there is no load {traffic.load!r}")
    elif (name := match_name(traffic.load, names)) is None:
        raise InputError(f"traffic.load: there is no load {traffic.load!r}; {suggest(traffic.load, names)}")
    load = loads.get(name or "")
    if load is None or not hasattr(load, "axle_loads"):
        return SpectrumSetting(curve, name)
    weights, spacings = load.axle_loads()
    return SpectrumSetting(curve, name, weights, spacings, getattr(load, "factor", 1.0))


def _check_peak_load(traffic: Traffic, life: LifeModel | None, setting: SpectrumSetting) -> None:
    """An axle that only probes the influence line must not stand in for the heaviest load."""
    is_probe = getattr(traffic.stress_range, "influence_line", True) is None and len(setting.axle_weights) == 1
    if not (is_probe and isinstance(life, CrackGrowthKeys) and life.toughness):
        return
    if life.fracture_under == "traffic" or not (life.peak_load or life.peak_stress):
        raise InputError(
            "life.peak_load: traffic.load is one axle that only gives the influence line, so fracture cannot be "
            'checked under it; name the heaviest load, and leave fracture_under at "total"'
        )
