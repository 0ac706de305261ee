/* Threads move money between the edges of one vertex, and every snapshot must add up. Then they
 * race to close a ring, and exactly one must be refused, and to intern the same addresses. */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "check.h"

enum { THREADS = 4, TRANSFERS = 50000, BANK = 1000, ACCOUNTS = 8, OPENING_BALANCE = 1000000 };
enum { RINGS = 2000, ADDRESSES = 10000 };

static txgraph *graph;

struct teller {
    pthread_t thread;
    uint32_t random;
    long gains[ACCOUNTS];
};

_Noreturn void fail(const char *message) {
    fputs(message, stderr);
    exit(EXIT_FAILURE);
}

static void audit(txgraph_handle *handle, txgraph_neighbor accounts[ACCOUNTS]) {
    size_t count;
    uint32_t total = 0;
    OK(txgraph_neighbors(handle, BANK, accounts, ACCOUNTS, &count));
    for (size_t i = 0; i < count; i++) total += accounts[i].value;
    CHECK(count == ACCOUNTS && total == ACCOUNTS * OPENING_BALANCE);
}

static void transfer(txgraph_handle *handle, uint32_t from, uint32_t to) {
    txgraph_status status;
    do {
        uint32_t payer, payee;
        OK(txgraph_edge_value(handle, BANK, from, &payer));
        OK(txgraph_edge_value(handle, BANK, to, &payee));
        status = txgraph_execute(handle,
                                 OPS(OP(EDGE_IS, BANK, .target = from, .value = payer),
                                     OP(EDGE_IS, BANK, .target = to, .value = payee),
                                     OP(SET_EDGE, BANK, .target = from, .value = payer - 1),
                                     OP(SET_EDGE, BANK, .target = to, .value = payee + 1)),
                                 NULL);
    } while (status == TXGRAPH_VALUE_DIFFERS);
    OK(status);
}

static void *serve(void *argument) {
    struct teller *teller = argument;
    txgraph_neighbor accounts[ACCOUNTS];
    for (int i = 0; i < TRANSFERS; i++) {
        /* A new handle each time, so that handles pass between threads. */
        txgraph_handle *handle;
        OK(txgraph_acquire(graph, &handle));
        teller->random = teller->random * 1664525 + 1013904223;
        uint32_t from = (teller->random >> 24) % ACCOUNTS;
        uint32_t to = (from + 1 + (teller->random >> 16) % (ACCOUNTS - 1)) % ACCOUNTS;
        transfer(handle, from, to);
        teller->gains[from]--;
        teller->gains[to]++;
        if (i % 16 == 0) audit(handle, accounts);
        OK(txgraph_release(handle));
    }
    return NULL;
}

static void race_transfers(txgraph_handle *handle) {
    static struct teller tellers[THREADS];
    txgraph_neighbor accounts[ACCOUNTS];
    OK(txgraph_execute(handle, OPS(OP(INSERT_VERTEX, BANK)), NULL));
    for (uint32_t account = 0; account < ACCOUNTS; account++)
        OK(txgraph_execute(handle,
                           OPS(OP(INSERT_EDGE, BANK, .target = account),
                               OP(SET_EDGE, BANK, .target = account, .value = OPENING_BALANCE)),
                           NULL));

    for (uint32_t i = 0; i < THREADS; i++) {
        tellers[i].random = i;
        CHECK(pthread_create(&tellers[i].thread, NULL, serve, &tellers[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(tellers[i].thread, NULL) == 0);

    audit(handle, accounts);
    for (int account = 0; account < ACCOUNTS; account++) {
        long expected = OPENING_BALANCE;
        for (int i = 0; i < THREADS; i++) expected += tellers[i].gains[account];
        CHECK(accounts[account].value == expected);
    }
}

static pthread_barrier_t ring_barrier;
static _Atomic int refusals[RINGS];

static void *link_ring(void *argument) {
    const uint32_t from = (uintptr_t)argument, to = (from + 1) % THREADS;
    uint32_t scratch[(THREADS + 1) * TXGRAPH_SCRATCH_WORDS];
    txgraph_handle *handle;
    OK(txgraph_acquire(graph, &handle));
    for (int ring = 0; ring < RINGS; ring++) {
        txgraph_cycle cycle;
        OK(txgraph_execute(handle, OPS(OP(INSERT_VERTEX, from)), NULL));
        pthread_barrier_wait(&ring_barrier);
        txgraph_status status =
            txgraph_insert_edge_acyclic(handle, from, to, scratch, COUNT(scratch), &cycle);
        CHECK(status == TXGRAPH_OK || (status == TXGRAPH_WOULD_CYCLE && cycle.length == THREADS));
        refusals[ring] += status == TXGRAPH_WOULD_CYCLE;
        pthread_barrier_wait(&ring_barrier);
        OK(txgraph_execute(handle, OPS(OP(DELETE_VERTEX, from)), NULL));
    }
    OK(txgraph_release(handle));
    return NULL;
}

static void race_rings(void) {
    pthread_t threads[THREADS];
    CHECK(pthread_barrier_init(&ring_barrier, NULL, THREADS) == 0);
    for (uintptr_t i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, link_ring, (void *)i) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    for (int ring = 0; ring < RINGS; ring++) CHECK(refusals[ring] == 1);
}

static txgraph_table *table;

static void *intern_all(void *argument) {
    uint32_t *ids = argument;
    txgraph_table_handle *handle;
    OK(txgraph_table_acquire(table, &handle));
    for (uint64_t i = 0; i < ADDRESSES; i++) OK(txgraph_table_intern(handle, i << 28, &ids[i]));
    OK(txgraph_table_release(handle));
    return NULL;
}

static void race_interns(void) {
    static unsigned char memory[TXGRAPH_TABLE_BYTES(ADDRESSES, THREADS)], uses[ADDRESSES];
    static uint32_t ids[THREADS][ADDRESSES];
    pthread_t threads[THREADS];
    OK(txgraph_table_init(ADDRESSES, THREADS, memory, sizeof memory, &table));
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, intern_all, ids[i]) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    for (int address = 0; address < ADDRESSES; address++) {
        for (int i = 1; i < THREADS; i++) CHECK(ids[i][address] == ids[0][address]);
        CHECK(ids[0][address] < ADDRESSES && uses[ids[0][address]]++ == 0);
    }
}

int main(void) {
    const txgraph_config config = {
        .size = sizeof config, .vertices = 16, .edges = 32, .handles = THREADS + 1};
    txgraph_handle *handle;
    size_t bytes;
    check_interface();
    check_attempt_limit();
    check_killed_calls();
    if (HISTORY) check_long_reads();

    OK(txgraph_bytes(&config, &bytes));
    void *memory = malloc(bytes);
    OK(txgraph_init(&config, memory, bytes, &graph));
    OK(txgraph_acquire(graph, &handle));
    race_transfers(handle);
    race_rings();
    race_interns();
    free(memory);
    printf("passed threads=%d transfers=%d rings=%d\n", THREADS, THREADS * TRANSFERS, RINGS);
}
