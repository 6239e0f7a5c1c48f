"""Ways out: OpenQASM, and saved ansätze. None of them loads PennyLane."""

import os
from typing import Any

from chemsynth.core.errors import InputError
from chemsynth.core.files import as_path, write_atomically
from chemsynth.core.options import whole_number
from chemsynth.core.weights import plain_weights
from chemsynth.formats.qasm import qasm_text, register_indices
from chemsynth.formats.restoring import restore
from chemsynth.formats.saved import Contents, saved_text
from chemsynth.workflows.ansatz import Ansatz, Stored, require_ansatz
from chemsynth.workflows.circuit import Circuit


def to_qasm(ansatz_or_circuit: Ansatz | Circuit, weights: Any = None, *, version: int = 2) -> str:
    """The gates as OpenQASM 2 or 3, with the layout in a comment.

    Wire `w` is `q[w]`; labels that are not all whole numbers are numbered in the order of `wires`.
    `weights` are bound into the angles. Without them, version 2 binds `initial_weights`, and
    version 3 declares one input for each weight. Only version 3 keeps a circuit's global phase.

    >>> import chemsynth as cs
    >>> ansatz = cs.compile_uccsd(cs.OrbitalSpace(orbitals=2, electrons=2))
    >>> [line for line in to_qasm(ansatz, version=3).splitlines() if "input" in line]
    ['input float[64] w0;', 'input float[64] w1;', 'input float[64] w2;']
    """
    if whole_number("version", version, None) not in (2, 3):
        raise InputError(f"There is no OpenQASM version {version}. Give 2 or 3.")
    if isinstance(ansatz_or_circuit, Circuit):
        return _circuit_qasm(ansatz_or_circuit, weights, version)
    ansatz = require_ansatz(ansatz_or_circuit, "to_qasm")
    sizes, index = (ansatz.layers, len(ansatz.excitations)), register_indices(ansatz.wires)
    if weights is None and version == 2:
        weights = ansatz.initial_weights
    values = sizes[0] * sizes[1] if weights is None else plain_weights(weights, *sizes)
    notes = {
        "name": ansatz.name,
        "encoding": ansatz.encoding,
        "spin_order": ansatz.spin_order,
        "layout": [index[wire] for wire in ansatz.layout],
    }
    return qasm_text(ansatz._circuit.gates, ansatz.wires, values, version=version, notes=notes)


def _circuit_qasm(circuit: Circuit, weights: Any, version: int) -> str:
    if weights is not None:
        raise InputError("A Circuit has fixed angles. Leave out the weights.")
    index = register_indices(circuit.wires)
    notes = {
        "input_layout": [index[wire] for wire in circuit.input_layout],
        "layout": [index[wire] for wire in circuit.layout],
    }
    return qasm_text(
        circuit._gates, circuit.wires, 0, version=version, notes=notes, phase=circuit._phase
    )


def save_ansatz(ansatz: Ansatz, path: str | os.PathLike[str]) -> None:
    """Writes the circuit, Hamiltonian and starting weights as versioned JSON, atomically.

    >>> import chemsynth as cs, tempfile
    >>> ansatz = cs.compile_uccsd(cs.OrbitalSpace(orbitals=2, electrons=2))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_ansatz(ansatz, f"{folder}/h2.json")
    ...     load_ansatz(f"{folder}/h2.json").cost == ansatz.cost
    True
    """
    require_ansatz(ansatz, "save_ansatz")
    has_operator = ansatz.problem or (ansatz._stored and ansatz._stored.operator)
    contents = Contents(
        ansatz.name,
        ansatz.space,
        ansatz._blueprint,
        ansatz._circuit,
        ansatz._operator if has_operator else None,
        ansatz.initial_weights,
        ansatz.frontier,
        ansatz._shares_orbitals,
    )
    write_atomically(path, saved_text(contents))


def load_ansatz(path: str | os.PathLike[str]) -> Ansatz:
    """Reads what `save_ansatz` wrote, and checks the circuit against its excitations again.

    A damaged file, or one in a newer format, raises `InputError`. See `save_ansatz` for an example.
    """
    name, space, blueprint, circuit, operator, weights, frontier, shared = restore(as_path(path))
    stored = Stored(name, operator, weights, shared)
    return Ansatz(blueprint, circuit, space, _stored=stored, frontier=frontier)
