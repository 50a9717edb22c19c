"""Why Chung's (2004) costs of the Brazos schedules differ from those of his printed inputs."""

import numpy as np
import pytest
from closed_form_lives import brazos_lives

from fracspan.reliability.planning import InspectionProblem, Technique
from fracspan.reliability.planning._internal import Renewal, Repairable, sample_lives

PRINTED = [  # the years, the cost of a repair and his total, from section 5.7.1
    (range(2, 20, 2), 130, 168.9),
    ([2, 4, 6, 8, 10, 12, 13.5, 14, 14.5, 15, 15.5], 130, 162.7),
    ([13.2, 14.1, 14.6, 15.1, 15.6], 130, 157.6),
    (range(2, 20, 2), 260, 211.7),
    ([1.7, 3.4, 5.4, 7.4, 9.4, 11.4, 13.4, 15.1, 17.1], 260, 200.5),
    ([10.8, 13.5, 15.1, 17.1], 260, 195.0),
]


def priced(life_factor, share):
    lives = sample_lives(brazos_lives, 2).retimed(lambda years: life_factor * years)
    problem = InspectionProblem(lives, {"sure": Technique(1.0)}, 4e5, 1.0, Repairable(life_share=share), horizon=20)
    renewal = Renewal(problem, "time-averaged", "independent")
    plans = [renewal.price(np.array(years, float), np.zeros(len(years), int)) for years, _, _ in PRINTED]
    assert max(plan.beta for plan in plans) < 3
    repairs = np.array([plan.repair_cost * (cost - 1) for plan, (_, cost, _) in zip(plans, PRINTED, strict=True)])
    return repairs + [plan.expected_cost for plan in plans]


def test_the_printed_inputs_against_quadrature_of_the_lognormal_life():
    assert priced(1, 0.75) == pytest.approx([137.3, 138.7, 132.7, 139.8, 138.6, 133.6], rel=0.003)


def test_two_changes_give_all_six_of_his_costs():
    assert priced(0.9746, 0.467) == pytest.approx([total for _, _, total in PRINTED], rel=0.003)


def test_a_slightly_longer_life_gives_a_tenth_less():
    costs = priced(1.013, 0.75)
    assert (costs.min(), costs.max()) == pytest.approx((119, 126), abs=0.6)
