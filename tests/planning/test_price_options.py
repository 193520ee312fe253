"""How the options `budget` and `price` are read."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.options import PlanOptions


@pytest.mark.parametrize(
    ("text", "amount", "unit"),
    [
        ("50USD", 50, "USD"),
        ("$12.50", 12.5, "USD"),
        ("50 usd", 50, "USD"),
        ("5EUR", 5, "EUR"),
        ("2e3credits", 2000, "credits"),
        ("10MIN", 600, "seconds"),
        ("5E5Shots", 500000, "shots"),
    ],
)
def test_a_budget_is_a_number_and_a_unit(text, amount, unit):
    budget = PlanOptions.of({"budget": text}).budget
    assert (budget.amount, budget.unit) == (amount, unit)


def test_prices_hold_only_the_keys_that_were_given():
    given = {"shot": "1e-3", "job": np.float32(0.5), "unit": "usd"}
    assert PlanOptions.of({"price": given}).price == {"shot": 0.001, "job": 0.5, "unit": "USD"}


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"budget": "1e30shots"}, r"below 1e\+18"),
        ({"budget": "1e999"}, r"below 1e\+18"),
        ({"budget": "$0"}, "above 0"),
        ({"price": {"task": 0.3}}, "job, circuit, shot"),
        ({"price": 0.3}, "job, circuit, shot"),
        ({"price": {"shot": -1}}, "0 or more"),
        ({"price": {"shot": "nan"}}, "finite"),
        ({"price": {"shot": "cheap"}}, "finite number"),
        ({"price": {"shot": 1, "unit": "min"}}, "currency"),
    ],
)
def test_bad_values_are_refused(options, complaint):
    with pytest.raises(pied.InputError, match=complaint):
        PlanOptions.of(options)
