"""Message ports on hierarchical blocks, without GNU Radio's leak."""

import weakref

from gnuradio import gr


def pass_out(outer: gr.hier_block2, inner: gr.basic_block, port: str) -> None:
    """Connects an inner block's port to the outer port of the same name.

    That makes the C++ block hold itself, and its buffers' shared memory, of which a whole
    machine has enough for some hundred flowgraphs. So it is undone when `outer` goes.
    """
    outer.msg_connect(inner, port, outer, port)
    weakref.finalize(
        outer, _let_go, outer.to_basic_block(), inner.to_basic_block(), port
    ).atexit = False


def _let_go(outer: gr.hier_block2, inner: gr.basic_block, port: str) -> None:
    outer.primitive_msg_disconnect(inner, port, outer, port)
    outer.disconnect_all()
