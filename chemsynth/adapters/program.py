"""The former name of `frozen_gates`."""

from chemsynth.adapters.frozen_gates import FrozenGates as Program

__all__ = ["Program"]
