import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from tests.adapters.support import ansatz, run
from tests.estimation.sampling_devices import Chip, noisy

H2_ENERGY = -1.13727017


def test_a_device_that_samples_unasked_is_never_taken_for_exact():
    with pytest.raises(cs.InputError, match="samples, and gives no exact energies"):
        cs.vqe(ansatz("H2"), device=Chip())
    refusing = Chip(failing=1, fault=qp.exceptions.DeviceError("Analytic mode is not supported"))
    with pytest.raises(cs.InputError, match="Give shots"):
        cs.vqe(ansatz("H2"), device=refusing)


def test_a_whole_gradient_is_one_batch():
    chip, compiled = Chip(), ansatz("H2", screen=False)
    cs.vqe(compiled, device=chip, shots=5000, initial_weights=np.zeros(3), max_iterations=1)
    _, gradient, _ = chip.batches
    assert len(gradient) % (3 * 4) == 0


@pytest.mark.parametrize("failing", [4, 5], ids=["gradient", "energy"])
def test_a_failed_batch_loses_no_finished_step(failing):
    compiled, options = ansatz("H2"), {"shots": 20_000, "initial_weights": [1.5]}
    sound = cs.vqe(compiled, device=Chip(), max_iterations=1, **options)
    with pytest.warns(UserWarning, match="step 2 failed: ConnectionError: the queue closed"):
        broken = cs.vqe(compiled, device=Chip(failing=failing), **options)
    assert (broken.history, broken.weights, broken.converged) == (
        sound.history,
        sound.weights,
        False,
    )
    resumed = cs.vqe(compiled, device=Chip(), shots=20_000, initial_weights=broken.weights)
    assert resumed.converged
    assert abs(resumed.energy - H2_ENERGY) < 4 * resumed.standard_error


def test_a_failure_before_any_step_is_raised_and_ctrl_c_names_the_weights():
    with pytest.raises(ConnectionError):
        cs.vqe(ansatz("H2"), device=Chip(failing=1), shots=100)
    interrupted = Chip(failing=2, fault=KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt, match=r"weights \[0.5"):
        cs.vqe(ansatz("H2"), device=interrupted, shots=100, initial_weights=[0.5])


def test_mitigated_vqe_finds_the_noiseless_minimum():
    compiled = ansatz("H2", shortcuts=False)
    options = {"shots": 200_000, "initial_weights": [0], "mitigate": True}
    result = cs.vqe(compiled, device=noisy(4, 0.005), **options)
    reached = run(compiled.tape(result.weights).operations, [qp.expval(compiled.hamiltonian)], 4)
    assert result.converged
    assert reached - H2_ENERGY < 3e-4
    assert abs(result.energy - H2_ENERGY) < 4 * result.standard_error < 0.01
