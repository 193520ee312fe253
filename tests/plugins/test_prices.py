"""Prices and bills that no budget could be kept with are refused where they are made."""

import pytest

from pied_core.plugins import Bill, InputError, Prices


@pytest.mark.parametrize("bad", [-1, float("nan"), float("inf"), "0.3", True])
def test_an_amount_is_a_finite_number(bad):
    with pytest.raises(InputError, match="price of a shot"):
        Prices(shot=bad)
    with pytest.raises(InputError, match=r"Bill\.amount"):
        Bill(amount=bad)


@pytest.mark.parametrize("bad", ["", "shots", "S", "US D", "\x1b[2J", 5])
def test_a_unit_cannot_be_taken_for_a_time_or_for_shots(bad):
    with pytest.raises(InputError, match="such as USD or credits"):
        Prices(unit=bad)
