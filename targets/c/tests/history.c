/* Asking for history, without libc. HISTORY says whether the library was built with it. */
#include "check.h"

static const txgraph_config small = {
    .size = sizeof small, .vertices = 4, .edges = 4, .handles = 1, .max_ops = 2};
static unsigned char memory[TXGRAPH_BYTES(4, 4, 1, 2, TXGRAPH_UNCHECKED) +
                            TXGRAPH_HISTORY_BYTES(4, 4, 1, 2, TXGRAPH_UNCHECKED)];

static void the_macro_gives_just_enough(const txgraph_config *config) {
    const uint64_t level = TXGRAPH_HISTORY_BYTES(config->vertices, config->edges, config->handles,
                                                 config->max_ops, config->endpoints);
    size_t plain, bytes;
    if (txgraph_bytes(config, &plain) != TXGRAPH_OK) return;
    for (uint32_t levels = 1; levels <= 3; levels += 2)
        if (txgraph_bytes_with_history(config, levels, &bytes) == TXGRAPH_OK)
            CHECK(bytes - plain <= levels * level && levels * level < bytes - plain + levels * 128);
        else
            CHECK(plain + levels * level > INT32_MAX);
}

void check_history(void) {
    txgraph *graph = NULL;
    txgraph_handle *handle;
    size_t plain, bytes;
    OK(txgraph_bytes(&small, &plain));
    CHECK(txgraph_bytes_with_history(&small, 0, &bytes) == TXGRAPH_OK && bytes == plain);
    CHECK(txgraph_bytes_with_history(&small, 256, &bytes) == TXGRAPH_BAD_CONFIG);
    CHECK(txgraph_bytes_with_history(NULL, 0, &bytes) == TXGRAPH_NULL_POINTER);
    CHECK(txgraph_init_with_history(&small, 0, memory, plain, NULL) == TXGRAPH_NULL_POINTER);
    if (!HISTORY) {
        CHECK(txgraph_bytes_with_history(&small, 1, &bytes) == TXGRAPH_UNSUPPORTED);
        CHECK(txgraph_init_with_history(&small, 1, memory, sizeof memory, &graph) ==
              TXGRAPH_UNSUPPORTED);
        CHECK(graph == NULL);
        return;
    }
    for_many_configs(the_macro_gives_just_enough);
    OK(txgraph_bytes_with_history(&small, 1, &bytes));
    CHECK(txgraph_init_with_history(&small, 1, memory, bytes - 1, &graph) == TXGRAPH_BUFFER_TOO_SMALL);
    OK(txgraph_init_with_history(&small, 1, memory, sizeof memory, &graph));
    OK(txgraph_acquire(graph, &handle));
    COMMITS(OP(INSERT_VERTEX, 1), OP(INSERT_EDGE, 1, .target = 2));
    CHECK(txgraph_degree(handle, 1, &bytes) == TXGRAPH_OK && bytes == 1);
}
