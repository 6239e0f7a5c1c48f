import numpy as np
import pytest

from chemsynth.core.errors import InputError
from chemsynth.core.weights import plain_weights


class Tensor:
    """What matters here of a Torch tensor that requires a gradient."""

    def __init__(self, values):
        self._values = np.array(values)

    def __array__(self, *args, **options):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")

    def detach(self):
        return self._values


@pytest.mark.parametrize("weights", [Tensor([[1, 2], [3, 4]]), [Tensor([1, 2]), (Tensor(3), 4)]])
def test_tensors_that_require_a_gradient_are_taken_as_numbers(weights):
    assert plain_weights(weights, 2, 2).tolist() == [1, 2, 3, 4]


def test_their_values_are_checked_too():
    with pytest.raises(InputError, match="Weight 1 is nan"):
        plain_weights(Tensor([0, np.nan]), 1, 2)
