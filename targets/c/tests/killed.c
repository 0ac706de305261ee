/* Kills calls at each of their machine instructions, and cleans up as a user would.
 *
 * x86's trap flag raises SIGTRAP after every instruction. Each time, the handler forks. The child
 * jumps out of the call, which kills it, and checks what is left; the parent takes the next step.
 * So one pass over a call tries every kill, and every fork too. */
#define _XOPEN_SOURCE 700

#include "check.h"

#if defined(__x86_64__) && defined(__linux__)

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { VERTICES = 8, EDGES = 40, HANDLES = 2, MAX_OPS = 2, ADDRESSES = 8 };
enum { REFILLS = 4, PATIENCE_SECONDS = 60 };
/* A child's exit status. A failed check gives 1. */
enum { WAS_RELEASED = 2, WAS_IN_FLIGHT = 3 };

/* Holds the graph or the table. */
static unsigned char memory[TXGRAPH_BYTES(VERTICES, EDGES, HANDLES, MAX_OPS, TXGRAPH_DIRECTED) +
                            TXGRAPH_TABLE_BYTES(ADDRESSES, HANDLES)];
static txgraph *graph;
static txgraph_handle *victim;
static txgraph_table *table;
static txgraph_table_handle *table_victim;

/* The graph's calls. */

static void build_graph(void) {
    const txgraph_config config = {.size = sizeof config, .vertices = VERTICES, .edges = EDGES,
                                   .handles = HANDLES, .max_ops = MAX_OPS,
                                   .endpoints = TXGRAPH_DIRECTED};
    txgraph_handle *handle;
    OK(txgraph_init(&config, memory, sizeof memory, &graph));
    OK(txgraph_acquire(graph, &handle));
    for (uint32_t v = 0; v < 4; v++) COMMITS(OP(INSERT_VERTEX, v));
    COMMITS(OP(INSERT_EDGE, 0, .target = 1), OP(INSERT_EDGE, 1, .target = 2));
    victim = handle;
}

static void move_an_edge(void) {
    txgraph_handle *handle = victim;
    COMMITS(OP(DELETE_EDGE, 0, .target = 1), OP(INSERT_EDGE, 3, .target = 1));
}

static void delete_a_vertex(void) {
    OK(txgraph_execute(victim, OPS(OP(DELETE_VERTEX, 2)), NULL));
}

static void search(void) {
    uint32_t scratch[(VERTICES + 1) * TXGRAPH_SCRATCH_WORDS];
    OK(txgraph_reachable(victim, 1, 2, scratch, COUNT(scratch)));
}

static void list_neighbors(void) {
    txgraph_neighbor neighbor;
    size_t count;
    OK(txgraph_neighbors(victim, 0, &neighbor, 1, &count));
}

/* The whole capacity must be there, and no more, however often its slots are reused. */
static void refill_graph(txgraph_handle *handle) {
    size_t count;
    OK(txgraph_clear(handle));
    for (uint32_t v = 0; v < VERTICES; v++) COMMITS(OP(INSERT_VERTEX, v));
    for (uint32_t e = 0; e < EDGES; e++) COMMITS(OP(INSERT_EDGE, e % VERTICES, .target = e / VERTICES));
    CHECK(txgraph_execute(handle, OPS(OP(INSERT_EDGE, 0, .target = VERTICES - 1)), NULL) ==
          TXGRAPH_EDGES_FULL);
    CHECK(txgraph_edge_count(handle, &count) == TXGRAPH_OK && count == EDGES);
}

static txgraph_status clean_up_graph(void) {
    txgraph_handle *heir, *other;
    uint32_t value;
    size_t degree;
    const txgraph_status status = txgraph_release(victim);
    OK(txgraph_acquire(graph, &heir));
    if (status == TXGRAPH_OK) {
        CHECK(heir == victim);
    } else {
        CHECK(heir != victim && txgraph_acquire(graph, &other) == TXGRAPH_NO_FREE_HANDLE);
        CHECK(txgraph_release(victim) == status);
        CHECK(txgraph_execute(victim, NULL, 0, NULL) == status);
        CHECK(txgraph_clear(victim) == status);
        CHECK(txgraph_set_attempt_limit(victim, 1) == status);
        CHECK(txgraph_vertex_value(victim, 0, &value) == status);
        CHECK(txgraph_vertices(victim, NULL, 0, &degree) == status);
        CHECK(txgraph_reachable(victim, 0, 0, NULL, 0) == status);
    }
    /* The edge that was being moved is in exactly one place. */
    CHECK(txgraph_in_degree(heir, 1, &degree) == TXGRAPH_OK && degree == 1);
    for (int i = 0; i < REFILLS; i++) refill_graph(heir);
    return status;
}

/* The table's calls. */

static void build_table(void) {
    uint32_t id;
    OK(txgraph_table_init(ADDRESSES, HANDLES, memory, sizeof memory, &table));
    OK(txgraph_table_acquire(table, &table_victim));
    OK(txgraph_table_intern(table_victim, 0, &id));
}

static void intern_an_address(void) {
    uint32_t id;
    OK(txgraph_table_intern(table_victim, 1, &id));
}

