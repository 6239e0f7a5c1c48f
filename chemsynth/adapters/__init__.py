"""PennyLane's tapes, templates, transform and devices, and other libraries' chips."""
