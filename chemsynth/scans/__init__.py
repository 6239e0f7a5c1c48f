"""Scans: molecules × geometries × options, in parallel, resumably."""
