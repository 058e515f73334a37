# A project of its own, so that it finds the installed library as a user's would.
cmake_minimum_required(VERSION 3.16)
project(jaguar-test LANGUAGES CXX)

find_package(jaguar REQUIRED)
find_package(Threads REQUIRED)

add_executable(client-test client-test.cpp)
target_link_libraries(client-test jaguar::jaguar Threads::Threads)
