import pytest

from fracspan.core import InputError
from fracspan.fracture import CentreCrack, StopHoles
from fracspan.reliability import CrackGrowth, ParisLaw, Traffic, assess_repairs

SIZE = {"dist": "lognormal", "mean": "40 mm", "cov": 0.2}
LIFE = CrackGrowth(initial_size=SIZE, critical_size="200 mm", law=ParisLaw(preset="jcss"))


def repaired(*between):
    reliability = {"samples": 256, "correlations": [{"between": between, "value": 0.3}]}
    holes, traffic = StopHoles(diameter="25 mm"), Traffic(stress_range="30 MPa", adtt=1000)
    return assess_repairs(holes, CentreCrack(width="1 m"), LIFE, traffic, reliability=reliability).outcomes[0]


def test_a_misspelt_correlation_is_refused():
    with pytest.raises(InputError, match=r"^reliability.correlations\[1\].between: 'life.initial_sise' is not a"):
        repaired("life.initial_sise", "life.law.C")


def test_a_correlation_with_the_size_lapses_once_that_is_measured():
    assert not repaired("life.initial_size", "life.law.C").before.detail.correlations
