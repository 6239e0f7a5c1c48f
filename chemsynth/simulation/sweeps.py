"""Kernels that turn a state by one excitation after another, forwards and backwards.

An excitation is a plane rotation on each pair of determinants that it joins. The rows come in
groups that no excitation of the list leads out of, and one group takes all of them in turn.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import lean_kernel
from chemsynth.simulation.moves import MoveTables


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
                sources, targets = groups.starts[row], groups.starts[abs(partner) - 1]
                for pair in range(moves.starts[beta, kind], moves.starts[beta, kind + 1]):
                    source, target = sources + moves.sources[pair], targets + moves.targets[pair]
                    old, new, signed = both[source], both[target], sign * sine * moves.signs[pair]
                    slope += moves.signs[pair] * (new.imag * old.real - old.imag * new.real)
                    both[source] = complex(
                        cosine * old.real + signed * new.real, cosine * old.imag + signed * new.imag
                    )
                    both[target] = complex(
                        cosine * new.real - signed * old.real, cosine * new.imag - signed * old.imag
                    )
                slopes[step] += sign * steps[step, 2] * slope
