"""Where every pair is coupled, a run of Clifford gates on one pair costs at most one gate.

Any Clifford operator on two qubits is one controlled-Pauli gate or none, then one-qubit gates, then
perhaps a swap; and a swap only renames two wires. Signs are ignored, as in any skeleton.
"""

from functools import cache
from itertools import product

import numpy as np

from chemsynth.core.gates import as_ops, controlled, is_rotation, is_two_qubit, put_gate
from chemsynth.core.jit import helper, scalar_kernel
from chemsynth.core.one_qubit import ELEMENT, IMAGE, INVERSE, PRODUCT, WORD
from chemsynth.core.pauli import X, Y, Z

_KINDS = [controlled(first, second) for first, second in product((X, Z, Y), repeat=2)]
_REMOVED = 0


def _through(kind: int, strings: list[tuple[int, int]]) -> list[tuple[int, int]]:
    first, second = kind >> 2, kind & 3
    return [
        (a ^ first * (b not in (0, second)), b ^ second * (a not in (0, first))) for a, b in strings
    ]


@cache
def _merges() -> np.ndarray:
    """For two gates in a row: the one gate or `_REMOVED`, each wire's element, and the swap."""
    elements = {tuple(images): e for e, images in enumerate(abs(IMAGE[:, [X, Z]]).tolist())}
    letters = [(X, 0), (Z, 0), (0, X), (0, Z)]
    table = np.zeros((16, 16, 4), np.int64)
    for earlier, later in product(_KINDS, repeat=2):
        for kind in (_REMOVED, *_KINDS):
            rest = _through(later, _through(earlier, _through(kind, letters)))
            if all(0 in string for string in rest):
                on_a, on_b = tuple(map(sum, rest[:2])), tuple(map(sum, rest[2:]))
                table[earlier, later] = kind, elements[on_a], elements[on_b], rest[0][0] == 0
                break
    return table


@helper
def _letter_behind(pending: np.ndarray, wire: int, letter: int) -> int:
    return abs(IMAGE[INVERSE[pending[wire]], letter])


@scalar_kernel
def _absorb(
    ops: np.ndarray,
    merges: np.ndarray,
    out: np.ndarray,
    places: np.ndarray,
    pending: np.ndarray,
    latest: np.ndarray,
) -> int:
    """Wire `w` of `ops` is wire `places[w]` of `out`, seen through the element `pending[w]`."""
    size = 1
    for row in range(len(ops)):
        kind, a, b = np.int64(ops[row, 0]), np.int64(ops[row, 1]), np.int64(ops[row, 2])
        if is_rotation(kind):
            latest[places[a]] = 0
            size = put_gate(out, size, _letter_behind(pending, a, kind), places[a], b)
        elif not is_two_qubit(kind):
            pending[a] = PRODUCT[ELEMENT[kind], pending[a]]
        else:
            first, second = (
                _letter_behind(pending, a, kind >> 2),
                _letter_behind(pending, b, kind & 3),
            )
            if places[a] > places[b]:
                a, b, first, second = b, a, second, first
            earlier = latest[places[a]]
            if earlier != latest[places[b]] or out[earlier, 0] == _REMOVED:
                latest[places[a]] = latest[places[b]] = size
                size = put_gate(out, size, controlled(first, second), places[a], places[b])
                continue
            merge = merges[out[earlier, 0], controlled(first, second)]
            out[earlier, 0] = merge[0]
            if merge[3]:
                places[a], places[b] = places[b], places[a]
                a, b = b, a
            pending[a], pending[b] = PRODUCT[pending[a], merge[1]], PRODUCT[pending[b], merge[2]]
    return size


def absorb_swaps(ops: np.ndarray, wires: int) -> tuple[np.ndarray, np.ndarray]:
    """Shorter rows for the same circuit, and the wire on which each wire of `ops` now ends."""
    out = np.zeros((len(ops) + 1, 3), np.int32)
    places, pending = np.arange(wires), np.zeros(wires, np.int64)
    kept = out[: _absorb(ops, _merges(), out, places, pending, np.zeros(wires, np.int64))]
    owners, steps = np.nonzero(WORD[pending])
    last = np.column_stack([WORD[pending[owners], steps], places[owners], 0 * owners])
    return as_ops(np.concatenate([kept[kept[:, 0] != _REMOVED], as_ops(last)])), places
