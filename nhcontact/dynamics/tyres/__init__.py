"""Tyres: a steady law in series with a carcass. They compile only if a system has a tyre."""
