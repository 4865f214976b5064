"""Files that a subcommand writes."""

import os
import shutil


def check_writable(path: str, overwrite: bool, input_name: str | None = None) -> None:
    """Refuses now what would fail, or destroy something, after the work is done."""
    if os.path.isdir(path):
        raise ValueError(f"{path} is a folder")
    if os.path.isfile(path):
        if input_name and os.path.exists(input_name) and os.path.samefile(path, input_name):
            raise ValueError(f"{path} would replace the input")
        if not overwrite:
            raise ValueError(f"{path} exists; add --overwrite to replace it")
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise ValueError(f"{path}: there is no folder {folder}")
    if not path or not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise ValueError(f"{path!r} cannot be written")


def check_room(path: str, byte_count: float, overwrite: bool) -> None:
    """Refuses now what would fill the disk."""
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        return  # the writer will say so
    free = shutil.disk_usage(folder).free
    if overwrite and os.path.isfile(path):
        free += os.path.getsize(path)
    if byte_count > free:
        raise ValueError(
            f"{path} would take {byte_count / 1e9:,.2f} GB, and the disk has {free / 1e9:,.2f} GB"
            " free: lower --duration or --rate"
        )
