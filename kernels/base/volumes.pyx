"""Hypervolumes in exact arithmetic, and calls of moocore that stay open to Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, floor

import threading
from fractions import Fraction


def hypervolume_steps(points, objectives):
    """Return a rough bound on the work that moocore does for one hypervolume."""
    return float(points) ** min(max(objectives - 2, 1.2), 20)


def interruptibly(call, steps, pause=None):
    """Return `call()`, for a library that releases the GIL but never looks for signals.

    If its `steps` are many, it runs in another thread while this one waits and calls `pause`. When
    Ctrl-C or `pause` raises, that thread is left to finish on its own.
    """
    if steps < 1e7:
        return call()
    results, errors = [], []

    def work():
        try:
            results.append(call())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
        if pause is not None:
            pause()
    if errors:
        raise errors[0]
    return results[0]


def exact_volume(boxes, pause=None):
    """Return the volume of a union of boxes at the origin, whose sides are exact numbers."""
    volume = 0
    for i, box in enumerate(boxes):
        volume += exclusive_volume(box, boxes[:i], pause)
    return volume


def exactly(double value, huge):
    """Return a double as an exact number, with `huge` standing for infinity."""
    if abs(value) == INFINITY:
        return huge if value > 0 else -huge
    return int(value) if value == floor(value) else Fraction(value)


cpdef exclusive_volume(tuple box, others, pause):
    """Return what a box at the origin adds to the union of the others."""
    PyErr_CheckSignals()
    if pause is not None:
        pause()
    volume, seen = 1, []
    for side in box:
        volume *= side
    for part in sorted({tuple(map(min, box, other)) for other in others}, reverse=True):
        if part not in [tuple(map(min, part, other)) for other in seen]:
            volume -= exclusive_volume(part, seen, pause)
            seen.append(part)
    return volume
