/* What version 0.1.0 made public. Programs rely on all of it, so add to this and change nothing. */
#include "check.h"

#define HOLDS(fact) _Static_assert(fact, #fact)

HOLDS(TXGRAPH_SCRATCH_WORDS == 16);
HOLDS(TXGRAPH_UNCHECKED == 0 && TXGRAPH_DIRECTED == 1 && TXGRAPH_UNDIRECTED == 2);

HOLDS(TXGRAPH_OP_INSERT_VERTEX == 1);
HOLDS(TXGRAPH_OP_DELETE_VERTEX == 2);
HOLDS(TXGRAPH_OP_FIND_VERTEX == 3);
HOLDS(TXGRAPH_OP_INSERT_EDGE == 4);
HOLDS(TXGRAPH_OP_DELETE_EDGE == 5);
HOLDS(TXGRAPH_OP_FIND_EDGE == 6);
HOLDS(TXGRAPH_OP_NO_VERTEX == 7);
HOLDS(TXGRAPH_OP_NO_EDGE == 8);
HOLDS(TXGRAPH_OP_NO_EDGES_FROM == 9);
HOLDS(TXGRAPH_OP_SET_VERTEX == 10);
HOLDS(TXGRAPH_OP_SET_EDGE == 11);
HOLDS(TXGRAPH_OP_VERTEX_IS == 12);
HOLDS(TXGRAPH_OP_EDGE_IS == 13);

HOLDS(TXGRAPH_OK == 0);
HOLDS(TXGRAPH_VERTEX_EXISTS == 1);
HOLDS(TXGRAPH_VERTEX_MISSING == 2);
HOLDS(TXGRAPH_EDGE_EXISTS == 3);
HOLDS(TXGRAPH_EDGE_MISSING == 4);
HOLDS(TXGRAPH_VALUE_DIFFERS == 5);
HOLDS(TXGRAPH_VERTICES_FULL == 6);
HOLDS(TXGRAPH_EDGES_FULL == 7);
HOLDS(TXGRAPH_WOULD_CYCLE == 8);
HOLDS(TXGRAPH_NULL_POINTER == -1);
HOLDS(TXGRAPH_BAD_POINTER == -2);
HOLDS(TXGRAPH_UNKNOWN_OP == -3);
HOLDS(TXGRAPH_TOO_MANY_OPS == -4);
HOLDS(TXGRAPH_BAD_CONFIG == -5);
HOLDS(TXGRAPH_BUFFER_TOO_SMALL == -6);
HOLDS(TXGRAPH_NO_FREE_HANDLE == -7);
HOLDS(TXGRAPH_HANDLE_RELEASED == -8);
HOLDS(TXGRAPH_UNSUPPORTED == -9);
HOLDS(TXGRAPH_FAILED == -10);

/* A typedef or a declaration may be repeated only with the same type. */
typedef int32_t txgraph_status;
typedef struct txgraph txgraph;
typedef struct txgraph_handle txgraph_handle;
typedef struct txgraph_config txgraph_config;
typedef struct txgraph_op txgraph_op;
typedef struct txgraph_neighbor txgraph_neighbor;
typedef struct txgraph_cycle txgraph_cycle;

txgraph_status txgraph_bytes(const txgraph_config *, size_t *);
txgraph_status txgraph_init(const txgraph_config *, void *, size_t, txgraph **);
txgraph_status txgraph_acquire(txgraph *, txgraph_handle **);
txgraph_status txgraph_release(txgraph_handle *);
txgraph_status txgraph_execute(txgraph_handle *, const txgraph_op *, size_t, size_t *);
txgraph_status txgraph_vertex_value(txgraph_handle *, uint32_t, uint32_t *);
txgraph_status txgraph_edge_value(txgraph_handle *, uint32_t, uint32_t, uint32_t *);
txgraph_status txgraph_degree(txgraph_handle *, uint32_t, size_t *);
txgraph_status txgraph_neighbors(txgraph_handle *, uint32_t, txgraph_neighbor *, size_t, size_t *);
txgraph_status txgraph_in_neighbors(txgraph_handle *, uint32_t, txgraph_neighbor *, size_t,
                                    size_t *);
