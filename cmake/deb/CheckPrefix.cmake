if(NOT CPACK_CONFIGURED_PREFIX STREQUAL "/usr")
    message(FATAL_ERROR "A .deb needs the prefix /usr: run cmake with -DCMAKE_INSTALL_PREFIX=/usr")
endif()
