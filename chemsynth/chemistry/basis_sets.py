"""From the name of a basis to its functions, and to the core potential that they were made for."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import scipy.linalg
from pyscf import gto

from chemsynth.chemistry.molecule import GHOST, element
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

DEFAULT_BASIS = "sto-3g"

# PySCF also takes a path or a basis's own text, which it evaluates. A file must not reach that.
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9+*(),_ -]*(@(\d+[spdfghi])+)?")
# Families whose potential PySCF keeps under another name. The others keep it under their own.
_POTENTIALS = (
    (r"(ccecp(?:he|reg|28|36)?)(?:aug)?ccpv.z", r"\1"),
    (r"bfdv.z", "bfd"),
    (r"(?:aug)?ccp(?:wc)?v.zpp", "ccpvdzpp"),
    (r"(?:ma)?def2(?:svp|m?tzvp|qzvp)p?d?", "def2svp"),
    (r"qavgvszps", "ecpqvszp"),
)
# These replace even hydrogen's nucleus, so no element is right without its potential.
_ALWAYS_VALENCE = re.compile(r"ccecp|bfd|.*gth|(?!.*def2).*zpp")
# The share of a bare nucleus's 1s energy that a basis must reach to count as holding the core.
_HOLDS_CORE = 0.8
# Only an all-electron basis has an exponent this many times the square of the nuclear charge.
_TIGHT = 100
_NOT_FOUND = (RuntimeError, KeyError, OSError, ValueError, TypeError, AssertionError, IndexError)


def names_by_element(basis: object, symbols: Iterable[str]) -> dict[str, str]:
    """`basis` is a name, or a mapping from elements and `"default"` to names."""
    named = {"default": DEFAULT_BASIS if basis is None else basis}
    if isinstance(basis, Mapping):
        named = {_basis_key(key): name for key, name in basis.items()}
    found = {}
    for symbol in symbols:
        keys = [key for key in (symbol, symbol.removeprefix(GHOST), "default") if key in named]
        if not keys:
            raise InputError(f"basis names none for {symbol}. Add it, or a 'default'.")
        name = named[keys[0]]
        if not isinstance(name, str) or not _NAME.fullmatch(name.strip()):
            raise _unknown(name, symbol)
        found[symbol] = name.strip()
    return found


def _basis_key(key: object) -> str:
    symbol = "default" if str(key).lower() == "default" else element(str(key))
    if symbol is None or any(map(str.isdigit, str(key)[1:] * (not str(key).isdecimal()))):
        raise InputError(f"basis has the key {key!r}. Give an element's symbol, or 'default'.")
    return symbol


def functions(name: str, symbol: str) -> Any:
    uncontracted = re.match(r"unc[-_ ]?", name, re.IGNORECASE)
    plain, at, contraction = name[uncontracted.end() if uncontracted else 0 :].partition("@")
    warnings.filterwarnings("ignore", "(Basis|ECP) may be available in basis-set-exchange")
    with suppress(*_NOT_FOUND):
        shells = gto.basis.load(_no_file(plain) + at + contraction, symbol.removeprefix(GHOST))
        if shells:
            return gto.uncontract(shells) if uncontracted else shells
    raise _unknown(name, symbol)


def potential(name: str, symbol: str) -> Any:
    """Empty for an all-electron basis, and for a ghost."""
    if symbol.startswith(GHOST):
        return []
    family = _family(name)
    homes = [
        re.sub(pattern, to, family) for pattern, to in _POTENTIALS if re.match(pattern, family)
    ]
    for home in [re.sub(r"(?i)^unc[-_ ]?|@.*", "", name), *homes]:
        with suppress(*_NOT_FOUND):
            if found := gto.basis.load_ecp(_no_file(home), symbol):
                return found
    return []


def missing_potential(mole: Any, names: Mapping[str, object]) -> str | None:
    """The fault, if an atom has all its electrons in a basis that was made for fewer.

    A basis that has functions for the core, contracted for relativity, gets a warning instead.
    """
    for label, atom in {mole.atom_symbol(k): k for k in range(mole.natm)}.items():
        symbol = mole.atom_pure_symbol(atom)
        if not mole.atom_charge(atom) or {label, symbol} & {*mole._ecp, *mole._pseudo}:
            continue
        name = names.get(label, names.get(symbol, names.get("default")))
        by_name = isinstance(name, str) and _ALWAYS_VALENCE.match(_family(name))
        if not by_name and _holds_core(mole, atom):
            continue
        which = f"The basis {name!r}" if isinstance(name, str) else "The basis"
        tightest = max(mole.bas_exp(shell).max() for shell in mole.atom_shell_ids(atom))
        if by_name or tightest < _TIGHT * mole.atom_charge(atom) ** 2:
            return f"{which} cannot hold the core of {symbol}, and has no core potential with it."
        caution(
            f"{which} is contracted for a relativistic core of {symbol}, and this Hamiltonian has "
            "no relativity. Load a PySCF mean field with .x2c(), or choose a def2 basis."
        )
    return None


def _holds_core(mole: Any, atom: int) -> bool:
    charge = mole.atom_charge(atom)
    first, last = mole.aoslice_by_atom()[atom, :2]
    if charge <= 2 or first == last:
        return True
    with mole.with_rinv_at_nucleus(atom):
        overlap, kinetic, attraction = (
            mole.intor(kind, shls_slice=(first, last) * 2)
            for kind in ("int1e_ovlp", "int1e_kin", "int1e_rinv")
        )
    norms, vectors = scipy.linalg.eigh(overlap)
    vectors = vectors[:, norms > 1e-9] / norms[norms > 1e-9] ** 0.5
    lowest = scipy.linalg.eigvalsh(vectors.T @ (kinetic - charge * attraction) @ vectors)[0]
    return bool(lowest < -_HOLDS_CORE * charge**2 / 2)


def _family(name: str) -> str:
    return re.sub(r"^unc|[-_ ]|@.*", "", name.lower())


def _no_file(name: str) -> str:
    """PySCF prefers a file of that name in the working folder, and ignores underscores."""
    while os.path.lexists(name):
        name += "_"
    return name


def _unknown(name: object, symbol: str) -> InputError:
    return InputError(
        f"Unknown basis {name!r} for the element {symbol}. Give one of PySCF's that covers it, "
        "such as sto-3g, 6-31g, cc-pvdz or def2-svp."
    )
