/* The functions and codes, without libc. */
#include "check.h"

enum { GUARD = 0x5a };
static unsigned char memory[48 * 1024];

static const txgraph_config small = {
    .size = sizeof small, .vertices = 4, .edges = 4, .handles = 2, .max_ops = 6};

static size_t bytes_for(const txgraph_config *config) {
    size_t bytes;
    OK(txgraph_bytes(config, &bytes));
    CHECK(bytes + 64 < sizeof memory);
    return bytes;
}

txgraph_handle *fresh_graph(uint32_t endpoints) {
    txgraph_config config = small;
    txgraph *graph;
    txgraph_handle *handle;
    config.endpoints = endpoints;
    OK(txgraph_init(&config, memory, bytes_for(&config), &graph));
    OK(txgraph_acquire(graph, &handle));
    return handle;
}

#define FAILS(status, index, ...)                                                                  \
    do {                                                                                           \
        size_t failed_op = SIZE_MAX;                                                               \
        CHECK(txgraph_execute(handle, OPS(__VA_ARGS__), &failed_op) == TXGRAPH_##status);          \
        CHECK(failed_op == (index));                                                               \
    } while (0)

static void bad_configurations_are_refused(void) {
    txgraph_config bad[] = {small, small, small, small, small};
    txgraph *graph = NULL;
    size_t bytes;
    bad[0].size = 0;
    bad[1].size += 4;
    bad[2].endpoints = 3;
    bad[3].handles = 0;
    bad[4].edges = UINT32_MAX;
    for (size_t i = 0; i < COUNT(bad); i++) {
        CHECK(txgraph_bytes(&bad[i], &bytes) == TXGRAPH_BAD_CONFIG);
        CHECK(txgraph_init(&bad[i], memory, sizeof memory, &graph) == TXGRAPH_BAD_CONFIG);
    }
    CHECK(txgraph_init(&small, memory, bytes_for(&small) - 1, &graph) == TXGRAPH_BUFFER_TOO_SMALL);
    CHECK(graph == NULL);
}

static void a_graph_stays_inside_memory_of_any_alignment(void) {
    size_t bytes = bytes_for(&small);
    for (size_t start = 0; start < 64; start++) {
        txgraph *graph;
        txgraph_handle *handle;
        for (size_t i = 0; i < sizeof memory; i++) memory[i] = GUARD;
        OK(txgraph_init(&small, memory + start, bytes, &graph));
        OK(txgraph_acquire(graph, &handle));
        COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_EDGE, 1, .target = 2));
        for (size_t i = 0; i < sizeof memory; i++)
            CHECK(memory[i] == GUARD || (i >= start && i < start + bytes));
    }
}

static void handles_run_out_and_come_back(void) {
    txgraph *graph;
    txgraph_handle *first, *second, *third;
    OK(txgraph_init(&small, memory, sizeof memory, &graph));
    OK(txgraph_acquire(graph, &first));
    OK(txgraph_acquire(graph, &second));
    CHECK(txgraph_acquire(graph, &third) == TXGRAPH_NO_FREE_HANDLE);
    OK(txgraph_release(first));
    CHECK(txgraph_release(first) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_execute(first, NULL, 0, NULL) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_set_attempt_limit(first, 1) == TXGRAPH_HANDLE_RELEASED);
    OK(txgraph_acquire(graph, &third));
    CHECK(third != second);
    OK(txgraph_execute(third, NULL, 0, NULL));
}

