"""Lines the orbitals up so that each excitation's lie close together, and numbers them so."""

import numpy as np

from chemsynth.uccsd.excitations import ABSENT, Excitation

# The pull between any two orbitals, over the mean. It joins fragments that share no excitation.
_GLUE = 1e-3


def places(slots: np.ndarray, orbitals: int) -> np.ndarray:
    """Each orbital's place along Fiedler's vector of the excitations' graph; unused ones last."""
    members = np.zeros((len(slots), orbitals + 1))
    members[np.arange(len(slots))[:, None], slots >> 1] = 1
    used = np.flatnonzero(members[:, :-1].any(axis=0))
    along = np.full(orbitals, np.inf)
    if len(used):
        pulls = members[:, used].T @ members[:, used]
        pulls += _GLUE * pulls.mean()
        scale = pulls.sum(axis=0) ** -0.5
        vector = scale * np.linalg.eigh(scale[:, None] * pulls * scale)[1][:, -2]
        along[used] = np.round(vector / vector[abs(vector).argmax()], 6)
    return np.argsort(np.argsort(along, kind="stable"))


def renumbering(slots: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """The new number of each orbital, which it takes from one of its own class."""
    along, numbers = places(slots, len(classes)), np.arange(len(classes))
    for label in np.unique(classes):
        members = np.flatnonzero(classes == label)
        numbers[members[np.argsort(along[members], kind="stable")]] = members
    return numbers


def as_excitations(
    slots: np.ndarray, angles: np.ndarray, numbers: np.ndarray
) -> tuple[tuple[Excitation, ...], np.ndarray]:
    """On renumbered orbitals, with sorted halves and the weights of an ansatz."""
    modes = np.where(slots == ABSENT, ABSENT, 2 * numbers[slots >> 1] + (slots & 1))
    excitations, weights = [], 2 * angles
    for index, (i, j, a, b) in enumerate(modes.tolist()):
        excitations.append((i, a) if j == ABSENT else (*sorted((i, j)), *sorted((a, b))))
        if j != ABSENT and (i < j) == (a < b):
            weights[index] *= -1
    return tuple(excitations), weights
