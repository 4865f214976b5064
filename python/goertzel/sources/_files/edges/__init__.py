"""Logs of logic levels, which list when they changed. They are turned into samples here."""
