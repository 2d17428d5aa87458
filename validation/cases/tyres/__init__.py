"""Vehicles on tyres that slip, relax and give."""
