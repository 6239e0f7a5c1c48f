"""What the beam searches share. A move is a record with a `parent`, `score` and `fingerprint`."""

import numpy as np


def survivors(moves: np.ndarray, width: int) -> np.ndarray:
    """The `width` moves of lowest score, in order, with one for each fingerprint."""
    ranked = np.argsort(moves["score"], kind="stable")
    _, firsts = np.unique(moves["fingerprint"][ranked], return_index=True)
    return moves.take(ranked[np.sort(firsts)[:width]])


def best_path(history: list[np.ndarray]) -> np.ndarray:
    """The moves that lead to the first state of a beam, from the survivors of each step."""
    path, state = np.zeros(len(history), history[0].dtype), 0
    for step in reversed(range(len(history))):
        path[step] = history[step][state]
        state = history[step]["parent"][state]
    return path
