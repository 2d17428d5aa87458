"""Tyres: a steady law in series with a carcass. Only a system that has one compiles these."""