static void every_op_commits_and_aborts(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_UNCHECKED);
    COMMITS(OP(NO_VERTEX, 1), OP(INSERT_VERTEX, 1), OP(NO_EDGES_FROM, 1),
            OP(NO_EDGE, 1, .target = 2), OP(INSERT_EDGE, 1, .target = 2));
    COMMITS(OP(SET_VERTEX, 1, .value = 7), OP(SET_EDGE, 1, .target = 2, .value = 8));
    FAILS(VERTEX_EXISTS, 1, OP(DELETE_EDGE, 1, .target = 2), OP(INSERT_VERTEX, 1));
    FAILS(VERTEX_EXISTS, 0, OP(NO_VERTEX, 1));
    FAILS(VERTEX_MISSING, 1, OP(DELETE_VERTEX, 1), OP(FIND_VERTEX, 1));
    FAILS(EDGE_EXISTS, 0, OP(NO_EDGE, 1, .target = 2));
    FAILS(EDGE_EXISTS, 0, OP(NO_EDGES_FROM, 1));
    FAILS(EDGE_MISSING, 1, OP(DELETE_EDGE, 1, .target = 2), OP(FIND_EDGE, 1, .target = 2));
    FAILS(VALUE_DIFFERS, 0, OP(VERTEX_IS, 1, .value = 8));
    FAILS(VALUE_DIFFERS, 0, OP(EDGE_IS, 1, .target = 2, .value = 7));
    FAILS(VERTICES_FULL, 3, OP(INSERT_VERTEX, 2), OP(INSERT_VERTEX, 3), OP(INSERT_VERTEX, 4),
          OP(INSERT_VERTEX, 5));
    FAILS(EDGES_FULL, 3, OP(INSERT_EDGE, 1, .target = 3), OP(INSERT_EDGE, 1, .target = 4),
          OP(INSERT_EDGE, 1, .target = 5), OP(INSERT_EDGE, 1, .target = 6));
    FAILS(UNKNOWN_OP, 1, OP(DELETE_VERTEX, 1), {.code = 0});
    FAILS(UNKNOWN_OP, 0, {.code = TXGRAPH_OP_NO_EDGES_TO + 1});
    FAILS(UNKNOWN_OP, 0, {.code = UINT32_MAX});
    FAILS(TOO_MANY_OPS, 6, OP(DELETE_VERTEX, 1), OP(NO_VERTEX, 1), OP(NO_VERTEX, 2),
          OP(NO_VERTEX, 3), OP(NO_VERTEX, 4), OP(NO_VERTEX, 5), OP(NO_VERTEX, 6));
    /* None of those left a trace. */
    COMMITS(OP(FIND_VERTEX, 1), OP(FIND_EDGE, 1, .target = 2), OP(VERTEX_IS, 1, .value = 7),
            OP(EDGE_IS, 1, .target = 2, .value = 8), OP(NO_VERTEX, 2), OP(NO_EDGE, 1, .target = 3));
}

static void whole_lists_of_edges_are_replaced(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    COMMITS(OP(INSERT_VERTEX_WITH, 1, .value = 7), OP(INSERT_VERTEX, 2), OP(INSERT_VERTEX, 3),
            OP(INSERT_EDGE, 1, .target = 2), OP(INSERT_EDGE, 3, .target = 1));
    COMMITS(OP(DELETE_EDGES_FROM, 1), OP(INSERT_EDGE_WITH, 1, .target = 3, .value = 8));
    COMMITS(OP(VERTEX_IS, 1, .value = 7), OP(EDGE_IS, 1, .target = 3, .value = 8), OP(NO_EDGES_TO, 2));
    FAILS(EDGE_EXISTS, 0, OP(NO_EDGES_TO, 1));
    FAILS(VERTEX_MISSING, 1, OP(DELETE_EDGES_TO, 1), OP(DELETE_EDGES_FROM, 4));
    COMMITS(OP(FIND_EDGE, 3, .target = 1), OP(DELETE_EDGES_TO, 1));
    COMMITS(OP(NO_EDGES_TO, 1), OP(FIND_EDGE, 1, .target = 3));

    handle = fresh_graph(TXGRAPH_UNCHECKED);
    FAILS(UNSUPPORTED, 1, OP(INSERT_VERTEX, 1), OP(DELETE_EDGES_TO, 1));
    FAILS(UNSUPPORTED, 1, OP(NO_VERTEX, 1), OP(NO_EDGES_TO, 1));
}

static void a_graph_is_walked_and_cleared(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_UNCHECKED);
    txgraph_neighbor next;
    size_t count;
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2), OP(INSERT_EDGE, 1, .target = 4),
            OP(INSERT_EDGE_WITH, 1, .target = 9, .value = 70));
    CHECK(txgraph_next_neighbor(handle, 1, 4, &next) == TXGRAPH_OK && next.vertex == 4);
    CHECK(txgraph_next_neighbor(handle, 1, 5, &next) == TXGRAPH_OK && next.vertex == 9);
    CHECK(txgraph_next_neighbor(handle, 1, 10, &next) == TXGRAPH_EDGE_MISSING);
    CHECK(txgraph_next_neighbor(handle, 3, 0, &next) == TXGRAPH_EDGE_MISSING && next.value == 70);
    OK(txgraph_clear(handle));
    CHECK(txgraph_vertex_count(handle, &count) == TXGRAPH_OK && count == 0);
    CHECK(txgraph_edge_count(handle, &count) == TXGRAPH_OK && count == 0);
}

