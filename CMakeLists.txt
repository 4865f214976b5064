cmake_minimum_required(VERSION 3.18)
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost is found by its own CMake package
endif()

# The version is written once, in the Python package.
file(STRINGS python/goertzel/__init__.py version REGEX "^__version__")
string(REGEX MATCH "[0-9.]+" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/goertzel/__init__.py)

include(cmake/Environment.cmake)
project(
    gr-goertzel
    VERSION ${version}
    DESCRIPTION "Goertzel banks and long-wave time receivers for GNU Radio"
    LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

include(cmake/Layout.cmake)
find_gnuradio_in_one_place()
find_package(PkgConfig REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
include(GrPython)

add_compile_options(-Wall -Wextra)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(benchmarks)

install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/goertzel)
install(
    DIRECTORY examples/
    DESTINATION ${examples_dir}
    FILES_MATCHING
    PATTERN "*.grc"
    PATTERN cortex_m3 EXCLUDE
    PATTERN __pycache__ EXCLUDE)
install(
    DIRECTORY examples/cortex_m3
    DESTINATION ${examples_dir}
    USE_SOURCE_PERMISSIONS
    PATTERN build EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs packaging DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(NOT SKBUILD)
    install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
    include(cmake/Export.cmake)
    include(cmake/Deb.cmake)
    add_custom_target(
        uninstall
        COMMAND ${CMAKE_COMMAND} -DPREFIX=${CMAKE_INSTALL_PREFIX} -P
                ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake
        VERBATIM)
endif()
