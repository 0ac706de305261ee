/* Prints the header's sizing macros, with constants that it finds by asking the library. */
#include <stdio.h>
#include <stdlib.h>

#include "txgraph.h"

/* Sizes are rounded up to this many bytes, so over this many items the rounding cancels. */
enum { PERIOD = 64 };

/* Of endpoints, vertices, edges, handles and ops. */
typedef long formula(uint32_t kind, long v, long e, long h, long k);

static long with_history(uint32_t levels, uint32_t kind, long v, long e, long h, long k) {
    const txgraph_config config = {.size = sizeof config, .vertices = v, .edges = e,
                                   .handles = h, .max_ops = k, .endpoints = kind};
    size_t bytes;
    if (txgraph_bytes_with_history(&config, levels, &bytes) != TXGRAPH_OK) abort();
    return bytes;
}

static long graph(uint32_t kind, long v, long e, long h, long k) {
    return with_history(0, kind, v, e, h, k);
}

static long one_level(uint32_t kind, long v, long e, long h, long k) {
    return with_history(1, kind, v, e, h, k) - graph(kind, v, e, h, k);
}

static long table(long capacity, long handles) {
    size_t bytes;
    if (txgraph_table_bytes(capacity, handles, &bytes) != TXGRAPH_OK) abort();
    return bytes;
}

static long lock_order(long locks, long pairs, long checkers) {
    size_t bytes;
    if (txgraph_lock_order_bytes(locks, pairs, checkers, &bytes) != TXGRAPH_OK) abort();
    return bytes;
}

static void print_formula(formula *bytes, uint32_t kind) {
    const long least = bytes(kind, 0, 0, 1, 1);
    const long vertex = (bytes(kind, PERIOD, 0, 1, 1) - least) / PERIOD;
    const long edge = (bytes(kind, 0, PERIOD, 1, 1) - least) / PERIOD;
    const long op = (bytes(kind, 0, 0, 1, 1 + PERIOD) - least) / PERIOD;
    const long handle = (bytes(kind, 0, 0, 1 + PERIOD, 1) - least) / PERIOD - op;

    /* Enough for the worst rounding, which a few handles and ops suffice to reach. */
    long fixed = 0;
    for (long v = 0; v < PERIOD / 4; v++)
        for (long e = 0; e < PERIOD / 4; e++)
            for (long h = 1; h <= PERIOD / 4; h++)
                for (long k = 1; k <= PERIOD / 4; k++) {
                    long rest = bytes(kind, v, e, h, k) - v * vertex - e * edge - h * (handle + k * op);
                    if (rest > fixed) fixed = rest;
                }
    printf("%ldULL + %ldULL * (vertices) + %ldULL * (edges) + \\\n"
           "       (handles) * (%ldULL + %ldULL * ((max_ops) > 0 ? (max_ops) : 16))",
           fixed, vertex, edge, handle, op);
}

static void print_for_each_kind(formula *bytes) {
    printf("  ((endpoints) == TXGRAPH_UNCHECKED \\\n     ? ");
    print_formula(bytes, TXGRAPH_UNCHECKED);
    printf(" \\\n   : (endpoints) == TXGRAPH_DIRECTED \\\n     ? ");
    print_formula(bytes, TXGRAPH_DIRECTED);
    printf(" \\\n     : ");
    print_formula(bytes, TXGRAPH_UNDIRECTED);
    printf(")\n");
}

static void print_table_formula(void) {
    const long address = (table(PERIOD, 1) - table(0, 1)) / PERIOD;
    const long handle = (table(0, 1 + PERIOD) - table(0, 1)) / PERIOD;
    long fixed = 0;
    for (long n = 0; n < PERIOD; n++)
        for (long h = 1; h <= PERIOD; h++) {
            long rest = table(n, h) - n * address - h * handle;
            if (rest > fixed) fixed = rest;
        }
    printf("(%ldULL + %ldULL * (capacity) + %ldULL * (handles))\n", fixed, address, handle);
}

static void print_lock_order_formula(void) {
    const long least = lock_order(0, 0, 1);
    const long pair = (lock_order(0, PERIOD, 1) - least) / PERIOD;
    const long checker = (lock_order(0, 0, 1 + PERIOD) - least) / PERIOD;
    const long with_one = (lock_order(PERIOD, 0, 1) - least) / PERIOD;
    const long scratch = (lock_order(PERIOD, 0, 2) - lock_order(0, 0, 2)) / PERIOD - with_one;
    const long lock = with_one - scratch;
    long fixed = 0;
    for (long l = 0; l < PERIOD / 4; l++)
        for (long p = 0; p < PERIOD / 4; p++)
            for (long c = 1; c <= PERIOD / 4; c++) {
                long rest = lock_order(l, p, c) - l * lock - p * pair - c * (checker + l * scratch);
                if (rest > fixed) fixed = rest;
            }
    printf("  (%ldULL + %ldULL * (locks) + %ldULL * (pairs) + (checkers) * (%ldULL + %ldULL * (locks)))\n",
           fixed, lock, pair, checker, scratch);
}

int main(void) {
    printf("/**\n"
           " * Enough memory for `txgraph_init`, as a constant expression.\n"
           " *\n"
           " * The arguments are the fields of a valid `txgraph_config`, with no side effects.\n"
           " * It is a little more than `txgraph_bytes` gives, so that it holds on every target.\n"
           " */\n"
           "#define TXGRAPH_BYTES(vertices, edges, handles, max_ops, endpoints) \\\n");
    print_for_each_kind(graph);
    printf("\n/**\n"
           " * What to add to `TXGRAPH_BYTES` for each level of `txgraph_init_with_history`.\n"
           " */\n"
           "#define TXGRAPH_HISTORY_BYTES(vertices, edges, handles, max_ops, endpoints) \\\n");
    print_for_each_kind(one_level);
    printf("\n/**\n"
           " * Enough memory for `txgraph_table_init` on every target, as a constant expression.\n"
           " */\n"
           "#define TXGRAPH_TABLE_BYTES(capacity, handles) ");
    print_table_formula();
    printf("\n/**\n"
           " * Enough memory for `txgraph_lock_order_init` on every target, as a constant expression.\n"
           " */\n"
           "#define TXGRAPH_LOCK_ORDER_BYTES(locks, pairs, checkers) \\\n");
    print_lock_order_formula();
}
