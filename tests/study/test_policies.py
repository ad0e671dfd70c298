"""The helpers of notebooks 08 and 09."""

import pytest

from ascmodel import lower_bound
from ascmodel.study import paper, policies, time_windows


@pytest.mark.parametrize("block", [{}, paper.REALISTIC])
def test_arrivals_come_in_the_order_of_their_numbers_and_at_the_load(block):
    """Notebook 09's first come, first served reads the order of arrival off the numbers."""
    instance = time_windows.arrivals(200, "mixed", 0, 0.5, **block)
    ready = [task.ready for task in instance.tasks]
    assert ready == sorted(ready)
    assert [int(task.id) for task in instance.tasks] == list(range(200))
    all_there = time_windows.arrivals(200, "mixed", 0, float("inf"), **block)
    assert ready[-1] == pytest.approx(2 * lower_bound(all_there), rel=0.05)


@pytest.mark.parametrize(
    ("values", "expected"), [([4, 5, 6], 1), ([-4, -5, -6], -1), ([1, 2, 9], 0), ([0, 0], 0)]
)
def test_a_sign_needs_the_whole_interval_on_one_side(values, expected):
    assert policies.sign(values) == expected


def test_advice_that_a_run_does_not_show_is_marked():
    assert policies.if_shown("Relay.", True) == "Relay."
    assert policies.if_shown("Relay.", False).startswith("This run does not bear out")
