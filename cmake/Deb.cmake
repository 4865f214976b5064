# `cpack` builds a Debian package, from a build with the prefix /usr.
set(CPACK_GENERATOR DEB)
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/deb/CheckPrefix.cmake)
set(CPACK_CONFIGURED_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_PACKAGE_CONTACT "The gr-goertzel maintainers" CACHE STRING "The .deb's Maintainer")
set(CPACK_PACKAGE_DESCRIPTION
    "The module gnuradio.goertzel with its Companion blocks, examples and C++
library, and the command gr-goertzel, which gets the time from a recording,
an RTL-SDR or a sound card.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)

# The extension fits one Python. The libraries, which dpkg-shlibdeps adds, tie it to one GNU Radio.
math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
string(
    JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "python3 (>= 3.${PYTHON_VERSION_MINOR}~)" "python3 (<< 3.${next_minor})"
    gnuradio python3-numpy python3-scipy python3-matplotlib
    python3-click python3-rich python3-soundfile tzdata)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0") # Companion needs it, and does not say so
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "chrony, gnuradio-dev, python3-pip, rtl-sdr")

set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(name postinst postrm prerm)
    list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/deb/${name})
endforeach()

include(CPack)
