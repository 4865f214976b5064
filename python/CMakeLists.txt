# The system's pybind11, as GNU Radio's own: any other cannot see its base classes.
find_package(pybind11 REQUIRED)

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
# Glue code: optimising it harder only slows the build.
target_compile_options(_native PRIVATE -O1)

# stage/ is the package as scripts/run imports it: the extension beside links to the sources.
set(stage ${PROJECT_BINARY_DIR}/stage/gnuradio/goertzel)
set_target_properties(
    _native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${stage} INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
file(MAKE_DIRECTORY ${stage})
file(GLOB modules CONFIGURE_DEPENDS goertzel/*.py)
file(GLOB packages CONFIGURE_DEPENDS goertzel/*/__init__.py)
list(TRANSFORM packages REPLACE "/__init__.py$" "")
foreach(entry ${modules} ${packages})
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${stage}/${name} SYMBOLIC)
endforeach()

install(TARGETS _native LIBRARY DESTINATION ${GR_PYTHON_DIR}/gnuradio/goertzel)
install(
    DIRECTORY goertzel
    DESTINATION ${GR_PYTHON_DIR}/gnuradio
    FILES_MATCHING
    PATTERN "*.py"
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE)
