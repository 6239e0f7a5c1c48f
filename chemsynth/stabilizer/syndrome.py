"""The paper's count-optimized algorithm: add one qubit at a time, by syndrome decoding.

Each qubit has three rows: for each letter, the strings that anticommute with it there. A gate
between a new qubit and letter `P` of an earlier one, put anywhere in the circuit so far, adds that
letter's row at that moment to the new qubit's row. `P` is Z for the paper's CZ, X for its CNOT and
Y for its S-CNOT-S. The fewest rows that clear the new one are a decoding problem. A beam of
circuits is kept, each free to choose its next qubit.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import pack, popcount
from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import S, controlled, put_gate
from chemsynth.core.jit import Word, helper, kernel
from chemsynth.core.pauli import PauliTable, X, Y, Z
from chemsynth.core.random import random_below, random_fraction
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.decoding import decode
from chemsynth.stabilizer.linear import layer_of

# A circuit's score is its gates, less this for each one that it has cleared: without it the beam
# would leave the fullest rows to the end.
_CREDIT = 0.1
# Gates' worth of noise on the score, which breaks ties.
_NOISE = 0.1
# Descents, over the cube of the qubits, past which a wider beam gains more than better decoding.
_DESCENTS = 0.005
# Choosing the survivors takes time as the square of the width.
_WIDEST = 128
# A descent on every qubit takes time as n⁴, so from this many qubits on there are fewer of them.
_LARGE = 64


class _Circuits(NamedTuple):
    ops: np.ndarray
    lengths: np.ndarray
    letters: np.ndarray  # By qubit, the letter whose row has been cleared; 0 before its turn.
    scores: np.ndarray

    @classmethod
    def empty(cls, width: int, qubits: int, room: int) -> "_Circuits":
        ops, letters = np.empty((width, room, 3), np.int32), np.zeros((width, qubits), np.int64)
        return cls(ops, np.zeros(width, np.int64), letters, np.full(width, np.inf))


@helper
def _put_row(vectors: np.ndarray, index: int, row: np.ndarray, mask: np.ndarray) -> None:
    for word in range(len(mask)):
        vectors[word, index] = row[word] & mask[word]


@helper
def _collect(
    rows: np.ndarray,
    ops: np.ndarray,
    letters: np.ndarray,
    linear: bool,
    mask: np.ndarray,
    vectors: np.ndarray,
    origins: np.ndarray,
) -> Word:
    """Runs the circuit, and lists each row that appears, with its time, qubit and letter."""
    now, count = rows.copy(), np.int64(0)
    for qubit in range(len(letters)):
        for letter in range(X, Y + 1):
            if letters[qubit] and (letter == letters[qubit] or not linear):
                _put_row(vectors, count, now[qubit, letter], mask)
                count = put_gate(origins, count, np.int64(0), qubit, letter)
    for time in range(len(ops)):
        for end in range(2):
            wire, other = np.int64(ops[time, 1 + end]), ops[time, 2 - end]
            kept, added = ops[time, 0] >> 2 - 2 * end & 3, ops[time, 0] >> 2 * end & 3
            for letter in range(X, Y + 1):
                if letter != kept and (letter == letters[wire] or not linear):
                    for word in range(len(mask)):
                        now[wire, letter, word] ^= now[other, added, word]
                        vectors[word, count] = now[wire, letter, word] & mask[word]
                    count = put_gate(origins, count, time + 1, wire, letter)
    return count


@helper
def _insert(
    ops: np.ndarray,
    origins: np.ndarray,
    picks: np.ndarray,
    qubit: int,
    letter: int,
    out: np.ndarray,
) -> None:
    """Writes `ops` with a gate from `qubit` to each picked row, at that row's time."""
    for last in range(1, len(picks)):
        while last and picks[last - 1] > picks[last]:
            picks[last - 1], picks[last] = picks[last], picks[last - 1]
            last -= 1
    size, done, control = np.int64(0), 0, X if letter == Z else Z
    for time in range(len(ops) + 1):
        while done < len(picks) and origins[picks[done], 0] == time:
            kind = controlled(control, np.int64(origins[picks[done], 2]))
            size = put_gate(out, size, kind, qubit, np.int64(origins[picks[done], 1]))
            done += 1
        if time < len(ops):
            out[size, 0], out[size, 1], out[size, 2] = ops[time, 0], ops[time, 1], ops[time, 2]
            size += 1


