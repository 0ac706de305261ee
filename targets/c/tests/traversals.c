/* The traversals, without libc. */
#include "check.h"

enum { WORDS = (4 + 1) * TXGRAPH_SCRATCH_WORDS, UNTOUCHED = 0x5a };
static uint32_t scratch[WORDS];

/* Whether a path, cycle or order has just these three vertices. */
#define IS(list, a, b, c)                                                                          \
    ((list).length == 3 && (list).vertices[0] == (a) && (list).vertices[1] == (b) &&               \
     (list).vertices[2] == (c))

/* The path 3 -> 2 -> 1, beside a dearer edge from 3 to 1. */
static txgraph_handle *triangle(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2), OP(INSERT_VERTEX, 3),
            OP(INSERT_EDGE, 3, .target = 2), OP(INSERT_EDGE, 2, .target = 1),
            OP(INSERT_EDGE, 3, .target = 1));
    COMMITS(OP(SET_EDGE, 3, .target = 2, .value = 4), OP(SET_EDGE, 2, .target = 1, .value = 5),
            OP(SET_EDGE, 3, .target = 1, .value = 10));
    return handle;
}

static void paths_are_found(void) {
    txgraph_handle *handle = triangle();
    txgraph_path path;
    OK(txgraph_reachable(handle, 3, 1, scratch, WORDS));
    OK(txgraph_reachable(handle, 1, 1, scratch, WORDS));
    CHECK(txgraph_reachable(handle, 1, 3, scratch, WORDS) == TXGRAPH_NO_PATH);
    CHECK(txgraph_reachable(handle, 7, 1, scratch, WORDS) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_reachable(handle, 3, 7, NULL, 0) == TXGRAPH_BUFFER_TOO_SMALL);

    OK(txgraph_shortest_path(handle, 3, 1, scratch, WORDS, &path));
    CHECK(IS(path, 3, 2, 1) && path.cost == 9);
    CHECK(txgraph_shortest_path(handle, 1, 3, scratch, WORDS, &path) == TXGRAPH_NO_PATH);
    CHECK(txgraph_shortest_path(handle, 7, 3, scratch, WORDS, &path) == TXGRAPH_VERTEX_MISSING);
    COMMITS(OP(DELETE_EDGE, 3, .target = 1), OP(SET_EDGE, 2, .target = 1, .value = UINT32_MAX));
    OK(txgraph_shortest_path(handle, 3, 1, scratch, WORDS, &path));
    CHECK(path.cost == UINT32_MAX + 4ULL);
}

static void a_search_lists_what_it_meets(void) {
    txgraph_handle *handle = triangle();
    txgraph_visit met[3] = {[2] = {UNTOUCHED, UNTOUCHED}};
    size_t count;
    COMMITS(OP(DELETE_EDGE, 3, .target = 1));
    const txgraph_status too_small = TXGRAPH_BUFFER_TOO_SMALL;
    CHECK(txgraph_breadth_first(handle, 3, scratch, WORDS, met, 2, &count) == too_small);
    CHECK(count == 3 && met[2].vertex == UNTOUCHED);
    CHECK(txgraph_breadth_first(handle, 3, scratch, 1, met, 3, &count) == too_small && count == 0);
    CHECK(txgraph_breadth_first(handle, 7, scratch, WORDS, met, 3, &count) == TXGRAPH_VERTEX_MISSING);
    OK(txgraph_breadth_first(handle, 3, scratch, WORDS, met, 3, &count));
    CHECK(count == 3);
    for (uint32_t i = 0; i < 3; i++) CHECK(met[i].vertex == 3 - i && met[i].depth == i);
}

static void a_search_goes_against_the_edges(void) {
    txgraph_handle *handle = triangle();
    txgraph_visit met[3];
    size_t count;
    COMMITS(OP(DELETE_EDGE, 3, .target = 1));
    OK(txgraph_breadth_first_incoming(handle, 1, scratch, WORDS, met, 3, &count));
    CHECK(count == 3);
    for (uint32_t i = 0; i < 3; i++) CHECK(met[i].vertex == 1 + i && met[i].depth == i);

    handle = fresh_graph(TXGRAPH_UNCHECKED);
    COMMITS(OP(INSERT_VERTEX, 1));
    CHECK(txgraph_breadth_first_incoming(handle, 1, scratch, WORDS, met, 3, &count) ==
          TXGRAPH_UNSUPPORTED);
}

