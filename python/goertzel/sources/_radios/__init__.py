"""Radios and sound cards, one module a driver."""
