"""States on determinants, with no notion of a gate."""
