cmake_minimum_required(VERSION 3.16)
project(jaguar VERSION 2.0 DESCRIPTION "The C and C++ client of Jaguar" LANGUAGES CXX)

include(GNUInstallDirs)
find_package(PostgreSQL REQUIRED)

add_library(jaguar SHARED src/c-api.cpp src/client.cpp src/connect.cpp src/file-load.cpp)
add_library(jaguar::jaguar ALIAS jaguar)
set_target_properties(jaguar PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON)
target_compile_options(jaguar PRIVATE -Wall -Wextra)
target_include_directories(jaguar PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(jaguar PRIVATE PostgreSQL::PostgreSQL)

# The pkg-config file finds the rest from its own place, so it suits any prefix chosen at install time.
file(RELATIVE_PATH PKGCONFIG_TO_INCLUDE ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(jaguar.pc.in jaguar.pc @ONLY)

install(TARGETS jaguar EXPORT jaguar)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT jaguar NAMESPACE jaguar:: FILE jaguar-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/jaguar)
install(FILES ${PROJECT_BINARY_DIR}/jaguar.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
