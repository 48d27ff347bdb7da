"""The confidence intervals of a sweep's report."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cosim.study import table


def test_the_interval_of_a_mean_is_students():
    samples = pd.Series([3.0, 5, 4, 9, np.nan])
    low, high = stats.ttest_1samp(samples.dropna(), 0).confidence_interval()
    estimate = table.mean(samples)
    assert (estimate.value, estimate.margin) == pytest.approx(((low + high) / 2, (high - low) / 2))


def test_the_interval_of_the_pooled_saving_covers_the_truth():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        baseline = pd.Series(random.uniform(10, 200, 25))
        found = table.pooled_saving(baseline * random.normal(0.8, 0.1, 25), baseline)
        covered += abs(found.value - 20) < found.margin
    assert 0.91 < covered / 400 < 0.98
