"""Readers of files and pipes, one module a format."""
