"""Kernels that turn a state by one excitation after another, forwards and backwards.

An excitation is a plane rotation on each pair of determinants that it joins. The rows come in
groups that no excitation of the list leads out of, and one group takes all of them in turn.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from chemsynth.core.jit import lean_kernel
from chemsynth.simulation.moves import MoveTables
from chemsynth.simulation.vectors import Vectors, compiled_as


class Groups(NamedTuple):
    """Group `g` has the alpha strings `rows[bounds[g] : bounds[g + 1]]`.

    `starts` and `classes` hold where every string's row begins in a state, and its class.
    """

    rows: np.ndarray
    bounds: np.ndarray
    starts: np.ndarray
    classes: np.ndarray


@lean_kernel
def advance_in_place(
    state: np.ndarray, steps: np.ndarray, turns: np.ndarray, groups: Groups, moves: MoveTables
) -> None:
    """Applies `steps`, as `Moves.of` gives them. `turns` has each one's `exp(i · weight / 2)`."""
    for group in range(len(groups.bounds) - 1):
        for step in range(len(steps)):
            alpha, beta = steps[step, 0], steps[step, 1]
            cosine, sine = turns[step].real, turns[step].imag * steps[step, 2]
            for place in range(groups.bounds[group], groups.bounds[group + 1]):
                row = groups.rows[place]
                partner = moves.rows[alpha, row]
                if partner == 0:
                    continue
                kind, row_sine = groups.classes[row], sine * np.sign(partner)
                sources, targets = groups.starts[row], groups.starts[abs(partner) - 1]
                for pair in range(moves.starts[beta, kind], moves.starts[beta, kind + 1]):
                    source, target = sources + moves.sources[pair], targets + moves.targets[pair]
                    old, new, signed = state[source], state[target], row_sine * moves.signs[pair]
                    state[source] = cosine * old - signed * new
                    state[target] = cosine * new + signed * old


def _turn_both(v: Vectors, both: Any, source: Any, target: Any, cosine: Any, sine: Any) -> Any:
    old, new = v.load(both, source, 2), v.load(both, target, 2)
    cosines, sines, build = v.spread(cosine, 2), v.spread(sine, 2), v.builder
    v.store(v.multiply_add(cosines, old, build.fneg(build.fmul(sines, new))), both, source)
    v.store(v.multiply_add(cosines, new, build.fmul(sines, old)), both, target)
    products = build.fmul(old, v.pick(new, new, (1, 0)))
    return build.fsub(v.element(products, 0), v.element(products, 1))


@compiled_as(_turn_both, types.float64)
def turn_both(both: np.ndarray, source: int, target: int, cosine: float, sine: float) -> float:
    """Turns two complex entries in their plane. Returns their cross product, which stays."""
    old, new = both[source], both[target]
    both[source], both[target] = cosine * old - sine * new, cosine * new + sine * old
    return float(old.real * new.imag - old.imag * new.real)


@lean_kernel
def retreat_in_place(
    both: np.ndarray,
    steps: np.ndarray,
    turns: np.ndarray,
    groups: Groups,
    moves: MoveTables,
    slopes: np.ndarray,
) -> None:
    """Undoes `steps` on `both = ψ + iλ`, and adds each one's `⟨λ| T − T† |ψ⟩` to `slopes`."""
    for group in range(len(groups.bounds) - 1):
        for step in range(len(steps) - 1, -1, -1):
            alpha, beta = steps[step, 0], steps[step, 1]
            cosine, sine = turns[step].real, turns[step].imag * steps[step, 2]
            for place in range(groups.bounds[group], groups.bounds[group + 1]):
                row = groups.rows[place]
                partner = moves.rows[alpha, row]
                if partner == 0:
                    continue
                kind, sign, slope = groups.classes[row], np.sign(partner), 0.0
                back = -sign * sine
                sources, targets = groups.starts[row], groups.starts[abs(partner) - 1]
                for pair in range(moves.starts[beta, kind], moves.starts[beta, kind + 1]):
                    source, target = sources + moves.sources[pair], targets + moves.targets[pair]
                    crossed = turn_both(both, source, target, cosine, back * moves.signs[pair])
                    slope += moves.signs[pair] * crossed
                slopes[step] += sign * steps[step, 2] * slope
