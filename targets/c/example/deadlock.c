/* Three tasks each ask to wait for the next, and the wait that would deadlock is refused. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <txgraph.h>

enum { TASKS = 3, HANDLES = 1, MAX_OPS = 1 };

static unsigned char memory[TXGRAPH_BYTES(TASKS, TASKS, HANDLES, MAX_OPS, TXGRAPH_DIRECTED)];

static void expect(txgraph_status expected, txgraph_status status) {
    if (status == expected) return;
    fprintf(stderr, "unexpected %s\n", txgraph_status_name(status));
    exit(EXIT_FAILURE);
}

int main(void) {
    const txgraph_config config = {.size = sizeof config, .vertices = TASKS, .edges = TASKS,
                                   .handles = HANDLES, .max_ops = MAX_OPS,
                                   .endpoints = TXGRAPH_DIRECTED};
    txgraph *graph;
    txgraph_handle *waits;
    expect(TXGRAPH_OK, txgraph_init(&config, memory, sizeof memory, &graph));
    expect(TXGRAPH_OK, txgraph_acquire(graph, &waits));
    expect(TXGRAPH_OK, txgraph_set_attempt_limit(waits, 8)); /* bounds each check */

    for (uint32_t task = 0; task < TASKS; task++) {
        const txgraph_op add = {.code = TXGRAPH_OP_INSERT_VERTEX, .vertex = task};
        expect(TXGRAPH_OK, txgraph_execute(waits, &add, 1, NULL));
    }

    uint32_t scratch[(TASKS + 1) * TXGRAPH_SCRATCH_WORDS];
    const size_t words = sizeof scratch / sizeof *scratch;
    txgraph_cycle cycle;
    expect(TXGRAPH_OK, txgraph_insert_edge_acyclic(waits, 0, 1, scratch, words, NULL));
    expect(TXGRAPH_OK, txgraph_insert_edge_acyclic(waits, 1, 2, scratch, words, NULL));
    expect(TXGRAPH_WOULD_CYCLE, txgraph_insert_edge_acyclic(waits, 2, 0, scratch, words, &cycle));

    printf("refused:");
    for (size_t i = 0; i < cycle.length; i++) printf(" %" PRIu32, cycle.vertices[i]);
    printf("\n");
}
