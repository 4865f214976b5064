"""A network link on loopback that has a speed, and may pause once.

It is a process of its own, so that no other Python thread can delay it.
"""

import contextlib
import math
import socket
import subprocess
import sys
import threading
import time

_PAYLOAD_BYTES, _FRAME_BYTES = 1448, 1538  # TCP on Ethernet


@contextlib.contextmanager
def slow_link(port, bits_per_s=math.inf, pause_after_bytes=math.inf, pause_s=0):
    """Yields the address at which one client reaches the server on `port`."""
    arguments = map(str, (port, bits_per_s, pause_after_bytes, pause_s))
    command = [sys.executable, "-I", __file__, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            yield f"rtl_tcp://127.0.0.1:{int(process.stdout.readline())}"
        finally:
            process.kill()


def _pass_commands(client, server):
    with contextlib.suppress(ConnectionError):
        while data := client.recv(4096):
            server.sendall(data)


def _relay(port, bits_per_s, pause_after_bytes, pause_s):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(listener.getsockname()[1], flush=True)
        client = listener.accept()[0]
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    server = socket.create_connection(("127.0.0.1", int(port)))
    threading.Thread(target=_pass_commands, args=(client, server), daemon=True).start()
    sent, free_s = 0, 0.0
    while data := server.recv(1 << 18):
        free_s = max(free_s, time.monotonic())
        for first in range(0, len(data), _PAYLOAD_BYTES):
            free_s += 8 * _FRAME_BYTES / bits_per_s
            if sent >= pause_after_bytes:
                free_s, pause_after_bytes = free_s + pause_s, math.inf
            if (wait_s := free_s - time.monotonic()) > 0:
                time.sleep(wait_s)
            client.sendall(data[first : first + _PAYLOAD_BYTES])
            sent += _PAYLOAD_BYTES


if __name__ == "__main__":
    with contextlib.suppress(ConnectionError):
        _relay(*map(float, sys.argv[1:]))
