"""Random inputs, on coarse grids of time so that ties are common."""

from hypothesis import strategies as st

from tests.helpers import DAY, HOUR

people = st.sampled_from("ABCDEFGHIJ")
pairs = st.lists(people, min_size=2, max_size=2, unique=True)
moments = st.integers(0, 40).map(lambda step: step * 6 * HOUR)
lengths = st.sampled_from([1, 900, 6 * HOUR, DAY, 3 * DAY])
meetings = st.lists(
    st.builds(lambda pair, start, length: (*pair, start, start + length), pairs, moments, lengths),
    min_size=3,
    max_size=25,
)
values = st.sampled_from([0, 0.1, 0.33, 0.5, 0.64, 0.8, 0.9, 1.0])
scores = st.lists(
    st.tuples(st.sampled_from("ABCDEFGHIJZ"), values, moments), min_size=1, max_size=14
)
latencies = st.sampled_from([0, 0, 1, 6 * HOUR, DAY])
# Small enough to cut even a few rows into many slices and ranges.
memory_limits = st.sampled_from([None, "0.004MB"])
