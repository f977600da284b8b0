# A deal.II user's project, which knows nothing of exprb.
cmake_minimum_required(VERSION 3.21)
find_package(deal.II 9.4 REQUIRED)
set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
deal_ii_initialize_cached_variables()
project(heat LANGUAGES C CXX)
add_executable(heat heat.cpp)
deal_ii_setup_target(heat)