static void a_graph_is_listed_and_drained(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    txgraph_edge edges[2];
    txgraph_neighbor sources[2];
    size_t count;
    COMMITS(OP(INSERT_VERTEX, 0), OP(INSERT_VERTEX, UINT32_MAX),
            OP(INSERT_EDGE_WITH, 0, .target = 0, .value = 70),
            OP(INSERT_EDGE_WITH, UINT32_MAX, .target = 0, .value = 80));
    CHECK(txgraph_iter_edges(handle, NULL, 0, &count) == TXGRAPH_BUFFER_TOO_SMALL && count == 2);
    OK(txgraph_iter_edges(handle, edges, 2, &count));
    CHECK(count == 2 && edges[0].vertex != edges[1].vertex);
    for (size_t i = 0; i < 2; i++)
        CHECK(edges[i].target == 0 && edges[i].value == (edges[i].vertex == 0 ? 70 : 80));
    OK(txgraph_iter_in_neighbors(handle, 0, sources, 2, &count));
    CHECK(count == 2 && sources[0].value == 70 && sources[1].vertex == UINT32_MAX);
    CHECK(txgraph_iter_in_neighbors(handle, 5, sources, 2, &count) == TXGRAPH_OK && count == 0);

    uint32_t vertex;
    size_t drained = 0;
    CHECK(txgraph_next_vertex(handle, (void *)((char *)edges + 1), &vertex) == TXGRAPH_BAD_POINTER);
    txgraph_status status = txgraph_next_vertex(handle, NULL, &vertex);
    for (; status == TXGRAPH_OK; status = txgraph_next_vertex(handle, &vertex, &vertex)) {
        COMMITS(OP(DELETE_VERTEX, vertex));
        drained++;
    }
    CHECK(status == TXGRAPH_VERTEX_MISSING && drained == 2);

    handle = fresh_graph(TXGRAPH_UNCHECKED);
    CHECK(txgraph_iter_in_neighbors(handle, 0, sources, 2, &count) == TXGRAPH_UNSUPPORTED);
}

static void each_op_runs_on_its_own(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_UNCHECKED);
    /* More than one batch. Each edge is inserted twice, and then deleted. */
    txgraph_op ops[1 + 3 * 7] = {OP(INSERT_VERTEX, 1)};
    txgraph_status statuses[COUNT(ops)];
    for (uint32_t i = 1; i < COUNT(ops); i++) {
        const uint32_t code = i % 3 == 0 ? TXGRAPH_OP_DELETE_EDGE : TXGRAPH_OP_INSERT_EDGE;
        ops[i] = (txgraph_op){.code = code, .vertex = 1, .target = (i - 1) / 3};
    }
    OK(txgraph_execute_each(handle, ops, COUNT(ops), statuses));
    for (size_t i = 0; i < COUNT(ops); i++)
        CHECK(statuses[i] == (i % 3 == 2 ? TXGRAPH_EDGE_EXISTS : TXGRAPH_OK));

    ops[0].vertex = 2;
    ops[COUNT(ops) - 1].code = 0;
    CHECK(txgraph_execute_each(handle, ops, COUNT(ops), statuses) == TXGRAPH_UNKNOWN_OP);
    CHECK(txgraph_execute_each(handle, ops, 1, NULL) == TXGRAPH_NULL_POINTER);
    COMMITS(OP(NO_VERTEX, 2), OP(NO_EDGES_FROM, 1));
}

static void reads_see_the_graph(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    txgraph_neighbor found[2];
    uint32_t value;
    size_t count;
    COMMITS(OP(INSERT_VERTEX, 0), OP(INSERT_VERTEX, UINT32_MAX), OP(SET_VERTEX, 0, .value = 5),
            OP(INSERT_EDGE, 0, .target = UINT32_MAX), OP(INSERT_EDGE, 0, .target = 0),
            OP(SET_EDGE, 0, .target = UINT32_MAX, .value = 9));
    FAILS(VERTEX_MISSING, 0, OP(INSERT_EDGE, 0, .target = 1));

    CHECK(txgraph_vertex_value(handle, 0, &value) == TXGRAPH_OK && value == 5);
    CHECK(txgraph_edge_value(handle, 0, UINT32_MAX, &value) == TXGRAPH_OK && value == 9);
    CHECK(txgraph_degree(handle, 0, &count) == TXGRAPH_OK && count == 2);
    CHECK(txgraph_neighbors(handle, 0, found, 2, &count) == TXGRAPH_OK && count == 2);
    CHECK(found[0].vertex == 0 && found[1].vertex == UINT32_MAX && found[1].value == 9);
    CHECK(txgraph_in_neighbors(handle, UINT32_MAX, found, 2, &count) == TXGRAPH_OK && count == 1);
    CHECK(found[0].vertex == 0 && found[0].value == 9);
    CHECK(txgraph_neighbors(handle, UINT32_MAX, NULL, 0, &count) == TXGRAPH_OK && count == 0);

    CHECK(txgraph_vertex_value(handle, 1, &value) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_edge_value(handle, UINT32_MAX, 0, &value) == TXGRAPH_EDGE_MISSING);
    CHECK(txgraph_neighbors(handle, 1, found, 2, &count) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_neighbors(handle, 0, found, 1, &count) == TXGRAPH_BUFFER_TOO_SMALL);

    handle = fresh_graph(TXGRAPH_UNDIRECTED);
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2), OP(INSERT_EDGE, 1, .target = 2),
            OP(FIND_EDGE, 2, .target = 1));
    handle = fresh_graph(TXGRAPH_UNCHECKED);
    COMMITS(OP(INSERT_VERTEX, 1));
    CHECK(txgraph_in_neighbors(handle, 1, found, 2, &count) == TXGRAPH_UNSUPPORTED);
}

