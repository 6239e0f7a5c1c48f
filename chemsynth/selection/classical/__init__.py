"""Fills a budget of gates from a coupled-pair estimate of the energy, and never builds a state.

An excitation here is a row `(i, j, a, b)` of interleaved modes with `i < j` filled and `a < b`
empty in the reference, for `T = a†_a a†_b a_j a_i`. A single is `(i, ABSENT, a, ABSENT)`. Its
angle θ is that of `exp(θ·(T − T†))`.
"""
