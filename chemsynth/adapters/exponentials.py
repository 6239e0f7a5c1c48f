"""Whether `qp.exp` and `qp.evolve` are rotations, not only at their values but near them too."""

from itertools import combinations
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.core.errors import InputError

# An imaginary part up to this fraction of the real one, or of 1, is a rounding error.
_ROUNDING = 1e-10


def exponent_angles(op: Any) -> list[tuple[Any, Any]] | None:
    """Each Pauli word with its angle, perhaps complex. None unless the words commute."""
    terms = op.base.pauli_rep
    if terms is None or not all(a.commutes_with(b) for a, b in combinations(terms, 2)):
        return None
    scale = 2 * op.data[0] if isinstance(op, qp.ops.Evolution) else 2j * op.coeff
    return [(word, scale * coefficient) for word, coefficient in terms.items()]


def is_unitary(op: Any) -> bool | None:
    """For an exponential of commuting words. None where JAX or Torch hides the answer."""
    terms = op.base.pauli_rep.values()
    if isinstance(op, qp.ops.Evolution):
        # A product can be real where its factors are not, as at a time of zero.
        return all(_stays_real(factor) is not False for factor in (op.data[0], *terms))
    if not all(_is_complex(op.coeff * coefficient) for coefficient in terms):
        return False  # Even at zero, where it is the identity but its slope is no rotation's.
    answers = {_stays_real(2j * op.coeff * coefficient) for coefficient in terms}
    return False if False in answers else None if None in answers else True


def real_angle(word: Any, angle: Any) -> Any:
    if not _is_complex(angle):
        return angle
    if _stays_real(angle) is False:
        raise InputError(
            f"The rotation about {qp.pauli.PauliWord(word)} has the angle {angle}, so its "
            "operator is not Hermitian. Give real coefficients and a real time."
        )
    return qp.math.real(angle)


def _is_complex(value: Any) -> bool:
    return not isinstance(value, float) and "complex" in qp.math.get_dtype_name(value)


def _stays_real(value: Any) -> bool | None:
    """Whether the value is real, and so is its derivative if one is being taken."""
    if not _is_complex(value):
        return True
    if qp.math.is_abstract(value):
        return None
    known = np.asarray(qp.math.toarray(value))
    if (abs(known.imag) > _ROUNDING * np.maximum(1, abs(known.real))).any():
        return False
    if qp.math.get_interface(value) != "autograd":
        return None if qp.math.requires_grad(value) else True
    return not qp.math.in_backprop(value) or _is_stationary(qp.math.sum(qp.math.imag(value)))


def _is_stationary(traced: Any) -> bool:
    from autograd.core import backward_pass, vspace

    slope = backward_pass(np.ones(()), traced._node)
    return bool(qp.math.toarray(vspace(slope).inner_prod(slope, slope)) < _ROUNDING**2)