static void lists_are_counted_and_say_what_room_they_need(void) {
    txgraph_handle *handle = fresh_graph(TXGRAPH_DIRECTED);
    txgraph_neighbor found[2] = {{0, 0}, {GUARD, GUARD}};
    uint32_t vertices[4] = {0, 0, GUARD, GUARD};
    size_t count;
    CHECK(txgraph_vertices(handle, NULL, 0, &count) == TXGRAPH_OK && count == 0);
    COMMITS(OP(INSERT_VERTEX, 9), OP(INSERT_VERTEX, UINT32_MAX), OP(INSERT_VERTEX, 0));
    COMMITS(OP(INSERT_EDGE, 9, .target = 0), OP(INSERT_EDGE, 9, .target = 9),
            OP(INSERT_EDGE, 9, .target = UINT32_MAX), OP(INSERT_EDGE, 0, .target = 9));

    CHECK(txgraph_vertex_count(handle, &count) == TXGRAPH_OK && count == 3);
    CHECK(txgraph_edge_count(handle, &count) == TXGRAPH_OK && count == 4);
    CHECK(txgraph_in_degree(handle, 9, &count) == TXGRAPH_OK && count == 2);
    CHECK(txgraph_in_degree(handle, 1, &count) == TXGRAPH_VERTEX_MISSING);

    const txgraph_status too_small = TXGRAPH_BUFFER_TOO_SMALL;
    CHECK(txgraph_neighbors(handle, 9, found, 1, &count) == too_small && count == 3);
    CHECK(txgraph_in_neighbors(handle, 9, NULL, 0, &count) == too_small && count == 2);
    CHECK(txgraph_vertices(handle, NULL, 0, &count) == too_small && count == 3);
    CHECK(txgraph_vertices(handle, vertices, 2, &count) == too_small && count == 3);
    CHECK(found[1].vertex == GUARD && vertices[2] == GUARD);
    CHECK(txgraph_vertices(handle, vertices, 3, &count) == TXGRAPH_OK && count == 3);
    CHECK(vertices[0] == 0 && vertices[1] == 9 && vertices[2] == UINT32_MAX && vertices[3] == GUARD);

    handle = fresh_graph(TXGRAPH_UNDIRECTED);
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_VERTEX, 2), OP(INSERT_EDGE, 1, .target = 2));
    CHECK(txgraph_edge_count(handle, &count) == TXGRAPH_OK && count == 1);
    handle = fresh_graph(TXGRAPH_UNCHECKED);
    COMMITS(OP(INSERT_VERTEX, 1));
    CHECK(txgraph_in_degree(handle, 1, &count) == TXGRAPH_UNSUPPORTED);
}

static int is_named(txgraph_status status, const char *expected) {
    const char *name = txgraph_status_name(status);
    while (*name && *name == *expected) name++, expected++;
    return *name == *expected;
}

static void every_status_has_a_name(void) {
    const txgraph_status least = TXGRAPH_CALL_IN_FLIGHT, greatest = TXGRAPH_HELD_FULL;
    CHECK(is_named(TXGRAPH_OK, "TXGRAPH_OK") && is_named(TXGRAPH_NO_PATH, "TXGRAPH_NO_PATH"));
    CHECK(is_named(TXGRAPH_NULL_POINTER, "TXGRAPH_NULL_POINTER"));
    for (txgraph_status status = least - 2; status <= greatest + 2; status++)
        CHECK(is_named(status, "unknown status") == (status < least || status > greatest));
    CHECK(is_named(INT32_MIN, "unknown status"));
}

