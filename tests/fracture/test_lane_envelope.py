from fracspan.fracture import CheckResult, Criterion
from fracspan.fracture._redundancy.details.checking import detail_warnings
from fracspan.fracture._redundancy.lanes import envelope


def test_studs_that_fail_in_lanes_that_do_not_govern_are_still_warned_of():
    def result(strain, failed):
        return CheckResult("II", (Criterion("strain", strain, 0.05), Criterion("studs that have failed", failed, None)))

    worst = envelope([("1 lane", result(0.01, 12.0)), ("2 lanes", result(0.02, 0.0))])
    assert [(each.value, each.lanes) for each in worst.criteria] == [(0.02, "2 lanes"), (12, "1 lane")]
    assert "12 studs fail" in detail_warnings([worst])[0]
