"""Leaves a stationary point along single weights, which a gradient cannot do."""

from collections.abc import Callable, Sequence

import numpy as np

from chemsynth.core import progress

# Along one weight the energy has the frequencies 0, ½ and 1, so five points give all of it.
_SAMPLED = 4 * np.pi / 5 * np.arange(5)
_SHIFTS = 4 * np.pi * np.fft.fftfreq(1024)
_CURVES = np.fft.irfft(np.fft.rfft(np.eye(5)), len(_SHIFTS)) * len(_SHIFTS) / 5


def step_down(
    energy: Callable[[np.ndarray], float],
    weights: np.ndarray,
    suspects: Sequence[int],
    least_gain: float,
) -> np.ndarray | None:
    """Sets each suspect in turn to its best value. None if no value gains `least_gain`."""
    if not len(suspects):
        return None
    best, lowest, moved = weights.copy(), energy(weights), False
    for done, index in enumerate(suspects):
        progress.report("Looking for a way down", done, len(suspects))
        unit = np.arange(len(best)) == index
        curve = [lowest, *(energy(best + shift * unit) for shift in _SAMPLED[1:])] @ _CURVES
        if curve.min() < lowest - least_gain:
            # Of minima that only rounding tells apart, the nearest.
            place = np.argmin(curve + 1e-3 * least_gain * abs(_SHIFTS))
            best[index], lowest, moved = best[index] + _SHIFTS[place], curve[place], True
    return best if moved else None
