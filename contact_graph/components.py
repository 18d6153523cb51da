"""Connected components."""

import numpy as np

from contact_graph.arrays import Array, People
from contact_graph.jit import kernel


def components(a: People, b: People, size: int) -> Array:
    """For each person, the lowest code in their component.

    igraph would do, but handing it ten million edges takes longer than a whole trace.
    """
    parent = np.arange(size, dtype=np.int32)
    _union_find(a, b, parent)
    return parent


@kernel
def _union_find(a: People, b: People, parent: People) -> None:
    """Rem's algorithm: a parent is never above its child, so one last pass flattens the trees."""
    for i in range(len(a)):
        x, y = a[i], b[i]
        while parent[x] != parent[y]:
            if parent[x] < parent[y]:
                x, y = y, x
            above = parent[x]
            parent[x] = parent[y]
            if above == x:
                break
            x = above
    for person in range(len(parent)):
        parent[person] = parent[parent[person]]
