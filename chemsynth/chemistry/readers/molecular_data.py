"""OpenFermion's `MolecularData`, in memory or in its HDF5 file. Neither imports OpenFermion."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.core_shells import inner_orbitals
from chemsynth.chemistry.integrals import Integrals, require_room_for_integrals
from chemsynth.chemistry.molecule import Molecule, atomic_number, elements
from chemsynth.chemistry.readers.stored import StoredIntegrals
from chemsynth.core.errors import InputError
from chemsynth.core.limits import MAX_FILE_BYTES

HDF5_MARK = b"\x89HDF\r\n\x1a\n"

_SETTINGS = ("basis", "charge", "multiplicity", "n_electrons", "nuclear_repulsion")
_INTEGRALS = ("one_body_integrals", "two_body_integrals")


def read_molecular_data(data: Any) -> Molecule | StoredIntegrals:
    from scipy.spatial.distance import pdist

    values = {key: getattr(data, key) for key in _SETTINGS + _INTEGRALS}
    atoms = [] if isinstance(data.geometry, str) else data.geometry
    labels, positions = [str(label) for label, _ in atoms], [list(place) for _, place in atoms]
    saved = data.get_from_file("geometry/positions")
    if labels and values["nuclear_repulsion"] is None and saved is not None:
        # The integrals came lazily from a file of this name, which need not be of this geometry.
        is_same = np.shape(saved) == np.shape(positions) and np.allclose(
            pdist(saved), pdist(positions), rtol=0, atol=1e-6
        )
        repulsion = data.get_from_file("nuclear_repulsion")
        if is_same and repulsion is not None and repulsion.dtype != np.bool_:
            values["nuclear_repulsion"] = float(repulsion)
        else:
            values |= dict.fromkeys(_INTEGRALS)
    return _assemble(str(data.name), labels, positions, values)


def read_hdf5(path: Path) -> Molecule | StoredIntegrals:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            values = {key: _dataset(file, key) for key in _SETTINGS + _INTEGRALS}
            atoms, positions = (_dataset(file, f"geometry/{key}") for key in ("atoms", "positions"))
        labels = [] if positions is None else [label.decode() for label in atoms]
        values["basis"] = values["basis"].decode()
        return _assemble(path.stem, labels, positions, values)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(
            f"{path} is damaged, or is not OpenFermion's HDF5 ({error}). "
            "Write it again with MolecularData.save()."
        ) from None


def _dataset(file: Any, key: str) -> Any:
    """OpenFermion stores False for a value that it lacks."""
    dataset = file[key]
    if dataset.nbytes > 4 * MAX_FILE_BYTES:
        raise InputError(f"{key} unpacks to {dataset.nbytes:,} bytes. Give a smaller problem.")
    return None if dataset.dtype == np.bool_ else dataset[()]


def _assemble(
    name: str, labels: list[str], positions: Any, values: dict[str, Any]
) -> Molecule | StoredIntegrals:
    charge, spin = int(values["charge"]), int(values["multiplicity"]) - 1
    molecule = None
    if labels:
        geometry = elements(labels, name), np.array(positions, float)
        molecule = Molecule(name, *geometry, "angstrom", charge, spin, values["basis"])
    if any(values[key] is None for key in _INTEGRALS):
        if molecule is None:
            raise InputError(f"{name!r} holds neither atoms nor integrals. Give it a geometry.")
        return molecule
    electrons = int(values["n_electrons"])
    if molecule and electrons != sum(map(atomic_number, molecule.symbols)) - charge:
        molecule = None  # The integrals are of an active space, and not of these atoms.
    inner = None
    if molecule:
        inner = sum(int(inner_orbitals(atomic_number(symbol)).sum()) for symbol in molecule.symbols)
    return StoredIntegrals(name, _integrals(name, values), electrons, spin, molecule, inner=inner)


def _integrals(name: str, values: dict[str, Any]) -> Integrals:
    one_body, two_body = (np.real_if_close(values[key]) for key in _INTEGRALS)
    size = len(one_body) if one_body.ndim else 0
    require_room_for_integrals(size)
    if values["nuclear_repulsion"] is None:
        raise InputError(f"{name!r} has integrals and no nuclear_repulsion. Set it, if only to 0.")
    shaped = (one_body.shape, two_body.shape) == ((size,) * 2, (size,) * 4)
    if shaped and np.isrealobj(one_body) and np.isrealobj(two_body):
        # OpenFermion's [p, q, r, s] is the chemists' (ps|qr).
        block = two_body.transpose(0, 3, 1, 2).astype(float, order="C")
        mirrors = (one_body, one_body.T), (block, block.T), (block, block.transpose(2, 3, 0, 1))
        if all(np.allclose(*pair, rtol=0, atol=1e-7, equal_nan=True) for pair in mirrors):
            return Integrals.spin_free(values["nuclear_repulsion"], one_body.astype(float), block)
    raise InputError(
        f"The integrals of {name!r} are not those of a real, Hermitian Hamiltonian. "
        "Give them over spatial orbitals, in OpenFermion's index order."
    )
