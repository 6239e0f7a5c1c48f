from dataclasses import replace

import numpy as np
import stim

from chemsynth.core.chip import Calibration
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, gates_on_pairs
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.estimation.tails import shortest_tail


def commuting_strings(seed):
    rng, circuit = np.random.default_rng(seed), stim.Circuit()
    for _ in range(30):
        circuit.append(str(rng.choice(["CX", "XCY", "CZ"])), rng.permutation(5)[:2].tolist())
    images = [circuit.to_tableau().z_output(qubit) for qubit in range(5)]
    return PauliTable.from_strings([str(image)[1:] for image in images])


def test_on_a_calibrated_chip_the_tails_shun_a_poor_edge():
    plain = Device.complete(5)
    errors = 1e-3 * plain.coupled
    errors[3, 4] = errors[4, 3] = 0.05
    calibrated = replace(plain, calibration=Calibration(errors, np.zeros(5)))

    def uses(device):
        sets = map(commuting_strings, range(12))
        tails = [shortest_tail(each, as_ops(), device, Search(), True)[0] for each in sets]
        return sum(gates_on_pairs(tail.ops, 5)[3, 4] for tail in tails)

    assert uses(calibrated) < uses(plain)
