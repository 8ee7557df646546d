"""The Hessian against differences of the forces, and its modes against numpy."""

import numpy as np
import pytest
from test_analyze import analyze
from test_response import MIXTURE, both_models, minimised


@both_models
def test_the_density_of_states_is_the_histogram_of_all_modes(model):
    minimised(model=model, **MIXTURE)
    order = 120 if model == "spv" else 240
    frequencies = np.sqrt(analyze("modes", "run.h5", "--count", order)["eigenvalue"][2:])
    found = analyze("dos", "run.h5", "--bins", 20)
    top = found["frequency"][0] + found["frequency"][-1]
    assert top == pytest.approx(1.2 * frequencies[-1], rel=1e-2)
    expected, _ = np.histogram(frequencies, 20, (0, top), density=True)
    np.testing.assert_allclose(found["density"], expected, rtol=1e-9)