static void one_search_gives_every_route(void) {
    txgraph_handle *handle = triangle();
    txgraph_route routes[3] = {[2] = {.vertex = UNTOUCHED}};
    size_t count;
    CHECK(txgraph_shortest_path_tree(handle, 3, scratch, WORDS, routes, 2, &count) ==
          TXGRAPH_BUFFER_TOO_SMALL);
    CHECK(count == 3 && routes[2].vertex == UNTOUCHED);
    CHECK(txgraph_shortest_path_tree(handle, 7, scratch, WORDS, routes, 3, &count) ==
          TXGRAPH_VERTEX_MISSING);
    OK(txgraph_shortest_path_tree(handle, 3, scratch, WORDS, routes, 3, &count));
    CHECK(count == 3 && routes[0].vertex == 3 && routes[0].parent == 3 && routes[0].cost == 0);
    CHECK(routes[1].vertex == 2 && routes[1].parent == 3 && routes[1].cost == 4);
    CHECK(routes[2].vertex == 1 && routes[2].parent == 2 && routes[2].cost == 9);
}

static void a_graph_has_an_order_or_a_cycle(void) {
    txgraph_handle *handle = triangle();
    txgraph_order order;
    txgraph_cycle cycle = {NULL, UNTOUCHED};
    CHECK(txgraph_find_cycle(handle, scratch, WORDS, &cycle) == TXGRAPH_OK && cycle.length == 0);
    OK(txgraph_topological_order(handle, scratch, WORDS, &order, NULL));
    CHECK(IS(order, 3, 2, 1));

    COMMITS(OP(DELETE_EDGE, 3, .target = 1), OP(INSERT_EDGE, 1, .target = 3));
    CHECK(txgraph_topological_order(handle, scratch, WORDS, &order, NULL) == TXGRAPH_HAS_CYCLE);
    CHECK(txgraph_topological_order(handle, scratch, WORDS, &order, &cycle) == TXGRAPH_HAS_CYCLE);
    CHECK(IS(cycle, 3, 2, 1) || IS(cycle, 2, 1, 3) || IS(cycle, 1, 3, 2));
    cycle.length = 0;
    OK(txgraph_find_cycle(handle, scratch, WORDS, &cycle));
    CHECK(IS(cycle, 3, 2, 1) || IS(cycle, 2, 1, 3) || IS(cycle, 1, 3, 2));
    CHECK(txgraph_find_cycle(handle, scratch, 1, &cycle) == TXGRAPH_BUFFER_TOO_SMALL);

    handle = fresh_graph(TXGRAPH_UNDIRECTED);
    CHECK(txgraph_topological_order(handle, scratch, WORDS, &order, NULL) == TXGRAPH_UNSUPPORTED);
}

static void cycles_are_refused_and_named(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    const size_t words = (3 + 1) * TXGRAPH_SCRATCH_WORDS;
    txgraph_cycle cycle;
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2), OP(INSERT_VERTEX, 3));
    OK(txgraph_insert_edge_acyclic(handle, 1, 2, scratch, words, &cycle));
    OK(txgraph_insert_edge_acyclic(handle, 2, 3, scratch, words, NULL));
    CHECK(txgraph_insert_edge_acyclic(handle, 1, 2, scratch, words, NULL) == TXGRAPH_EDGE_EXISTS);
    CHECK(txgraph_insert_edge_acyclic(handle, 1, 4, scratch, words, NULL) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_insert_edge_acyclic(handle, 3, 1, scratch, 1, NULL) == TXGRAPH_BUFFER_TOO_SMALL);
    CHECK(txgraph_insert_edge_acyclic(handle, 2, 2, scratch, words, NULL) == TXGRAPH_WOULD_CYCLE);
    CHECK(txgraph_insert_edge_acyclic(handle, 3, 1, scratch, words, &cycle) == TXGRAPH_WOULD_CYCLE);
    CHECK(cycle.length == 3);
    CHECK(cycle.vertices[0] == 3 && cycle.vertices[1] == 1 && cycle.vertices[2] == 2);
    COMMITS(OP(FIND_EDGE, 1, .target = 2), OP(FIND_EDGE, 2, .target = 3), OP(NO_EDGES_FROM, 3));
}

static void an_acyclic_insert_takes_a_value(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    txgraph_cycle cycle;
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2));
    OK(txgraph_insert_edge_acyclic_with(handle, 1, 2, 70, scratch, WORDS, NULL));
    CHECK(txgraph_insert_edge_acyclic_with(handle, 1, 2, 8, scratch, WORDS, NULL) ==
          TXGRAPH_EDGE_EXISTS);
    CHECK(txgraph_insert_edge_acyclic_with(handle, 2, 1, 9, scratch, WORDS, &cycle) ==
          TXGRAPH_WOULD_CYCLE);
    CHECK(cycle.length == 2);
    COMMITS(OP(EDGE_IS, 1, .target = 2, .value = 70), OP(NO_EDGES_FROM, 2));
}

