"""How samples are stored, and their conversion to floats with full scale at 1."""

from dataclasses import dataclass, replace

import numpy as np

from .._native import _integers_to_floats


@dataclass(frozen=True)
class Encoding:
    dtype: np.dtype
    zero: float = 0
    full_scale: float = 1
    rails: tuple[float, float] | None = None  # values at or beyond these count as clipped
    packed_24: bool = False  # three bytes a value, which `unpack` widens to `dtype`

    @property
    def width(self) -> int:
        return 3 if self.packed_24 else self.dtype.itemsize

    @property
    def name(self) -> str:
        """As for `--format`."""
        order = "be" if self.dtype.byteorder == ">" else ""
        return f"{self.dtype.kind.replace('i', 's')}{8 * self.width}{order}"

    def unpack(self, data: bytes, count: int) -> np.ndarray:
        """The first `count` stored values."""
        if not self.packed_24:
            return np.frombuffer(data, self.dtype, count)
        wide = np.zeros((count, 4), np.uint8)
        high_bytes = wide[:, :3] if self.dtype.byteorder == ">" else wide[:, 1:]
        high_bytes[:] = np.frombuffer(data, np.uint8, 3 * count).reshape(count, 3)
        return wide.view(self.dtype).ravel()

    def to_floats(self, values: np.ndarray, out: np.ndarray) -> int:
        """Returns how many of the values are clipped."""
        if self.dtype.itemsize <= 2:
            native = np.require(values, self.dtype.newbyteorder("="), ["C", "ALIGNED"])
            return _integers_to_floats(native, self.zero, 1 / self.full_scale, out)
        with np.errstate(all="ignore"):  # damaged floats become NaN or infinite, as they should
            if self.zero:  # float32 would round before subtracting
                np.subtract(values, self.zero, out=out, dtype=np.float64, casting="unsafe")
            else:
                np.copyto(out, values, casting="unsafe")
            if self.full_scale != 1:
                out *= np.float32(1 / self.full_scale)
        return self._count_clipped(values)

    def from_floats(self, floats: np.ndarray) -> np.ndarray:
        """Values to store; those beyond full scale are clipped."""
        if self.dtype.kind == "f":
            return floats.astype(self.dtype)
        limits = np.iinfo(self.dtype)
        scaled = np.rint(floats.astype(np.float64) * self.full_scale + self.zero)
        return scaled.clip(limits.min, limits.max).astype(self.dtype)

    def _count_clipped(self, values: np.ndarray) -> int:
        if self.rails is None or not values.size:
            return 0
        low, high = self.rails
        if low < values.min() and values.max() < high:
            return 0
        return np.count_nonzero(values <= low) + np.count_nonzero(values >= high)


def encoding(kind: str, bits: int, order: str = "<") -> Encoding:
    """For NumPy's kinds: `u` unsigned, `i` signed, `f` float."""
    dtype = np.dtype(f"{order}{kind}{4 if bits == 24 else bits // 8}")
    if kind == "f":
        return Encoding(dtype)
    limits = np.iinfo(dtype)
    half = 2.0 ** (8 * dtype.itemsize - 1)
    top = limits.max - 255 if bits == 24 else limits.max
    return Encoding(dtype, half if kind == "u" else 0, half, (limits.min, top), bits == 24)


FLOAT = encoding("f", 32)
AUDIO = replace(FLOAT, rails=(-0.9999, 0.9999))  # integers that a library has scaled already
RTL_SDR = replace(encoding("u", 8), zero=127.5, full_scale=127.5)

_REAL = {
    f"{letter}{bits}{suffix}": encoding(kind, bits, order)
    for letter, kind, depths in [
        ("u", "u", (8, 16, 32)),
        ("s", "i", (8, 16, 24, 32)),
        ("f", "f", (32, 64)),
    ]
    for bits in depths
    for suffix, order in ([("", "<"), ("be", ">")] if bits > 8 else [("", "<")])
}
# Names that start with `c` are interleaved I and Q.
RAW_FORMATS = {**_REAL, **{f"c{name}": each for name, each in _REAL.items()}, "cu8": RTL_SDR}
