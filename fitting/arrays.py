"""Arrays of floats: their type, and the checks that numbers pass on their way into a fit."""

from collections.abc import Iterator
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.errors import FitError

Array = NDArray[np.float64]
EPSILON = float(np.finfo(np.float64).eps)
BATCH = 2**14  # Points at a time, so that working arrays are small and stay in the processor's cache.
_LARGEST = 1e150  # Its square is still a float.


def finite(values: ArrayLike, name: str) -> Array:
    """Real, finite numbers in a read-only array: a copy, unless their memory is read-only already.

    >>> finite([1, float("nan")], "y")
    Traceback (most recent call last):
    fitting.errors.FitError: y is nan at point 2. Leave that point out, or correct it.
    """
    if np.ma.is_masked(values):
        raise FitError(f"{name} has masked values. Leave those points out.")
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = values if _is_frozen(values) else np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise FitError(f"{name} must be real numbers: {error}.") from None
    if array.size and not (array.min() > -_LARGEST and array.max() < _LARGEST):
        place = np.argwhere(~(np.abs(np.atleast_1d(array)) < _LARGEST))[0]
        value = np.atleast_1d(array)[tuple(place)]
        if array.ndim == 0:
            raise FitError(f"{name} is {value:g}. Give a finite number below {_LARGEST:g}.")
        raise FitError(f"{name} is {value:g} at point {place[0] + 1}. Leave that point out, or correct it.")
    array.flags.writeable = False
    return array


def _is_frozen(values: ArrayLike) -> TypeGuard[Array]:
    """Whether these are floats that neither this array, nor one that it is a view of, can change."""
    if type(values) is not np.ndarray or values.dtype != np.float64 or values.flags.writeable:
        return False
    return values.base is None or _is_frozen(values.base)


def batches(count: int) -> Iterator[slice]:
    """Divide so many points into runs of at most `BATCH`."""
    return (slice(first, first + BATCH) for first in range(0, count, BATCH))


def columns(*vectors: Array | float) -> Array:
    """A matrix from its columns, each contiguous in memory; a single number fills its column."""
    return np.stack(np.broadcast_arrays(*vectors)).astype(np.float64, copy=False).T


def ascending(x: Array) -> slice | NDArray[np.intp]:
    """The index that puts points in order of x. Several columns of x have no order but the rows'."""
    return slice(None) if x.ndim > 1 or np.all(x[1:] >= x[:-1]) else np.argsort(x, kind="stable")
