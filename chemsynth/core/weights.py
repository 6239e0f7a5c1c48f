"""Validation of an ansatz's weights that needs no PennyLane."""

from typing import Any

import numpy as np

from chemsynth.core.errors import InputError


def untracked(value: Any) -> Any:
    """Torch tensors, also within lists, as plain numbers: they may need a gradient, or a GPU."""
    if isinstance(value, list | tuple):
        return [untracked(entry) for entry in value]
    return value.detach().tolist() if hasattr(value, "detach") else value


def plain_weights(weights: Any, layers: int, count: int) -> np.ndarray:
    """`weights`, of shape `(layers, count)` or `(count,)` for one layer, as a flat float array."""
    wanted = (count,) if layers == 1 else (layers, count)
    try:
        values = np.asarray(untracked(weights))
    except (TypeError, ValueError, RuntimeError):
        values = np.array(None)
    if values.dtype.kind not in "iufc":
        raise InputError(f"The weights are not numbers. Give an array of shape {wanted}.")
    if values.shape not in (wanted, (layers, count)):
        raise InputError(
            f"The weights have shape {values.shape}. Give shape {wanted}: one for each excitation."
        )
    usable = np.isfinite(values) & (values.imag == 0)
    if not usable.all():
        place = usable.argmin()
        raise InputError(f"Weight {place} is {values.flat[place]}. Give finite real weights.")
    return values.real.astype(float).ravel()
