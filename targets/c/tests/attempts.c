/* A timer's signal keeps changing the vertex at which a deadlock check starts. */
#define _XOPEN_SOURCE 700

#include <signal.h>
#include <sys/time.h>

#include "check.h"

enum { CHAIN = 32, GIVE_UPS = 20, MOST_TICKS = 100000, TICK_MICROSECONDS = 500 };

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

void check_attempt_limit(void) {
    const txgraph_config config = {
        .size = sizeof config, .vertices = CHAIN, .edges = CHAIN, .handles = 2};
    txgraph *graph;
    txgraph_handle *handle;
    OK(txgraph_init(&config, memory, sizeof memory, &graph));
    OK(txgraph_acquire(graph, &interrupter));
    OK(txgraph_acquire(graph, &handle));
    for (uint32_t v = 0; v < CHAIN; v++) COMMITS(OP(INSERT_VERTEX, v));
    for (uint32_t v = 0; v < CHAIN - 2; v++) COMMITS(OP(INSERT_EDGE, v, .target = v + 1));
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = toggle_an_edge}, NULL) == 0);
    tick_every(TICK_MICROSECONDS);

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
