# Chooses between the system's GNU Radio and a conda environment's, and keeps the two apart.
# The Python decides: pip's, the one given, the active environment's, or else the system's.

# The conda environment that a Python, or a venv made from it, belongs to. Empty if none.
function(conda_prefix_of result python)
    execute_process(
        COMMAND ${python} -I -c "import os, sys; print(os.path.realpath(sys.base_prefix))"
        OUTPUT_VARIABLE prefix
        OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(NOT IS_DIRECTORY "${prefix}/conda-meta")
        set(prefix "")
    endif()
    set(${result} "${prefix}" PARENT_SCOPE)
endfunction()

set(active_conda "")
if(IS_DIRECTORY "$ENV{CONDA_PREFIX}/conda-meta")
    get_filename_component(active_conda "$ENV{CONDA_PREFIX}" REALPATH)
endif()
set(active_has_gnuradio FALSE)
if(active_conda AND EXISTS "${active_conda}/bin/gnuradio-config-info")
    set(active_has_gnuradio TRUE)
endif()

if(NOT PYTHON_EXECUTABLE AND active_has_gnuradio)
    set(PYTHON_EXECUTABLE ${active_conda}/bin/python CACHE FILEPATH "The Python that has GNU Radio")
elseif(NOT PYTHON_EXECUTABLE AND EXISTS /usr/bin/python3) # another one may come first on PATH
    set(PYTHON_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that has GNU Radio")
endif()
conda_prefix_of(conda "${PYTHON_EXECUTABLE}")

if(active_has_gnuradio AND NOT conda STREQUAL active_conda)
    message(WARNING "This build is for ${PYTHON_EXECUTABLE}, not for the active ${active_conda}. "
                    "For that, use its own pip, or cmake in an empty folder.")
endif()
if(conda AND NOT EXISTS ${conda}/bin/gnuradio-config-info)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} belongs to the conda environment ${conda}, which has "
                        "no GNU Radio. Make one from environment.yml, or use the system's Python.")
endif()

# Before project(): the environment's libraries need its own compiler and C++ library.
if(conda AND NOT CMAKE_CXX_COMPILER AND (SKBUILD OR NOT DEFINED ENV{CXX}))
    if(NOT EXISTS ${conda}/bin/c++)
        message(FATAL_ERROR "${conda} has no compiler: add the build tools in environment.yml")
    endif()
    set(CMAKE_C_COMPILER ${conda}/bin/cc)
    set(CMAKE_CXX_COMPILER ${conda}/bin/c++)
endif()

# After project(), which may need the system's make.
macro(find_gnuradio_in_one_place)
    if(conda)
        list(PREPEND CMAKE_PREFIX_PATH ${conda})
        list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)
        set(ENV{PKG_CONFIG_LIBDIR} ${conda}/lib/pkgconfig:${conda}/share/pkgconfig)
        set(CMAKE_INSTALL_RPATH ${conda}/lib)
    elseif(active_conda) # CMake looks beside each folder on PATH, and would take its Boost or fmt
        list(APPEND CMAKE_IGNORE_PREFIX_PATH ${active_conda} $ENV{CONDA_PREFIX})
    endif()
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft) # this sets PYTHON_EXECUTABLE to its own
    conda_prefix_of(gnuradio_conda "${PYTHON_EXECUTABLE}")
    if(NOT gnuradio_conda STREQUAL conda)
        message(FATAL_ERROR "The GNU Radio in ${Gnuradio_DIR} belongs to another Python than this "
                            "build is for. If ${PROJECT_BINARY_DIR} was used before, delete it.")
    endif()
endmacro()
