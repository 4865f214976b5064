"""Finds the start of each second and reads its drop. Both receivers build on this."""
