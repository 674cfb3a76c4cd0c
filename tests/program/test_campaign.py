"""A few seeded problems of each kind in the random campaign."""

import numpy as np
import pytest
from campaign import KINDS, SLOW, attempt
from conftest import IS_SHORT, takes_long

LONG = ("rough_solid_3d", "solids_round_axis")


@pytest.mark.parametrize("kind", [pytest.param(kind, marks=[takes_long] * (kind in LONG)) for kind in KINDS])
def test_every_shot_holds_the_accuracy_and_its_estimate_is_true(kind):
    for seed in range(1 if kind in SLOW or IS_SHORT else 3):
        outcome = attempt(kind, seed)
        errors, estimates = (np.maximum(outcome[name], 1 / 3) for name in ("errors", "estimates"))
        assert not outcome["gave_up"] and errors.max() <= 1.5, outcome
        assert np.all(np.abs(np.log(estimates / errors)) <= np.log(2.5)), outcome
