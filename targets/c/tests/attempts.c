/* A timer's signal keeps changing the vertex at which a search starts. */
#define _XOPEN_SOURCE 700

#include <signal.h>
#include <sys/time.h>

#include "check.h"

enum { CHAIN = 32, GIVE_UPS = 20, MOST_TICKS = 100000, TICK_MICROSECONDS = 500 };
enum { LONG_CHAIN = 20000, LONG_READ_TICKS = 1000 };

static unsigned char memory[TXGRAPH_BYTES(CHAIN, CHAIN, 2, 0, TXGRAPH_UNCHECKED)];
static txgraph_handle *interrupter;
static volatile sig_atomic_t ticks;

static void toggle_an_edge(int signal) {
    const txgraph_op op = {.code = ticks % 2 ? TXGRAPH_OP_DELETE_EDGE : TXGRAPH_OP_INSERT_EDGE,
                           .vertex = 0, .target = 2};
    (void)signal;
    OK(txgraph_execute(interrupter, &op, 1, NULL));
    ticks++;
}

static void tick_every(int microseconds) {
    const struct timeval period = {.tv_usec = microseconds};
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL) == 0);
}

/* Adds an edge to the chain's start, which takes a search of the whole chain, and removes it. */
static txgraph_status wait_for_the_chain(txgraph_handle *handle) {
    uint32_t scratch[(CHAIN + 1) * TXGRAPH_SCRATCH_WORDS];
    txgraph_status status =
        txgraph_insert_edge_acyclic(handle, CHAIN - 1, 0, scratch, COUNT(scratch), NULL);
    if (status == TXGRAPH_OK) {
        COMMITS(OP(DELETE_EDGE, CHAIN - 1, .target = 0));
    } else {
        CHECK(status == TXGRAPH_TOO_MANY_ATTEMPTS);
        COMMITS(OP(NO_EDGES_FROM, CHAIN - 1));
    }
    return status;
}

static void never_gives_up(txgraph_handle *handle, int for_ticks) {
    for (const int end = ticks + for_ticks; ticks < end;) OK(wait_for_the_chain(handle));
}

/* Links the first `length` vertices but the last, and starts the timer. Returns a handle. */
static txgraph_handle *start(txgraph *graph, uint32_t length) {
    txgraph_handle *handle;
    OK(txgraph_acquire(graph, &interrupter));
    OK(txgraph_acquire(graph, &handle));
    for (uint32_t v = 0; v < length; v++) COMMITS(OP(INSERT_VERTEX, v));
    for (uint32_t v = 0; v < length - 2; v++) COMMITS(OP(INSERT_EDGE, v, .target = v + 1));
    ticks = 0;
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = toggle_an_edge}, NULL) == 0);
    tick_every(TICK_MICROSECONDS);
    return handle;
}

/* With history, a second attempt finishes however often the graph changes under it. */
void check_long_reads(void) {
    static unsigned char memory[TXGRAPH_BYTES(LONG_CHAIN, LONG_CHAIN, 2, 0, TXGRAPH_UNCHECKED) +
                                TXGRAPH_HISTORY_BYTES(LONG_CHAIN, LONG_CHAIN, 2, 0, TXGRAPH_UNCHECKED)];
    static uint32_t scratch[(LONG_CHAIN + 1) * TXGRAPH_SCRATCH_WORDS];
    static txgraph_visit met[LONG_CHAIN];
    const txgraph_config config = {
        .size = sizeof config, .vertices = LONG_CHAIN, .edges = LONG_CHAIN, .handles = 2};
    txgraph *graph;
    OK(txgraph_init_with_history(&config, 1, memory, sizeof memory, &graph));
    txgraph_handle *handle = start(graph, LONG_CHAIN);
    OK(txgraph_set_attempt_limit(handle, 2));
    while (ticks < LONG_READ_TICKS) {
        size_t count;
        OK(txgraph_breadth_first(handle, 0, scratch, COUNT(scratch), met, COUNT(met), &count));
        CHECK(count == LONG_CHAIN - 1);
    }
    tick_every(0);
}

void check_attempt_limit(void) {
    const txgraph_config config = {
        .size = sizeof config, .vertices = CHAIN, .edges = CHAIN, .handles = 2};
    txgraph *graph;
    OK(txgraph_init(&config, memory, sizeof memory, &graph));
    txgraph_handle *handle = start(graph, CHAIN);

    OK(txgraph_set_attempt_limit(handle, 1));
    for (int give_ups = 0; give_ups < GIVE_UPS; give_ups += wait_for_the_chain(handle) != TXGRAPH_OK)
        CHECK(ticks < MOST_TICKS);
    const int enough_ticks = ticks;

    OK(txgraph_set_attempt_limit(handle, 0));
    never_gives_up(handle, enough_ticks);

    /* The next holder does not inherit the limit. */
    OK(txgraph_set_attempt_limit(handle, 1));
    OK(txgraph_release(handle));
    OK(txgraph_acquire(graph, &handle));
    never_gives_up(handle, enough_ticks);
    tick_every(0);
}
