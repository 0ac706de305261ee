# find_package(txgraph) defines the target txgraph::txgraph.
if(NOT TARGET txgraph::txgraph)
  add_library(txgraph::txgraph STATIC IMPORTED)
  set_target_properties(txgraph::txgraph PROPERTIES
    IMPORTED_LOCATION "${CMAKE_CURRENT_LIST_DIR}/../../libtxgraph_c.a"
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_LIST_DIR}/../../../include")
endif()
