# The peers that benchmarks/bank.py measures. It builds them itself; a plain build does not.
pkg_check_modules(FFTW3F QUIET IMPORTED_TARGET fftw3f)
if(FFTW3F_FOUND)
    add_library(benchmark-peers MODULE EXCLUDE_FROM_ALL peers.cc)
    target_link_libraries(benchmark-peers PRIVATE gnuradio::gnuradio-fft PkgConfig::FFTW3F)
    set_target_properties(benchmark-peers PROPERTIES CXX_VISIBILITY_PRESET default)
endif()
