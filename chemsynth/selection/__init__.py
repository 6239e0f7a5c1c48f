"""Chooses excitations and orbitals."""
