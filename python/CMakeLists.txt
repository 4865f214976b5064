set(python_version ${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR})
if(SKBUILD AND NOT SKBUILD_SOABI MATCHES "^cpython-${PYTHON_VERSION_MAJOR}${PYTHON_VERSION_MINOR}-")
    message(FATAL_ERROR "GNU Radio belongs to Python ${python_version}, and this pip does not. Use "
                        "the pip of: ${PYTHON_EXECUTABLE} -m venv --system-site-packages FOLDER")
endif()

# The pybind11 beside GNU Radio goes first: any other cannot see its base classes.
get_target_property(gnuradio_includes gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
list(TRANSFORM gnuradio_includes REPLACE "/include$" "" OUTPUT_VARIABLE gnuradio_prefixes)
find_package(pybind11 QUIET PATHS ${gnuradio_prefixes} NO_DEFAULT_PATH)
if(NOT pybind11_FOUND)
    find_package(pybind11 REQUIRED)
endif()

# Each bindings/NAME.cc defines bind_NAME(); the module calls them in alphabetical order.
file(GLOB bindings CONFIGURE_DEPENDS goertzel/bindings/*.cc)
foreach(binding ${bindings})
    get_filename_component(name ${binding} NAME_WE)
    string(APPEND DECLARATIONS "void bind_${name}(pybind11::module& m);\n")
    string(APPEND CALLS "    bind_${name}(m);\n")
endforeach()
configure_file(goertzel/bindings/module.cc.in module.cc @ONLY)

pybind11_add_module(_native NO_EXTRAS ${bindings} ${CMAKE_CURRENT_BINARY_DIR}/module.cc)
target_link_libraries(_native PRIVATE gnuradio-goertzel)
# conda-forge's GNU Radio gives pybind11 an ABI tag of its own, and hides its classes from any other.
file(READ ${Gnuradio_DIR}/GrPybind.cmake gnuradio_recipe)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" abi_tags "${gnuradio_recipe}")
target_compile_definitions(_native PRIVATE ${abi_tags})
# Glue code: optimising it harder only slows the build.
target_compile_options(_native PRIVATE -O1)

include(${PROJECT_SOURCE_DIR}/cmake/Stage.cmake)

set(package_dir ${GR_PYTHON_DIR}/gnuradio/goertzel)
if(NOT CMAKE_INSTALL_PREFIX STREQUAL /usr)
    relative_install_path(to_library ${package_dir} ${CMAKE_INSTALL_LIBDIR})
    set_property(TARGET _native PROPERTY INSTALL_RPATH "$ORIGIN/${to_library}" ${CMAKE_INSTALL_RPATH})
endif()
install(TARGETS _native LIBRARY DESTINATION ${package_dir})
install(
    DIRECTORY goertzel/
    DESTINATION ${package_dir}
    FILES_MATCHING
    PATTERN "*.py"
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE)
install(FILES _gr_goertzel.py DESTINATION ${GR_PYTHON_DIR})

if(NOT SKBUILD) # pip writes its own
    set(interpreter ${PYTHON_EXECUTABLE})
    relative_install_path(to_modules ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
    configure_file(gr-goertzel.in gr-goertzel @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr-goertzel DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
