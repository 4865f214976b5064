# What a C++ program needs: find_package(gnuradio-goertzel) gives gnuradio::gnuradio-goertzel.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-goertzel)
set(version_file ${PROJECT_BINARY_DIR}/gnuradio-goertzelConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)

install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT gnuradio-goertzelTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-goertzelConfig.cmake ${version_file} DESTINATION ${config_dir})
