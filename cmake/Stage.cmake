# stage/ is the package as scripts/run imports it: the extension beside links to the sources.
set(stage ${PROJECT_BINARY_DIR}/stage)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${stage}/gnuradio/goertzel)
file(MAKE_DIRECTORY ${stage}/gnuradio/goertzel)

file(GLOB modules CONFIGURE_DEPENDS goertzel/*.py)
file(GLOB packages CONFIGURE_DEPENDS goertzel/*/__init__.py)
list(TRANSFORM packages REPLACE "/__init__.py$" "")
foreach(entry ${modules} ${packages})
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${stage}/gnuradio/goertzel/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/_gr_goertzel.py ${stage}/_gr_goertzel.py SYMBOLIC)

# `gnuradio` looks beside its __init__.py first, where an installed .deb would hide this build.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -I -c "import gnuradio; print(gnuradio.__file__)"
    OUTPUT_VARIABLE gnuradio_init
    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(EXISTS "${gnuradio_init}")
    file(CREATE_LINK ${gnuradio_init} ${stage}/gnuradio/__init__.py SYMBOLIC)
endif()

set(interpreter "/usr/bin/env python3") # scripts/run puts its venv first on PATH
set(to_modules ../stage)
configure_file(gr-goertzel.in ${PROJECT_BINARY_DIR}/bin/gr-goertzel @ONLY)
