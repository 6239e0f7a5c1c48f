"""Groups of terms, shares of shots, mitigation and optimizers."""
