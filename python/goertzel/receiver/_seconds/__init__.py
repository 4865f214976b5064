"""Finds the start of each second and reads its windows. Both receivers build on this."""
