add_library(spread_rod STATIC spread_rod.cpp)
target_include_directories(spread_rod PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(spread_rod PUBLIC exprb_test_support exprb::exprb SUNDIALS::sunlinsolspgmr)
exprb_compile_cheaply(spread_rod)

if(TARGET SUNDIALS::nvecmanyvector AND TARGET SUNDIALS::nvecopenmp AND TARGET SUNDIALS::nvecpthreads)
  exprb_add_test(vectors_test
    SOURCES vectors_test.cpp
    LIBRARIES spread_rod SUNDIALS::nvecmanyvector SUNDIALS::nvecopenmp SUNDIALS::nvecpthreads)
endif()

if(TARGET exprb_mpi AND TARGET SUNDIALS::nvecmpiplusx)
  add_executable(mpi_test mpi_test.cpp)
  exprb_compile_cheaply(mpi_test)
  target_link_libraries(mpi_test PRIVATE
    spread_rod exprb_mpi SUNDIALS::nvecmpimanyvector SUNDIALS::nvecmpiplusx GTest::gtest)
  exprb_add_mpi_test(Mpi.AgreesOnAnyRanks 4 mpi_test --gtest_filter=Mpi.*)
  exprb_add_mpi_test(Mpi.TakesFewReductions 1 mpi_test --gtest_filter=Reductions.*)
endif()

if(TARGET SUNDIALS::cvode)
  add_library(device_front STATIC device_front.cpp device_vector.cpp)
  target_include_directories(device_front PUBLIC ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(device_front PUBLIC exprb_test_support exprb::exprb SUNDIALS::cvode
    SUNDIALS::sunlinsolpcg SUNDIALS::sunlinsolspgmr)
  exprb_add_test(device_test SOURCES device_test.cpp LIBRARIES device_front)
  add_executable(device_survey device_survey.cpp)
  target_link_libraries(device_survey PRIVATE device_front)
endif()
