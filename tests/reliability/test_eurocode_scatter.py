"""The scatter of a Eurocode category reaches its cut-off."""

import math

import pytest

from fracspan.reliability import FatigueDetail, SNModel, Traffic, assess_reliability


def test_a_range_just_below_the_cut_off_fails_the_details_whose_cut_off_is_lower():
    life = SNModel(code="eurocode", category="71", miner_sum=1.0)
    detail = FatigueDetail.of(life, Traffic(stress_range="22 MPa", adtt=100_000))
    # In 100 years every detail that takes damage fails. Strength in stress scatters by a third of 0.2 in log10.
    beta = math.log10(71 * 0.4047 / 22) / (0.2 / 3)
    assert assess_reliability(detail, horizon_years=100).beta == pytest.approx(beta, abs=0.03)
