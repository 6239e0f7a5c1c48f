<<<<<<< Updated upstream
"""PennyLane, OpenQASM and saved files."""
=======
"""PennyLane's tapes, templates, transform and devices, and other libraries' chips."""
>>>>>>> Stashed changes