static void the_macro_gives_just_enough(const txgraph_config *config) {
    const uint64_t enough = TXGRAPH_BYTES(config->vertices, config->edges, config->handles,
                                          config->max_ops, config->endpoints);
    size_t bytes;
    if (txgraph_bytes(config, &bytes) == TXGRAPH_OK)
        CHECK(bytes <= enough && enough < bytes + MACRO_SPARE(config->handles));
    else
        CHECK(enough > INT32_MAX);
}

static void bad_pointers_are_refused(void) {
    txgraph *graph;
    txgraph_handle *handle;
    txgraph_neighbor found[2];
    uint32_t value = GUARD;
    size_t count = GUARD;
    OK(txgraph_init(&small, memory, sizeof memory, &graph));
    OK(txgraph_acquire(graph, &handle));
    const txgraph_status null_pointers[] = {
        txgraph_bytes(NULL, &count),
        txgraph_bytes(&small, NULL),
        txgraph_init(NULL, memory, sizeof memory, &graph),
        txgraph_init(&small, NULL, sizeof memory, &graph),
        txgraph_init(&small, memory, sizeof memory, NULL),
        txgraph_acquire(NULL, &handle),
        txgraph_acquire(graph, NULL),
        txgraph_release(NULL),
        txgraph_execute(NULL, OPS(OP(INSERT_VERTEX, 1)), NULL),
        txgraph_execute(handle, NULL, 1, NULL),
        txgraph_vertex_value(NULL, 1, &value),
        txgraph_vertex_value(handle, 1, NULL),
        txgraph_edge_value(NULL, 1, 2, &value),
        txgraph_edge_value(handle, 1, 2, NULL),
        txgraph_degree(NULL, 1, &count),
        txgraph_degree(handle, 1, NULL),
        txgraph_neighbors(NULL, 1, found, 2, &count),
        txgraph_neighbors(handle, 1, NULL, 2, &count),
        txgraph_neighbors(handle, 1, found, 2, NULL),
        txgraph_in_neighbors(NULL, 1, found, 2, &count),
        txgraph_in_neighbors(handle, 1, NULL, 2, &count),
        txgraph_in_neighbors(handle, 1, found, 2, NULL),
        txgraph_in_degree(NULL, 1, &count),
        txgraph_in_degree(handle, 1, NULL),
        txgraph_vertex_count(NULL, &count),
        txgraph_vertex_count(handle, NULL),
        txgraph_edge_count(NULL, &count),
        txgraph_edge_count(handle, NULL),
        txgraph_vertices(NULL, &value, 1, &count),
        txgraph_vertices(handle, NULL, 1, &count),
        txgraph_vertices(handle, &value, 1, NULL),
        txgraph_set_attempt_limit(NULL, 1),
        txgraph_next_neighbor(NULL, 1, 0, found),
        txgraph_next_neighbor(handle, 1, 0, NULL),
        txgraph_next_vertex(NULL, NULL, &value),
        txgraph_next_vertex(handle, NULL, NULL),
        txgraph_iter_edges(handle, NULL, 1, &count),
        txgraph_iter_edges(handle, NULL, 0, NULL),
        txgraph_iter_in_neighbors(NULL, 1, found, 1, &count),
        txgraph_clear(NULL),
    };
    for (size_t i = 0; i < COUNT(null_pointers); i++)
        CHECK(null_pointers[i] == TXGRAPH_NULL_POINTER);
    CHECK(txgraph_vertex_value(handle, 1, (void *)((char *)found + 1)) == TXGRAPH_BAD_POINTER);
    CHECK(txgraph_neighbors(handle, 1, found, SIZE_MAX, &count) == TXGRAPH_BAD_POINTER);
    CHECK(txgraph_vertices(handle, &value, SIZE_MAX, &count) == TXGRAPH_BAD_POINTER);
    CHECK(value == GUARD && count == GUARD);
    COMMITS(OP(NO_VERTEX, 1));
    /* The refused `txgraph_acquire` used up no handle. */
    OK(txgraph_acquire(graph, &handle));
}

void check_interface(void) {
    check_released();
    bad_configurations_are_refused();
    a_graph_stays_inside_memory_of_any_alignment();
    handles_run_out_and_come_back();
    every_op_commits_and_aborts();
    whole_lists_of_edges_are_replaced();
    a_graph_is_walked_and_cleared();
    a_graph_is_listed_and_drained();
    each_op_runs_on_its_own();
    reads_see_the_graph();
    lists_are_counted_and_say_what_room_they_need();
    every_status_has_a_name();
    for_many_configs(the_macro_gives_just_enough);
    check_traversals();
    check_table();
    check_lock_order();
    check_history();
    bad_pointers_are_refused();
}
