import numpy as np
import pytest

from chemsynth.core import transposition
from chemsynth.core.bits import pack

SIZES = [0, 1, 63, 64, 65, 129, 700]


@pytest.mark.parametrize("tile", [512, 2**15])
def test_it_equals_the_transpose_of_the_unpacked_bits(monkeypatch, tile):
    monkeypatch.setattr(transposition, "_TILE", tile)
    rng = np.random.default_rng(0)
    for rows in SIZES:
        for columns in SIZES:
            bits = rng.integers(2, size=(rows, columns), dtype=np.uint8)
            assert np.array_equal(transposition.transposed(pack(bits), columns), pack(bits.T))
