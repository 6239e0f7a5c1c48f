"""Transposes a packed matrix of bits without unpacking it."""

import numpy as np

from chemsynth.core.bits import words_for

# Words transposed at once: few enough to stay in the cache.
_TILE = 2**15
# Three exchanges of ever larger squares transpose the 8×8 bits of a word: their distance and mask.
_EXCHANGES = ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0))


def transposed(rows: np.ndarray, columns: int) -> np.ndarray:
    """A packed row for each of the first `columns` columns of the packed `rows`."""
    result = np.zeros((columns, words_for(len(rows))), np.uint64)
    words = words_for(columns)
    height = max(_TILE // max(words, 1) // 64, min(result.shape[1], 8), 1) * 64
    width = _TILE // min(height, max(len(rows), 1))
    for top in range(0, len(rows), height):
        for left in range(0, words, width):
            tile = _tile_transposed(rows[top : top + height, left : left + width])
            target = result[64 * left : 64 * (left + width), top // 64 : (top + height) // 64]
            target[:] = tile[: len(target)]
    return result


def _tile_transposed(tile: np.ndarray) -> np.ndarray:
    padded = np.zeros((64 * words_for(len(tile)), tile.shape[1]), np.uint64)
    padded[: len(tile)] = tile
    octets = padded.view(np.uint8).reshape(len(padded) // 8, 8, -1)
    squares = np.ascontiguousarray(octets.transpose(0, 2, 1)).view(np.uint64)
    for distance, mask in _EXCHANGES:
        unequal = (squares ^ (squares >> np.uint64(distance))) & np.uint64(mask)
        squares ^= unequal ^ (unequal << np.uint64(distance))
    return np.ascontiguousarray(squares.view(np.uint8).reshape(len(squares), -1).T).view(np.uint64)