txgraph_status txgraph_insert_edge_acyclic(txgraph_handle *, uint32_t, uint32_t, uint32_t *, size_t,
                                           txgraph_cycle *);

#define FIELD(owner, name, type, offset)                                                           \
    HOLDS(offsetof(owner, name) == (offset) && _Generic(((owner *)0)->name, type: 1, default: 0))

FIELD(txgraph_config, size, uint32_t, 0);
FIELD(txgraph_config, vertices, uint32_t, 4);
FIELD(txgraph_config, edges, uint32_t, 8);
FIELD(txgraph_config, handles, uint32_t, 12);
FIELD(txgraph_config, max_ops, uint32_t, 16);
FIELD(txgraph_config, endpoints, uint32_t, 20);

HOLDS(sizeof(txgraph_op) == 16 && _Alignof(txgraph_op) == 4);
FIELD(txgraph_op, code, uint32_t, 0);
FIELD(txgraph_op, vertex, uint32_t, 4);
FIELD(txgraph_op, target, uint32_t, 8);
FIELD(txgraph_op, value, uint32_t, 12);

HOLDS(sizeof(txgraph_neighbor) == 8 && _Alignof(txgraph_neighbor) == 4);
FIELD(txgraph_neighbor, vertex, uint32_t, 0);
FIELD(txgraph_neighbor, value, uint32_t, 4);

HOLDS(sizeof(txgraph_cycle) == 2 * sizeof(void *));
FIELD(txgraph_cycle, vertices, const uint32_t *, 0);
FIELD(txgraph_cycle, length, size_t, sizeof(void *));

static uint64_t whole_lines(uint64_t bytes) { return (bytes + 63) / 64 * 64; }

/* The opaque graph and handles live in these bytes, so this bounds their sizes too. */
static uint64_t released_bytes(const txgraph_config *config) {
    const uint64_t v = config->vertices, e = config->edges, h = config->handles;
    const uint64_t k = config->max_ops ? config->max_ops : 16;
    const uint64_t words = config->endpoints == TXGRAPH_UNCHECKED
                               ? 66 + 19 * v + 14 * e + h * (286 + 56 * k)
                               : 66 + 22 * v + 28 * e + h * (301 + 98 * k);
    const uint64_t graph = 192, handle = sizeof(void *) == 8 ? 448 : 192;
    return 63 + graph + h * handle + whole_lines(16 * h * k) + whole_lines(4 * words);
}

static void needs_no_more_bytes(const txgraph_config *config) {
    /* As a compiled program passes it, whatever fields have been added since. */
    const uint32_t fields[] = {24, config->vertices, config->edges,
                               config->handles, config->max_ops, config->endpoints};
    size_t bytes;
    /* The release accepted at least every size up to 2 GiB. */
    if (released_bytes(config) > INT32_MAX - 64) return;
    OK(txgraph_bytes((const txgraph_config *)fields, &bytes));
    CHECK(bytes <= released_bytes(config));
}

void check_released(void) {
    HOLDS(TXGRAPH_BYTES(0, 0, 1, 1, TXGRAPH_UNCHECKED) <= 635 + 1372 + 236);
    HOLDS(TXGRAPH_BYTES(0, 0, 1, 1, TXGRAPH_DIRECTED) <= 635 + 1388 + 408);
    HOLDS(TXGRAPH_TABLE_BYTES(0, 0) <= 663);
    HOLDS(TXGRAPH_TABLE_BYTES(1, 0) - TXGRAPH_TABLE_BYTES(0, 0) <= 196);
    HOLDS(TXGRAPH_TABLE_BYTES(0, 1) - TXGRAPH_TABLE_BYTES(0, 0) <= 2692);
    for_many_configs(needs_no_more_bytes);
}
