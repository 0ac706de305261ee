# Asks the installed package's version file what `find_package` would. Run it with -DPREFIX=... -P.
cmake_minimum_required(VERSION 3.19)

# The arguments after the answer are a version and, for a range, INCLUDE or EXCLUDE and its end.
function(expect compatible PACKAGE_FIND_VERSION)
  if(ARGC GREATER 2)
    set(PACKAGE_FIND_VERSION_RANGE_MAX ${ARGV2})
    set(PACKAGE_FIND_VERSION_MAX ${ARGV3})
  endif()
  include(${PREFIX}/lib/cmake/txgraph/txgraph-config-version.cmake)
  if(NOT PACKAGE_VERSION_COMPATIBLE STREQUAL compatible)
    message(FATAL_ERROR "version ${PACKAGE_VERSION} gave the wrong answer to: ${ARGV}")
  endif()
endfunction()

expect(TRUE 0.1)
expect(FALSE 99)
expect(TRUE 0.1 EXCLUDE 99)
expect(FALSE 0.0.1 EXCLUDE 0.1)
expect(FALSE 0.0.1 INCLUDE 0.0.9)
