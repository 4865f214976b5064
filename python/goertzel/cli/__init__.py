"""The gr-goertzel command. Each subcommand is `command` in the module `_NAME` beside this."""

import logging
import os
import signal
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

import click

from .. import __version__
from .._errors import DeviceError
from ._shared.flag_names import with_flag_names

_SUBCOMMANDS = [
    name
    for name in ("time", "dcf77", "spectrum", "dtmf", "simulate", "design", "doctor")
    if find_spec(f"._{name}", __name__)
]


class _Subcommands(click.Group):
    """Imports only the subcommand in use, to start quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _SUBCOMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _SUBCOMMANDS:
            return None
        return import_module(f"._{cmd_name}", __name__).command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ValueError as error:
            command = self.get_command(ctx, ctx.invoked_subcommand or "")
            if command is None:
                raise
            raise ValueError(with_flag_names(str(error), command, sys.argv)) from error


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="gr-goertzel %(version)s")
def _group() -> None:
    """Measure a few frequencies, or get the time from a long-wave station."""


class _Warnings(logging.Handler):
    """The blocks' warnings. Their errors are raised again by `run`, and reported then."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.ERROR:
            _say(record.getMessage())


def _say(message: str) -> None:
    print(f"gr-goertzel: {message}", file=sys.stderr, flush=True)


def _fail(status: int, message: str) -> int:
    _say(" ".join(message.splitlines()))
    return status


def _exit_status() -> int:
    try:
        return _group.main(prog_name="gr-goertzel", standalone_mode=False) or 0
    except click.ClickException as error:
        if len(sys.argv) == 1:  # newer versions of click raise the help as an error
            error.show()
            return 2
        return _fail(2, error.format_message())
    except (click.Abort, KeyboardInterrupt):
        return 128 + signal.SIGINT
    except DeviceError as error:
        return _fail(3, str(error))
    except ValueError as error:
        return _fail(2, str(error))
    except OSError as error:
        named = error.filename is not None
        return _fail(2, f"{os.fsdecode(error.filename)}: {error.strerror}" if named else str(error))


def main() -> NoReturn:
    """Exit status: 0 a result, 1 none, 2 bad usage or input, 3 a device failed."""
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")  # standard output is for results
    log = logging.getLogger("gnuradio.goertzel")
    log.addHandler(_Warnings())
    log.setLevel(logging.INFO)
    status = _exit_status()
    if getattr(sys.modules.get(f"{__name__}._shared.run"), "stuck", None):
        sys.stdout.flush()
        os._exit(status)
    sys.exit(status)
