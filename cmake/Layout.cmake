# Where things are installed. GNU Radio works out GR_PYTHON_DIR, unless it is set here.
if(SKBUILD) # pip: the wheel's root is site-packages, and the library lies beside the extension
    set(GR_PYTHON_DIR .)
    set(CMAKE_INSTALL_LIBDIR gnuradio/goertzel)
    set(CMAKE_INSTALL_DATAROOTDIR ${SKBUILD_DATA_DIR}/share)
elseif(conda)
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX ${conda} CACHE PATH "Where to install" FORCE)
    endif()
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Libraries") # never lib64
elseif(CMAKE_INSTALL_PREFIX STREQUAL /usr AND EXISTS /etc/debian_version AND NOT GR_PYTHON_DIR)
    set(GR_PYTHON_DIR lib/python3/dist-packages) # Debian does not look in GNU Radio's choice
endif()
include(GNUInstallDirs)

# The path from one install folder to another, so that an installed tree can be moved.
function(relative_install_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} "${path}" PARENT_SCOPE)
endfunction()
