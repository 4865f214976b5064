"""M4A, MP4, WebM and other containers of audio, decoded by ffmpeg."""

import os
import re
import shutil
import subprocess
import tempfile
import weakref

from .._bytes import ByteReader
from .._stream import log
from .stream import Stream
from .wav import is_wav, open_wav

_LONGEST_REPORT = 4096


def open_with_ffmpeg(reader: ByteReader, kind: str, demuxer: str) -> Stream:
    decoded = _Decoded(reader, kind, demuxer)
    if not is_wav(decoded.peek(12)):
        raise ValueError(f"ffmpeg found no audio in this {kind} file")
    stream = open_wav(decoded)
    stream.kind = f"{kind} through ffmpeg"
    return stream


class _Decoded(ByteReader):
    """The first audio track, as a WAV of floats."""

    def __init__(self, reader: ByteReader, kind: str, demuxer: str) -> None:
        super().__init__(reader.path, live=False)
        file = reader.as_file(kind)
        if not (program := shutil.which("ffmpeg")):
            raise ValueError(f"is {kind}, and reading it needs ffmpeg: apt install ffmpeg")
        self._report = tempfile.TemporaryFile()  # noqa: SIM115
        # The file is its standard input, so that ffmpeg takes no name for an option or a URL.
        # It must stop at a bad packet: to skip one would shift the time.
        command = [program, "-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file"]
        command += ["-f", demuxer, "-i", "file:/dev/stdin", "-map", "0:a:0"]
        command += ["-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]
        with os.fdopen(file.rewound_fd(), "rb") as stdin:
            self._process = subprocess.Popen(
                command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=self._report,
                start_new_session=True,  # Ctrl-C is for us
            )
        weakref.finalize(self, _stop, self._process)

    def _fetch(self, count: int) -> bytes:
        assert self._process.stdout
        if data := self._process.stdout.read(count):
            return data
        failed = self._process.wait()
        report = os.pread(self._report.fileno(), _LONGEST_REPORT, 0).decode(errors="replace")
        reason = re.sub(r"^\[.*?\] |file:/dev/stdin: ", "", report.partition("\n")[0])
        if "matches no streams" in reason:
            raise ValueError("has no audio track")
        if failed:
            raise ValueError(f"is cut short or damaged, says ffmpeg: {reason}")
        if reason:
            log.warning("%s may be cut short or damaged, says ffmpeg: %s", self.path, reason)
        return b""


def _stop(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.kill()
