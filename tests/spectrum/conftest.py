import pytest
from gnuradio import goertzel
from gnuradio.goertzel import _native


@pytest.fixture
def on_every_target():
    def run(function):
        for target in _native._simd_targets():
            _native._force_simd_target(target)
            assert goertzel.simd_target() == target
            yield function()

    yield run
    _native._force_simd_target("")
