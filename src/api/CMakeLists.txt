file(GLOB api_sources CONFIGURE_DEPENDS *.cpp)
target_sources(exprb_objects PRIVATE ${api_sources})
add_subdirectory(arkode)
