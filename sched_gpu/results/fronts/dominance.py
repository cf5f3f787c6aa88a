"""Which points dominate which, and the hypervolume that they dominate. All objectives are minimised."""

from typing import Any

import numpy as np

from sched_gpu.model.errors import InputError


def undominated(points: np.ndarray) -> np.ndarray:
    """The indices of the points that no other dominates, in lexicographic order. Of equal points the first is kept."""
    order = np.lexsort(points.T[::-1])
    if points.shape[1] == 2:
        second = points[order, 1]
        return order[np.r_[True, second[1:] < np.minimum.accumulate(second)[:-1]][: order.size]]
    kept, columns = [], np.ascontiguousarray(points[order].T)
    while order.size:
        kept.append(order[0])
        better = (columns < columns[:, :1]).any(axis=0)
        order, columns = order[better], columns[:, better]
    return np.array(kept, int)


def hypervolume(points: Any, reference: Any) -> float:
    """Compute the volume that some points dominate, up to a reference point. The greater it is, the better the front.

    Two fronts can be compared only under the same reference point.

    Args:
        points: An array with a row for each point and a column for each objective, as `evaluate` gives it.
        reference: A value for each objective. A point counts only if it is below the reference in all of them.

    Returns:
        The exact volume.

    Raises:
        InputError: The points and the reference do not have the same objectives, or a value is no finite number.

    Examples:
        >>> from sched_gpu import hypervolume
        >>> hypervolume([[1, 3], [2, 1], [3, 3]], reference=(4, 4))
        7.0
    """
    try:
        table = np.asarray(points.get() if hasattr(points, "__cuda_array_interface__") else points, float)
        corner = np.asarray(reference, float)
    except (TypeError, ValueError):
        raise InputError("the points and the reference must be arrays of numbers") from None
    if corner.ndim != 1 or not corner.size or table.shape[1:] != corner.shape and table.shape != (0,):
        raise InputError(
            f"the reference must have a value for each objective: {corner.shape} does not fit {table.shape}"
        )
    if not (np.isfinite(table).all() and np.isfinite(corner).all()):
        raise InputError("the points and the reference must be finite")
    table = table.reshape(-1, corner.size) - corner
    return _volume(table[(table < 0).all(axis=1)])


def _volume(points: np.ndarray) -> float:
    """The volume up to the origin, by the exclusive parts of While, Bradstreet and Barone (2012).

    The points are taken by their last objective, and each adds what the earlier ones leave of its slab.
    """
    if not len(points) or points.shape[1] == 1:
        return float(-points.min(initial=0))
    points = points[undominated(points)]
    if points.shape[1] == 2:
        return float(np.diff(points[:, 0], append=0) @ -points[:, 1])
    points = points[np.argsort(points[:, -1], kind="stable")]
    bases, heights = points[:, :-1], -points[:, -1]
    parts = [np.prod(-base) - _volume(np.maximum(bases[:index], base)) for index, base in enumerate(bases)]
    return float(heights @ parts)