@kernel
def _extend(
    rows: np.ndarray,
    owned: np.ndarray,
    eligible: int,
    linear: bool,
    descents: int,
    state: np.ndarray,
    beam: _Circuits,
    children: _Circuits,
) -> None:
    """Adds one of the first `eligible` qubits to each circuit, and keeps the best results."""
    qubits, words = owned.shape
    solutions, sizes = np.zeros((3 * qubits, 64 * words), np.int64), np.zeros(3 * qubits, np.int64)
    choices = np.zeros(3 * qubits, np.int64)
    for parent in range(len(beam.scores)):
        if beam.scores[parent] == np.inf:
            continue
        ops, letters = beam.ops[parent, : beam.lengths[parent]], beam.letters[parent]
        mask, room = np.zeros(words, np.uint64), 6 * qubits + 4 * len(ops)
        vectors, origins = np.empty((words, room), np.uint64), np.empty((room, 3), np.int32)
        for qubit in range(qubits):
            for word in range(words if letters[qubit] else 0):
                mask[word] |= owned[qubit, word]
        count = _collect(rows, ops, letters, linear, mask, vectors, origins)
        syndromes, offset = np.int64(0), random_below(state, eligible)
        for step in range(eligible):
            qubit = (step + offset) % eligible
            if letters[qubit] == 0 and syndromes < descents:
                for letter in range(X, (Y if linear else X) + 1):
                    _put_row(vectors, count + syndromes, rows[qubit, letter], mask)
                    choices[syndromes] = 4 * qubit + letter
                    syndromes += 1
        decode(vectors, count, syndromes, max(descents // syndromes, 1), state, solutions, sizes)
        for which in range(syndromes):
            qubit, letter, worst = choices[which] >> 2, choices[which] & 3, 0
            score = beam.scores[parent] + sizes[which] + _NOISE * random_fraction(state)
            for word in range(0 if linear else words):
                score -= _CREDIT * popcount(rows[qubit, letter, word] & mask[word])
            for child in range(len(children.scores)):
                if children.scores[child] > children.scores[worst]:
                    worst = child
            if score < children.scores[worst]:
                children.scores[worst], children.lengths[worst] = score, len(ops) + sizes[which]
                for other in range(qubits):
                    children.letters[worst, other] = letter if other == qubit else letters[other]
                _insert(
                    ops,
                    origins,
                    solutions[which, : sizes[which]],
                    qubit,
                    letter,
                    children.ops[worst],
                )


def _search(
    x: np.ndarray,
    z: np.ndarray,
    owners: np.ndarray,
    ordered: int,
    linear: bool,
    work: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """String `s` counts from the turn of qubit `owners[s]`; the first `ordered` come in order.

    With `linear` those are finished already, and only the cleared row of a qubit may be added.
    """
    qubits, state = len(x), rng.integers(2**63, size=1, dtype=np.uint64)
    work *= (_LARGE / max(qubits, _LARGE)) ** 4
    width = int(np.clip(work / (_DESCENTS * qubits**3 + qubits + 1), 1, _WIDEST))
    descents = max(int(work / width), 1)
    rows = pack(np.stack([x, z, x, x ^ z], axis=1))
    owned = pack(owners == np.arange(qubits)[:, None])
    beam, children = (_Circuits.empty(width, qubits, x.size) for _ in range(2))
    beam.scores[0] = 0
    start = ordered if linear else 0
    beam.letters[0, :start] = Z
    for step in range(start, qubits):
        stop_if_cancelled()
        children.scores.fill(np.inf)
        eligible = step + 1 if step < ordered else qubits
        _extend(rows, owned, eligible, linear, descents, state, beam, children)
        beam, children = children, beam
    best = np.where(beam.scores < np.inf, beam.lengths, np.inf).argmin()
    return beam.ops[best, : beam.lengths[best]].copy()


def clear_graph(
    graph: np.ndarray, lower: np.ndarray, work: float, rng: np.random.Generator
) -> np.ndarray:
    """Gates that leave no edges, and the identity above zeros in the triangular factor `lower`.

    `work` is the number of greedy descents for each qubit, over the whole beam.
    """
    qubits, inputs = lower.shape
    x = np.eye(qubits, qubits + inputs, dtype=np.uint8)
    owners = np.concatenate([np.arange(qubits), np.arange(inputs)])
    ops = _search(x, np.hstack([graph, lower]), owners, inputs, False, work, rng)
    loops = conjugated(PauliTable.from_bits(x[:, :qubits], graph), ops).z.any(axis=1)
    return np.concatenate([ops, layer_of(S, np.asarray(loops))])


def clear_rows(x: np.ndarray, z: np.ndarray, work: float, rng: np.random.Generator) -> np.ndarray:
    """Step 2 of codiagonalization: gates that leave one letter on each qubit but the first `k`.

    `x` and `z` have a row for each qubit, and `x` starts with the identity on its `k` strings.
    Any of a qubit's three rows may be the one cleared.
    """
    return _search(x, z, np.arange(x.shape[1]), x.shape[1], True, work, rng)