static void components_come_in_the_order_of_their_edges(void) {
    txgraph_handle *handle = triangle();
    txgraph_component found[2] = {[1] = {NULL, UNTOUCHED}};
    size_t count;
    COMMITS(OP(INSERT_EDGE, 1, .target = 2));
    CHECK(txgraph_strongly_connected_components(handle, scratch, WORDS, found, 1, &count) ==
          TXGRAPH_BUFFER_TOO_SMALL);
    CHECK(count == 2 && found[1].length == UNTOUCHED);
    OK(txgraph_strongly_connected_components(handle, scratch, WORDS, found, 2, &count));
    CHECK(count == 2 && found[0].length == 1 && found[0].vertices[0] == 3);
    CHECK(found[1].length == 2 && found[1].vertices[0] * found[1].vertices[1] == 1 * 2);
}

static void bad_pointers_change_nothing(void) {
    txgraph_handle *handle = triangle();
    void *misaligned = (char *)scratch + 1;
    txgraph_visit met;
    txgraph_path path;
    txgraph_order order = {NULL, UNTOUCHED};
    txgraph_cycle cycle;
    size_t count = UNTOUCHED;
    COMMITS(OP(DELETE_EDGE, 3, .target = 1));
    const txgraph_status null_pointers[] = {
        txgraph_reachable(NULL, 3, 1, scratch, WORDS),
        txgraph_reachable(handle, 3, 1, NULL, WORDS),
        txgraph_breadth_first(NULL, 3, scratch, WORDS, &met, 1, &count),
        txgraph_breadth_first(handle, 3, NULL, WORDS, &met, 1, &count),
        txgraph_breadth_first(handle, 3, scratch, WORDS, NULL, 1, &count),
        txgraph_breadth_first(handle, 3, scratch, WORDS, &met, 1, NULL),
        txgraph_breadth_first_incoming(NULL, 3, scratch, WORDS, &met, 1, &count),
        txgraph_breadth_first_incoming(handle, 3, scratch, WORDS, NULL, 1, &count),
        txgraph_shortest_path_tree(handle, 3, scratch, WORDS, NULL, 1, &count),
        txgraph_shortest_path_tree(handle, 3, scratch, WORDS, NULL, 0, NULL),
        txgraph_shortest_path(NULL, 3, 1, scratch, WORDS, &path),
        txgraph_shortest_path(handle, 3, 1, NULL, WORDS, &path),
        txgraph_shortest_path(handle, 3, 1, scratch, WORDS, NULL),
        txgraph_find_cycle(NULL, scratch, WORDS, &cycle),
        txgraph_find_cycle(handle, NULL, WORDS, &cycle),
        txgraph_find_cycle(handle, scratch, WORDS, NULL),
        txgraph_topological_order(NULL, scratch, WORDS, &order, NULL),
        txgraph_topological_order(handle, NULL, WORDS, &order, NULL),
        txgraph_topological_order(handle, scratch, WORDS, NULL, NULL),
        txgraph_strongly_connected_components(NULL, scratch, WORDS, NULL, 0, &count),
        txgraph_strongly_connected_components(handle, scratch, WORDS, NULL, 1, &count),
        txgraph_insert_edge_acyclic_with(handle, 3, 1, 7, NULL, WORDS, NULL),
        txgraph_insert_edge_acyclic(NULL, 3, 1, scratch, WORDS, NULL),
        txgraph_insert_edge_acyclic(handle, 3, 1, NULL, WORDS, NULL),
    };
    for (size_t i = 0; i < COUNT(null_pointers); i++)
        CHECK(null_pointers[i] == TXGRAPH_NULL_POINTER);
    const txgraph_status bad_pointers[] = {
        txgraph_reachable(handle, 3, 1, misaligned, 1),
        txgraph_reachable(handle, 3, 1, scratch, SIZE_MAX),
        txgraph_breadth_first(handle, 3, scratch, WORDS, &met, SIZE_MAX, &count),
        txgraph_topological_order(handle, scratch, WORDS, &order, misaligned),
        txgraph_insert_edge_acyclic(handle, 3, 1, scratch, WORDS, misaligned),
    };
    for (size_t i = 0; i < COUNT(bad_pointers); i++) CHECK(bad_pointers[i] == TXGRAPH_BAD_POINTER);
    CHECK(count == UNTOUCHED && order.length == UNTOUCHED);
    COMMITS(OP(NO_EDGE, 3, .target = 1));
}

void check_traversals(void) {
    paths_are_found();
    a_search_lists_what_it_meets();
    a_search_goes_against_the_edges();
    one_search_gives_every_route();
    a_graph_has_an_order_or_a_cycle();
    cycles_are_refused_and_named();
    an_acyclic_insert_takes_a_value();
    components_come_in_the_order_of_their_edges();
    bad_pointers_change_nothing();
}
