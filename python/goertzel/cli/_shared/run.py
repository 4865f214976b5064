"""Runs a flowgraph to its end: the end of the input, an error, a signal or a closed pipe."""

import logging
import os
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import gr

from .input import Input

_DRAIN_S = 2.0  # for the flowgraph to work off what it holds, before it is stopped
_STOP_S = 0.5

_failures: list[Exception] = []


class _BlockFailures(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if failure := getattr(record, "failure", None):
            _failures.append(failure)


logging.getLogger("gnuradio.goertzel").addHandler(_BlockFailures())


def guarded(handler: Callable[..., None]) -> Callable[..., None]:
    """For code on the scheduler's threads: an exception ends `run`, which raises it again."""

    def call(*arguments: Any) -> None:
        try:
            handler(*arguments)
        except Exception as error:
            _failures.append(error)

    return call


@guarded
def emit(line: str) -> None:
    """Prints a result at once, from any thread, above the progress bar or status line."""
    sys.stdout.write(line + "\n")
    sys.stdout.flush()


def run(
    top: gr.top_block,
    source: Input,
    on_tick: Callable[[], None] | None = None,
    status: Callable[[], str] | None = None,
    progress: bool = True,
    tick_s: float = 0.1,
) -> int | None:
    """Returns the signal that ended the run (SIGPIPE if the output was closed), or None.

    `on_tick` is called in this thread every `tick_s`. At a terminal, a file gets a progress bar
    unless `progress` is false, and a live source gets the line that `status` returns.
    """
    _failures.clear()
    with _caught_signals() as signals, _display(source, status, progress) as refresh:
        top.start()
        waiter = threading.Thread(target=top.wait, daemon=True)
        waiter.start()
        try:
            while waiter.is_alive() and not (signals or _failures or source.error):
                waiter.join(tick_s)
                if _output_closed():
                    raise BrokenPipeError
                refresh()
                if on_tick:
                    on_tick()
        except BrokenPipeError as error:
            _failures.append(error)
        finally:
            _wind_down(top, source, waiter)
    failure = source.error or next(iter(_failures), None)
    if isinstance(failure, BrokenPipeError):
        discard_output()
        return signal.SIGPIPE
    if failure:
        raise failure
    return signals[0] if signals else None


def discard_output() -> None:
    """After the reader has gone, so that later lines and the last flush do not fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _wind_down(top: gr.top_block, source: Input, waiter: threading.Thread) -> None:
    source.block.finish()
    waiter.join(_STOP_S if source.error else _DRAIN_S)
    if waiter.is_alive():
        threading.Thread(target=top.stop, daemon=True).start()  # a hung driver blocks this too
        waiter.join(_STOP_S)
    if waiter.is_alive():
        stuck.append(top)


# Flowgraphs with a thread inside a driver that never returned. Their destructors would hang.
stuck: list[gr.top_block] = []


def _output_closed() -> bool:
    poller = select.poll()
    poller.register(1, 0)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poller.poll(0))


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    caught: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, _frame: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def _display(
    source: Input, status: Callable[[], str] | None, progress: bool
) -> Iterator[Callable[[], None]]:
    """Yields the function that redraws the bottom line of the terminal."""
    if not sys.stderr.isatty() or not (status if source.live else progress):
        yield lambda: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn
    from rich.text import Text

    console = Console(file=sys.stderr, soft_wrap=False)
    bar = Progress(BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), console=console)
    task = bar.add_task("", total=1)
    with Live(
        console=console, auto_refresh=False, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as live:

        def refresh() -> None:
            if source.live and status:
                live.update(Text(status(), no_wrap=True, overflow="ellipsis"), refresh=True)
            else:
                bar.update(task, completed=source.progress or 0)
                live.update(bar.get_renderable(), refresh=True)

        yield refresh
