/* A grid of configurations, from the smallest to some that are too large. */
#include "check.h"

void for_many_configs(void (*check)(const txgraph_config *)) {
    static const uint32_t sizes[] = {0, 1, 2, 3, 7, 32, 100, 1023, 65536, 1000000, 15000000};
    static const uint32_t counts[] = {1, 2, 3, 5, 16, 63, 4096};
    txgraph_config config = {.size = sizeof config};
    for (config.endpoints = 0; config.endpoints <= TXGRAPH_UNDIRECTED; config.endpoints++)
        for (size_t shape = 0; shape < COUNT(sizes) * COUNT(sizes); shape++)
            for (size_t handles = 0; handles < COUNT(counts); handles++)
                for (size_t ops = 0; ops <= COUNT(counts); ops++) {
                    config.vertices = sizes[shape / COUNT(sizes)];
                    config.edges = sizes[shape % COUNT(sizes)];
                    config.handles = counts[handles];
                    config.max_ops = ops < COUNT(counts) ? counts[ops] : 0;
                    check(&config);
                }
}
