"""The potential that the greedy reduction lowers, and its change under each gate, on packed words.

`images[side, part, word, 3·q + letter - 1]` is the X (part 0) or Z bits of that letter on `q`,
carried through the operator: backwards for the output side (0), forwards for the input side (1).
A gate multiplies four images on its own side, and acts on two qubits of every image on the other.

An image costs its weight away from home. The potential sorts all images by cost and discounts them
by rank, so that a few qubits are finished at a time while the next ones get ready.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import bit_mask, pack, popcount
from chemsynth.core.jit import Word, helper
from chemsynth.core.pauli import X
from chemsynth.stabilizer.tiles import inverse_tiles

# An image ranks by its own cost times this, plus the costs of the two others of its qubit.
_OWN_SHARE = 8
# Weights of far images are rounded to three bits, since each bit takes three more popcounts.
_TOP_LEVEL = 7
# One vector sums two counts: a product's own weight, and above it that of the far images.
_FAR_SHIFT = 16
_OWN_MASK = (1 << _FAR_SHIFT) - 1


class Scorer(NamedTuple):
    """The constants of one reduction, and room for its sums."""

    homes: np.ndarray  # For each image, a mask of the qubit where it must end, if any.
    least: int  # The weight of a finished image.
    discounts: np.ndarray  # By rank.
    costs: np.ndarray  # By side and image.
    keys: np.ndarray  # What each image ranks by.
    counts: np.ndarray  # The images of each key.
    worths: np.ndarray  # The potential of one more image, by its key.
    live: np.ndarray  # The unfinished images of the side last scored.
    changes: np.ndarray  # For two places in `live`, what multiplying the first by the second does.

    @classmethod
    def of(cls, qubits: int, permute: bool, horizon: float) -> "Scorer":
        """`horizon` is the number of qubits over which the discount falls by a factor e."""
        count = 3 * qubits
        homes = pack(np.eye(qubits, dtype=np.uint8).repeat(3, axis=0) * (not permute)).T.copy()
        discounts = np.exp(-np.arange(2 * count + 1) / (6 * horizon))
        costs, keys = np.zeros((2, 2, count), np.int64)
        counts = np.zeros((_OWN_SHARE + 2) * (qubits + 2), np.int64)
        worths, changes = np.zeros(len(counts)), np.zeros((count, count + 1))
        live = np.zeros(count, np.int64)
        return cls(homes, int(permute), discounts, costs, keys, counts, worths, live, changes)


def images_of(tiles: np.ndarray) -> np.ndarray:
    sides = np.stack([inverse_tiles(tiles), tiles])
    letters = np.stack([sides & 3, sides >> 2, sides & 3 ^ sides >> 2], axis=2)
    letters = letters.reshape(2, 3 * len(tiles), len(tiles))
    return np.ascontiguousarray(pack(np.stack([letters & 1, letters >> 1], axis=1)).swapaxes(2, 3))


@helper
def _sibling(image: int) -> int:
    """Another image of the same qubit."""
    return image - 2 if image % 3 == 2 else image + 1


class Gate(NamedTuple):
    """The controlled-Pauli gate on the letters of two images of one side."""

    side: int
    first: int
    second: int


@helper
def apply_gate_in_place(images: np.ndarray, gate: Gate) -> None:
    side, first, second = gate
    for one, other in ((first, second), (second, first)):
        for image in (_sibling(one), _sibling(_sibling(one))):
            for word in range(images.shape[2]):
                images[side, 0, word, image] ^= images[side, 0, word, other]
                images[side, 1, word, image] ^= images[side, 1, word, other]
    a, b, far = first // 3, second // 3, 1 - side
    shift_a, shift_b = np.uint64(a & 63), np.uint64(b & 63)
    xa, za = np.uint64(first % 3 + 1 & X), np.uint64(first % 3 + 1 >> 1)
    xb, zb = np.uint64(second % 3 + 1 & X), np.uint64(second % 3 + 1 >> 1)
    for image in range(images.shape[3]):
        moves_b = images[far, 0, a >> 6, image] >> shift_a & za
        moves_b ^= images[far, 1, a >> 6, image] >> shift_a & xa
        moves_a = images[far, 0, b >> 6, image] >> shift_b & zb
        moves_a ^= images[far, 1, b >> 6, image] >> shift_b & xb
        images[far, 0, a >> 6, image] ^= (moves_a & xa) << shift_a
        images[far, 1, a >> 6, image] ^= (moves_a & za) << shift_a
        images[far, 0, b >> 6, image] ^= (moves_b & xb) << shift_b
        images[far, 1, b >> 6, image] ^= (moves_b & zb) << shift_b


@helper
def measure(images: np.ndarray, scorer: Scorer) -> float:
    """Returns the potential, and fills in the scorer's costs, keys and worths."""
    costs, keys, counts, homes = scorer.costs, scorer.keys, scorer.counts, scorer.homes
    for key in range(len(counts)):
        counts[key] = 0
    for side in range(2):
        for image in range(costs.shape[1]):
            cost = -scorer.least
            for word in range(images.shape[2]):
                support = images[side, 0, word, image] | images[side, 1, word, image]
                cost += popcount(support ^ homes[word, image])
            costs[side, image] = cost
        for first in range(0, costs.shape[1], 3):
            of_qubit = costs[side, first] + costs[side, first + 1] + costs[side, first + 2]
            for image in range(first, first + 3):
                keys[side, image] = of_qubit + (_OWN_SHARE - 1) * costs[side, image]
                counts[keys[side, image]] += 1
    potential, climbed, rank = 0.0, 0.0, 0
    for key in range(len(counts)):
        for _ in range(counts[key]):
            potential += scorer.discounts[rank] * key
            rank += 1
        scorer.worths[key] = climbed
        climbed += scorer.discounts[rank]
    return potential


