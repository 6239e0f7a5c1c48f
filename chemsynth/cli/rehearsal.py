"""The second process of a first run: tiny jobs that reach the kernels which a command needs last.

`python -m chemsynth.cli.rehearsal PART...` ends when they are cached, or when its input closes.
"""

import gc
import os
import sys
import threading

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.device import Device
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.ladders import ladders
from chemsynth.rotations.search.profile import profiles
from chemsynth.rotations.search.states import Task
from chemsynth.rotations.search.walk import Walk
from chemsynth.simulation.simulator import Simulator
from chemsynth.stabilizer.operators import synthesize_operator
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.star.schedule import StarPlanner

_EXCITATIONS = ((0, 2), (1, 3), (0, 1, 2, 3))
_H2 = Blueprint(4, _EXCITATIONS, Device.complete(4), (0, 1), None, Search())


def finishing() -> None:
    finish(ladders(_H2.rotations, _H2.device), _H2.rotations, _H2.device)


def simulation() -> None:
    integrals = Integrals.spin_free(0, np.eye(2), np.ones((2, 2, 2, 2)))
    space, symmetries = OrbitalSpace(2, 2), np.zeros((0, 4), np.uint8)
    simulator = Simulator(space, symmetries, "interleaved", _EXCITATIONS, np.arange(3), integrals)
    simulator.energy_and_gradient(np.ones(3))


def frame_search() -> None:
    task = Task(np.ascontiguousarray(_H2.rotations.table.letters()), ordered=True)
    profile = profiles(ordered=True, complete=True, objective="count")[0]
    Walk(task, _H2.device, np.arange(4), profile, 1, np.ones(3)).rotate(lambda *_: None)


def annealing() -> None:
    StarPlanner(_H2, np.arange(4)).path(np.full(3, 2), 100, 0)


def elimination_on_a_graph() -> None:
    synthesize_operator(PauliTable.identity_tableau(4), Device.line(4), Search())


PARTS = {
    part.__name__: part
    for part in (finishing, simulation, frame_search, annealing, elimination_on_a_graph)
}


def _leave_with_the_command() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_leave_with_the_command, daemon=True).start()
    gc.disable()  # Its life is short, and collecting takes a tenth of it.
    for name in sys.argv[1:]:
        PARTS[name]()
    os._exit(0)
