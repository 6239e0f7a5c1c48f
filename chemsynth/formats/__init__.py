"""OpenQASM and saved files."""