@helper
def _weigh(keys: np.ndarray, worths: np.ndarray, planes: np.ndarray) -> tuple[float, float]:
    """Writes what a letter more costs each image, as `base + step · (its bits in planes)`."""
    slopes, base, top = np.zeros(len(keys)), np.inf, 0.0
    for image in range(len(keys)):
        if keys[image]:
            slopes[image] = (
                (worths[keys[image] + 1] - worths[keys[image] - 1]) * (_OWN_SHARE + 2) / 2
            )
            base, top = min(base, slopes[image]), max(top, slopes[image])
    step = (top - base) / _TOP_LEVEL
    for image in range(len(keys)):
        level = np.int64((slopes[image] - base) / step + 0.5) if keys[image] and step > 0 else 0
        for plane in range(3):
            if level >> plane & 1:
                planes[image // 3 >> 6, image % 3, plane] |= bit_mask(image // 3)
    return base, step


@helper
def _weighted(clashes: Word, planes: Word) -> Word:
    total = popcount(clashes & planes[0]) + 2 * popcount(clashes & planes[1])
    return total + 4 * popcount(clashes & planes[2])


@helper
def _pack_live(images: np.ndarray, scorer: Scorer, side: int, packed: np.ndarray) -> int:
    """Lists the unfinished images in the scorer, copies them to `packed`, and counts them."""
    count = 0
    for image in range(len(scorer.live)):
        if scorer.keys[side, image]:
            for word in range(images.shape[2]):
                packed[0, word, count] = images[side, 0, word, image]
                packed[1, word, count] = images[side, 1, word, image]
            scorer.live[count] = image
            count += 1
    return count


@helper
def score_products(images: np.ndarray, scorer: Scorer, side: int) -> int:
    """After `measure`, fills in the scorer's `live` and `changes`; returns how many are live."""
    live, changes, worths, words = scorer.live, scorer.changes, scorer.worths, images.shape[2]
    # Blank images at the end give the unchanged score, and fill the last vector of the loop.
    packed = np.zeros((2, words, len(live) + 16), np.uint64)
    count = _pack_live(images, scorer, side, packed)
    planes, tallies = np.zeros((words, 3, 3), np.uint64), np.zeros(len(live) + 16, np.int64)
    base, step = _weigh(scorer.keys[1 - side], worths, planes)
    for target in range(count):
        for word in range(words):
            own_x, own_z = packed[0, word, target], packed[1, word, target]
            home = scorer.homes[word, live[target]]
            for_x = planes[word, 0, 0], planes[word, 0, 1], planes[word, 0, 2]
            for_z = planes[word, 1, 0], planes[word, 1, 1], planes[word, 1, 2]
            for_y = planes[word, 2, 0], planes[word, 2, 1], planes[word, 2, 2]
            for source in range(count + 16 & -16):
                x, z = packed[0, word, source] ^ own_x, packed[1, word, source] ^ own_z
                weighted = _weighted(z ^ home, for_x) + _weighted(x ^ home, for_z)
                weighted += _weighted(x ^ z ^ home, for_y)
                tally = popcount((x | z) ^ home) + (weighted << _FAR_SHIFT)
                tallies[source] = tally + (tallies[source] if word else 0)
        cost, key = scorer.costs[side, live[target]] + scorer.least, scorer.keys[side, live[target]]
        for source in range(count):
            growth = (tallies[source] & _OWN_MASK) - cost
            own = worths[np.uint64(max(key + _OWN_SHARE * growth, 0))] - worths[key]
            gained = (tallies[source] >> _FAR_SHIFT) - (tallies[count] >> _FAR_SHIFT)
            far = base * growth + step / 2 * gained
            changes[target, source] = own * (1 + 2 / _OWN_SHARE) + far
    return count


@helper
def gate_change(changes: np.ndarray, first: int, second: int) -> float:
    """About what the gate on the letters of two places in `live` does to the potential."""
    total = changes[_sibling(first), second] + changes[_sibling(_sibling(first)), second]
    return total + changes[_sibling(second), first] + changes[_sibling(_sibling(second)), first]
