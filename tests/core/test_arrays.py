import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cardioclust.core.arrays import evenly_spaced, every_nth


@given(st.integers(0, 5000), st.integers(1, 300))
def test_every_nth_takes_the_smallest_step_that_is_enough(count, most):
    rows, step = range(count), every_nth(count, most).step
    assert len(rows[::step]) <= most
    assert step == 1 or len(rows[:: step - 1]) > most


@given(st.integers(2, 5000), st.integers(2, 300))
def test_evenly_spaced_rows_are_distinct_and_include_both_ends(count, most):
    rows = evenly_spaced(count, most)
    assert (len(rows), rows[0], rows[-1]) == (min(count, most), 0, count - 1)
    assert np.diff(rows).min() >= max(np.diff(rows).max() - 2, 1)
