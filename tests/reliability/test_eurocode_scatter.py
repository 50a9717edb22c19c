"""The scatter of a Eurocode category reaches its cut-off."""

import math

import pytest

import fracspan
from fracspan.reliability import FatigueDetail, SNModel, Traffic, assess_reliability


def test_a_range_just_below_the_cut_off_fails_the_details_whose_cut_off_is_lower():
    life = SNModel(code="eurocode", category="71", miner_sum=1.0)
    detail = FatigueDetail.of(life, Traffic(stress_range="22 MPa", adtt=100_000))
    # In 100 years every detail that takes damage fails. Strength in stress scatters by a third of 0.2 in log10.
    beta = math.log10(71 * 0.4047 / 22) / (0.2 / 3)
    assert assess_reliability(detail, horizon_years=100).beta == pytest.approx(beta, abs=0.03)


@pytest.mark.parametrize(("moment", "adtt"), [("90 kN*m", 100_000), ("160 kN*m", 300)])
def test_a_register_agrees_with_sampling_below_the_cut_off_and_above_it(moment, adtt):
    plates = {"web": {"depth": "600 mm", "thickness": "10 mm"}, "flange": {"width": "250 mm", "thickness": "20 mm"}}
    life = {"type": "s-n", "code": "eurocode", "category": "71", "miner_sum": 1.0}
    detail = {"name": "toe", "position": "2 m", "at": "bottom-flange", "category": "71"}
    study = {
        "model": {"type": "girder", "length": "4 m", **plates},
        "loads": {"bend": {"type": "moment", "moment": moment}},
        "traffic": {"load": "bend", "adtt": adtt},
        "life": life,
        "reliability": {"horizon_years": 100},
        "register": {"details": [detail], "from_model": False, "k_curves": 0},
    }
    (found,) = fracspan.run(study).register.details
    sampled = assess_reliability(
        FatigueDetail.of(
            SNModel(code="eurocode", category="71", miner_sum=1.0), Traffic(stress_range=found.stress.range, adtt=adtt)
        ),
        horizon_years=100,
    )
    assert 0.3 < sampled.beta < 5
    assert sampled.beta - 0.25 < found.beta < sampled.beta + 0.03  # by a step of the strengths tried, on the safe side
