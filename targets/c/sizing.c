/* Prints the header's TXGRAPH_BYTES, with constants that it finds by asking txgraph_bytes. */
#include <stdio.h>
#include <stdlib.h>

#include "txgraph.h"

/* Sizes are rounded up to this many bytes, so over this many items the rounding cancels. */
enum { PERIOD = 64 };

static long bytes(uint32_t endpoints, long v, long e, long h, long k) {
    const txgraph_config config = {.size = sizeof config, .vertices = v, .edges = e,
                                   .handles = h, .max_ops = k, .endpoints = endpoints};
    size_t bytes;
    if (txgraph_bytes(&config, &bytes) != TXGRAPH_OK) abort();
    return bytes;
}

static void print_formula(uint32_t kind) {
    const long least = bytes(kind, 0, 0, 1, 1);
    const long vertex = (bytes(kind, PERIOD, 0, 1, 1) - least) / PERIOD;
    const long edge = (bytes(kind, 0, PERIOD, 1, 1) - least) / PERIOD;
    const long op = (bytes(kind, 0, 0, 1, 1 + PERIOD) - least) / PERIOD;
    const long handle = (bytes(kind, 0, 0, 1 + PERIOD, 1) - least) / PERIOD - op;

    /* Enough for the worst rounding, which a few handles and ops suffice to reach. */
    long fixed = 0;
    for (long v = 0; v < PERIOD; v++)
        for (long e = 0; e < PERIOD; e++)
            for (long h = 1; h <= 8; h++)
                for (long k = 1; k <= 8; k++) {
                    long rest = bytes(kind, v, e, h, k) - v * vertex - e * edge - h * (handle + k * op);
                    if (rest > fixed) fixed = rest;
                }
    printf("%ldULL + %ldULL * (vertices) + %ldULL * (edges) + \\\n"
           "       (handles) * (%ldULL + %ldULL * ((max_ops) > 0 ? (max_ops) : 16))",
           fixed, vertex, edge, handle, op);
}

int main(void) {
    printf("/**\n"
           " * Enough memory for `txgraph_init`, as a constant expression.\n"
           " *\n"
           " * The arguments are the fields of a valid `txgraph_config`, with no side effects.\n"
           " * It is a little more than `txgraph_bytes` gives, so that it holds on every target.\n"
           " */\n"
           "#define TXGRAPH_BYTES(vertices, edges, handles, max_ops, endpoints) \\\n"
           "  ((endpoints) == TXGRAPH_UNCHECKED \\\n     ? ");
    print_formula(TXGRAPH_UNCHECKED);
    printf(" \\\n   : (endpoints) == TXGRAPH_DIRECTED \\\n     ? ");
    print_formula(TXGRAPH_DIRECTED);
    printf(" \\\n     : ");
    print_formula(TXGRAPH_UNDIRECTED);
    printf(")\n");
}
