file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-goertzel SHARED ${sources})
target_include_directories(
    gnuradio-goertzel
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(
    gnuradio-goertzel
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fft
    PRIVATE PkgConfig::HWY)
target_compile_features(gnuradio-goertzel INTERFACE cxx_std_17)
set_target_properties(gnuradio-goertzel PROPERTIES DEFINE_SYMBOL gnuradio_goertzel_EXPORTS)
if(NOT SKBUILD) # a wheel holds no links, so each name would be a copy
    set_target_properties(
        gnuradio-goertzel PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
install(
    TARGETS gnuradio-goertzel
    EXPORT gnuradio-goertzelTargets
    LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})

# scripts/test-aarch64 builds this itself. The target only tells clang-tidy how it is compiled.
set(driver ${PROJECT_SOURCE_DIR}/tests/support/bank_driver.cc)
if(CMAKE_EXPORT_COMPILE_COMMANDS AND EXISTS ${driver})
    add_library(bank-driver OBJECT EXCLUDE_FROM_ALL ${driver})
    target_link_libraries(bank-driver PRIVATE gnuradio-goertzel)
endif()
