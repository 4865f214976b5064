"""Runs a Qt flowgraph offscreen, in a process of its own, and lets a test look at it.

A test is a function of a `Window`, at the top level of a test module. `run_gui` calls it there.
"""

import importlib
import os
import runpy
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

# That screen has 800 by 600 pixels; at half the scale it is as large as a desktop's.
_OFFSCREEN = {"QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "0.5"}


def new_flowgraph(platform, name):
    """As Companion's File, New; and a function that drops a block into it."""
    flowgraph = platform.make_flow_graph()
    flowgraph.import_data(platform.parse_flow_graph(platform.config.default_flow_graph))
    flowgraph.options_block.params["id"].set_value(name)

    def add(key, **values):
        block = flowgraph.new_block(key)
        for parameter, value in ({"id": f"block_{len(flowgraph.blocks)}"} | values).items():
            block.params[parameter].set_value(str(value))
        flowgraph.rewrite()
        return block

    return flowgraph, add


def run_gui(program, check, environment, **parameters):
    """`parameters` are the flowgraph's. The check's failure is the test's."""
    arguments = [program, check.__code__.co_filename, check.__name__, repr(parameters)]
    result = subprocess.run(
        [sys.executable, "-m", "support.gui", *arguments],
        cwd=Path(__file__).parents[1],
        env={**os.environ, **environment, **_OFFSCREEN},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Traceback" not in result.stderr, result.stderr


class Window:
    def __init__(self, application, flowgraph):
        self._application = application
        self.flowgraph = flowgraph
        self._taps = []

    def tap(self, block, port=0):
        """Before `start`: a function that returns what a float output has given so far."""
        from gnuradio import blocks

        width = block.output_signature().sizeof_stream_item(port) // 4
        self._taps.append(sink := blocks.vector_sink_f(width))
        self.flowgraph.connect((block, port), sink)
        return lambda: np.array(sink.data()).reshape(-1, width).squeeze()

    def start(self):
        self.flowgraph.start()
        self.flowgraph.show()

    def wait_until(self, condition, timeout_s=180):
        deadline = time.monotonic() + timeout_s
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            self._application.processEvents()
            time.sleep(0.1)

    def scrolls(self):
        """Whether a part of the window is out of sight."""
        area = self.flowgraph.top_scroll
        for _ in range(5):  # each layout tells the next by an event
            self._application.processEvents()
        return bool(area.horizontalScrollBar().maximum() or area.verticalScrollBar().maximum())

    def shown(self, clock):
        """What a clock displays."""
        from PyQt5.QtWidgets import QLabel, QWidget

        widget = clock.qwidget()
        texts = {label.objectName(): label.text() for label in widget.findChildren(QLabel)}
        return texts | {"bits": widget.findChild(QWidget, "bits").accessibleDescription()}


def _main(program, test_file, name, parameters):
    from ast import literal_eval

    from PyQt5.QtWidgets import QApplication

    application = QApplication([])
    program = Path(program)
    sys.path.insert(0, str(program.parent))
    top = getattr(importlib.import_module(program.stem), program.stem)(**literal_eval(parameters))
    try:
        runpy.run_path(test_file)[name](Window(application, top))
    finally:
        top.close()  # as its user would


if __name__ == "__main__":
    _main(*sys.argv[1:])
