"""PySCF's `Mole`, and its CASCI and CASSCF objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from chemsynth.chemistry.integrals import Integrals, require_room_for_integrals
from chemsynth.chemistry.molecule import Molecule, elements
from chemsynth.chemistry.readers.stored import StoredIntegrals
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError


def formula(symbols: Iterable[str]) -> str:
    counts = Counter(symbols).items()
    return "".join(f"{symbol}{count if count > 1 else ''}" for symbol, count in counts) or "model"


def read_mole(given: Any) -> Molecule:
    if hasattr(given, "lattice_vectors"):
        raise InputError("A periodic PySCF Cell cannot be loaded. Give a molecular Mole.")
    mole = given.copy()
    mole.verbose, mole.output, mole.symmetry = 0, None, False
    try:  # Also takes in whatever was set since the last build.
        mole.build(dump_input=False, parse_arg=False)
    except (RuntimeError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"PySCF cannot build the Mole: {error}. Correct it.") from None
    name = formula(mole.elements)
    geometry = elements(mole.elements, name), mole.atom_coords("angstrom")
    charge = int(mole.atom_charges().sum()) - mole.nelectron
    return Molecule(name, *geometry, "angstrom", charge, mole.spin, template=mole)


def read_cas(solver: Any) -> StoredIntegrals:
    """The active space alone, with the integrals that the object itself uses."""
    from pyscf import ao2mo

    from chemsynth.chemistry.core_shells import inner_orbitals_by_atom
    from chemsynth.chemistry.labels import irreps_of, without_traces
    from chemsynth.chemistry.mean_fields import check_orthonormal, check_potentials
    from chemsynth.chemistry.molecular_orbitals import dipoles_of

    kind, mole, columns = type(solver).__name__, solver.mol, np.asarray(solver.mo_coeff)
    if columns.ndim != 2 or np.iscomplexobj(columns) or hasattr(mole, "lattice_vectors"):
        raise InputError(
            f"The PySCF {kind} has no real orbitals that both spins share. "
            "Build it on a molecular RHF or ROHF that has run."
        )
    core, size = solver.ncore, solver.ncas
    columns = columns[:, : core + size]
    check_orthonormal(kind, columns, solver._scf.get_ovlp())
    check_potentials(solver._scf)
    require_room_for_integrals(size)
    has_run = solver.ci is not None
    if has_run and not np.all(solver.converged):
        caution(f"The PySCF {kind} has not converged. Run it until `converged` is True.")
    energy = float(np.min(getattr(solver, "e_states", solver.e_tot))) if has_run else None
    if hasattr(solver, "with_solvent") or hasattr(solver._scf, "with_solvent"):
        energy = None
        caution(
            f"The solvent of the PySCF {kind} is left out of the Hamiltonian. "
            "To keep its field, load the mean field, with active=."
        )
    one_body, constant = solver.get_h1eff()
    two_body = ao2mo.restore(1, solver.get_h2eff(), size)
    irreps = irreps_of(mole, columns[:, core:])
    blocks = without_traces(one_body, irreps), without_traces(two_body, irreps, irreps)
    dipoles, (alpha, beta) = dipoles_of(mole, columns, columns), map(int, solver.nelecas)
    return StoredIntegrals(
        formula(mole.elements),
        Integrals.spin_free(constant, *blocks),
        alpha + beta,
        alpha - beta,
        order="chosen",
        dipoles=dipoles and dipoles.frozen(core, size),
        inner=max(0, int(inner_orbitals_by_atom(mole).sum()) - core) if mole.natm else None,
        energy=energy,
    )
