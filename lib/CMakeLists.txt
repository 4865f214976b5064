file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-goertzel SHARED ${sources})
target_include_directories(
    gnuradio-goertzel
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(
    gnuradio-goertzel
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fft
    PRIVATE PkgConfig::HWY)
set_target_properties(
    gnuradio-goertzel
    PROPERTIES DEFINE_SYMBOL gnuradio_goertzel_EXPORTS
               VERSION ${PROJECT_VERSION}
               SOVERSION ${PROJECT_VERSION_MAJOR})
install(TARGETS gnuradio-goertzel LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