static void forget_an_address(void) { OK(txgraph_table_forget(table_victim, 0)); }

static txgraph_status clean_up_table(void) {
    txgraph_table_handle *heir;
    uint32_t id;
    const txgraph_status status = txgraph_table_release(table_victim);
    OK(txgraph_table_acquire(table, &heir));
    CHECK((heir == table_victim) == (status == TXGRAPH_OK));
    if (status != TXGRAPH_OK) {
        CHECK(txgraph_table_release(table_victim) == status);
        CHECK(txgraph_table_intern(table_victim, 0, &id) == status);
        CHECK(txgraph_table_forget(table_victim, 0) == status);
    }
    for (int i = 0; i < REFILLS; i++) {
        for (uint64_t address = 0; address < ADDRESSES; address++)
            OK(txgraph_table_intern(heir, address, &id));
        CHECK(txgraph_table_intern(heir, ADDRESSES, &id) == TXGRAPH_VERTICES_FULL);
        for (uint64_t address = 0; address < ADDRESSES; address++)
            OK(txgraph_table_forget(heir, address));
    }
    return status;
}

/* Stepping and killing. */

static sigjmp_buf killed;
static unsigned char before_the_call[sizeof memory], after_the_call[sizeof memory];
static volatile bool was_in_flight, has_ended;

/* A function of its own, so that the push cannot land on a caller's red zone. */
__attribute__((noinline)) static void toggle_trap_flag(void) {
    __asm__ volatile("pushfq; xorq $0x100, (%%rsp); popfq" ::: "memory", "cc");
}

static void kill_a_copy(int signal) {
    int outcome;
    const pid_t child = fork();
    (void)signal;
    if (child == 0) siglongjmp(killed, 1);
    CHECK(child > 0 && waitpid(child, &outcome, 0) == child && WIFEXITED(outcome));
    if (WEXITSTATUS(outcome) == WAS_IN_FLIGHT) {
        CHECK(!has_ended);
        was_in_flight = true;
        return;
    }
    /* A handle may be released only if its call has written nothing yet, or all that it will. That
     * also catches a write which the compiler has moved past either mark. */
    CHECK(WEXITSTATUS(outcome) == WAS_RELEASED);
    if (was_in_flight && !has_ended) {
        has_ended = true;
        memcpy(after_the_call, memory, sizeof memory);
    }
    CHECK(memcmp(memory, has_ended ? after_the_call : before_the_call, sizeof memory) == 0);
}

static void kill_at_every_instruction(void (*build)(void), void (*call)(void),
                                      txgraph_status (*clean_up)(void)) {
    build();
    memcpy(before_the_call, memory, sizeof memory);
    was_in_flight = has_ended = false;
    if (sigsetjmp(killed, 1)) {
        /* A child that hangs dies of the alarm. */
        signal(SIGALRM, SIG_DFL);
        alarm(PATIENCE_SECONDS);
        const txgraph_status status = clean_up();
        CHECK(status == TXGRAPH_OK || status == TXGRAPH_CALL_IN_FLIGHT);
        _exit(status == TXGRAPH_OK ? WAS_RELEASED : WAS_IN_FLIGHT);
    }
    toggle_trap_flag();
    call();
    toggle_trap_flag();
    CHECK(was_in_flight && has_ended);
}

/* Cancelling, which unwinds the stack and must not take the mark off on its way. */

enum { CANCELS_IN_FLIGHT = 20, MOST_CANCELS = 2000 };

static _Atomic bool is_moving;

static void *move_edges_for_ever(void *unused) {
    txgraph_handle *handle = victim;
    CHECK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL) == 0);
    for (uint32_t from = 0;; from = 3 - from) {
        COMMITS(OP(DELETE_EDGE, from, .target = 1), OP(INSERT_EDGE, 3 - from, .target = 1));
        is_moving = true;
    }
    return unused;
}

static void cancel_threads(void) {
    for (int cancels = 0, in_flight = 0; in_flight < CANCELS_IN_FLIGHT; cancels++) {
        pthread_t thread;
        CHECK(cancels < MOST_CANCELS);
        build_graph();
        is_moving = false;
        CHECK(pthread_create(&thread, NULL, move_edges_for_ever, NULL) == 0);
        while (!is_moving) sched_yield();
        CHECK(pthread_cancel(thread) == 0 && pthread_join(thread, NULL) == 0);
        in_flight += clean_up_graph() == TXGRAPH_CALL_IN_FLIGHT;
    }
}

void check_killed_calls(void) {
    CHECK(sigaction(SIGTRAP, &(struct sigaction){.sa_handler = kill_a_copy}, NULL) == 0);
    kill_at_every_instruction(build_graph, move_an_edge, clean_up_graph);
    kill_at_every_instruction(build_graph, delete_a_vertex, clean_up_graph);
    kill_at_every_instruction(build_graph, search, clean_up_graph);
    kill_at_every_instruction(build_graph, list_neighbors, clean_up_graph);
    kill_at_every_instruction(build_table, intern_an_address, clean_up_table);
    kill_at_every_instruction(build_table, forget_an_address, clean_up_table);
    cancel_threads();
}

#else

void check_killed_calls(void) {}

#endif
