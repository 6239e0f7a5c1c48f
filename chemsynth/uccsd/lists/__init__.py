"""Short ordered lists of excitations: the fewest rotations for each, then a search for gates."""
