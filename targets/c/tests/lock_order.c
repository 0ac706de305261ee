/* The lock-order checker, without libc. */
#include "check.h"

enum { LOCKS = 4, PAIRS = 4, GUARD = 0x5a, BYTES = TXGRAPH_LOCK_ORDER_BYTES(LOCKS, PAIRS, 2) };
static unsigned char memory[BYTES + 64];
static const uint64_t a = 0xffff888001234000, b = 0, c = UINT64_MAX, d = 0x100001000;

static txgraph_lock_order *order;
static txgraph_checker *checker;

/* The inversions so far, and the steps of the last. */
static struct told {
    size_t inversions, length;
    txgraph_step steps[LOCKS];
} told;

static void note(void *context, const txgraph_inversion *inversion) {
    struct told *notes = context;
    txgraph_step step;
    notes->inversions++;
    notes->length = 0;
    while (txgraph_inversion_step(inversion, notes->length, &step) == TXGRAPH_OK)
        notes->steps[notes->length++] = step;
    CHECK(txgraph_inversion_step(inversion, SIZE_MAX, &step) == TXGRAPH_EDGE_MISSING);
    CHECK(txgraph_inversion_step(inversion, 0, NULL) == TXGRAPH_NULL_POINTER);
    CHECK(txgraph_lock_forget(checker, a) == TXGRAPH_CALL_IN_FLIGHT);
}

static void start(void) {
    told.inversions = 0;
    OK(txgraph_lock_order_init(LOCKS, PAIRS, 2, memory, BYTES, &order));
    OK(txgraph_checker_acquire(order, &checker));
}

static txgraph_status record(uint64_t before, uint64_t after, uint32_t site) {
    return txgraph_lock_record(checker, before, after, site, note, &told);
}

static int step_is(size_t index, uint64_t held, uint64_t taken, uint32_t site) {
    const txgraph_step *step = &told.steps[index];
    return step->held == held && step->taken == taken && step->site == site;
}

static int counts_are(size_t expected_locks, size_t expected_pairs) {
    size_t locks, pairs;
    OK(txgraph_lock_counts(checker, &locks, &pairs));
    return locks == expected_locks && pairs == expected_pairs;
}

static void an_inversion_is_told_once_with_its_sites(void) {
    start();
    OK(record(a, b, 1));
    OK(record(b, c, 2));
    OK(record(a, b, 3));
    CHECK(record(c, a, 4) == TXGRAPH_WOULD_CYCLE && told.length == 3);
    CHECK(step_is(0, c, a, 4) && step_is(1, a, b, 1) && step_is(2, b, c, 2));
    CHECK(record(c, a, 5) == TXGRAPH_ALREADY_REPORTED && told.inversions == 1);
    CHECK(record(d, d, 6) == TXGRAPH_WOULD_CYCLE && told.length == 1 && step_is(0, d, d, 6));
    CHECK(txgraph_lock_record(checker, b, a, 7, NULL, NULL) == TXGRAPH_WOULD_CYCLE);
    OK(txgraph_lock_forget(checker, a));
    OK(record(c, a, 8));
}

static void a_full_order_keeps_what_it_has(void) {
    start();
    OK(record(1, 2, 0));
    OK(record(3, 4, 0));
    CHECK(record(4, 5, 0) == TXGRAPH_VERTICES_FULL);
    OK(record(1, 3, 0));
    OK(record(1, 4, 0));
    CHECK(record(2, 3, 0) == TXGRAPH_EDGES_FULL && counts_are(LOCKS, PAIRS));
    CHECK(record(4, 3, 0) == TXGRAPH_WOULD_CYCLE);

    OK(txgraph_lock_forget_range(checker, 2, 0));
    CHECK(counts_are(LOCKS, PAIRS));
    OK(txgraph_lock_forget_range(checker, 2, 2));
    CHECK(counts_are(2, 1));
    OK(txgraph_lock_forget_range(checker, 4, UINT64_MAX));
    CHECK(counts_are(1, 0));
}

static void held_locks_pair_with_the_next(void) {
    static txgraph_held held;
    start();
    OK(txgraph_lock_acquire(checker, &held, a, 1, note, &told));
    OK(txgraph_lock_push(&held, b));
    OK(txgraph_lock_acquire(checker, &held, c, 2, note, &told));
    CHECK(counts_are(3, 2) && held.count == 3 && held.locks[1] == b);
    OK(txgraph_lock_release(&held, a));
    CHECK(txgraph_lock_release(&held, a) == TXGRAPH_VERTEX_MISSING);

    /* After b, which was only tried, a is in order. After c it is not. */
    OK(txgraph_lock_acquire(checker, &held, a, 3, note, &told));
    CHECK(told.inversions == 1 && step_is(0, c, a, 3) && step_is(1, a, c, 2));

    while (held.count < TXGRAPH_MAX_HELD) OK(txgraph_lock_push(&held, b));
    CHECK(txgraph_lock_push(&held, b) == TXGRAPH_HELD_FULL && held.count == TXGRAPH_MAX_HELD);
    held.count = SIZE_MAX;
    CHECK(txgraph_lock_push(&held, b) == TXGRAPH_HELD_FULL);
    OK(txgraph_lock_release(&held, a));
}

static void checkers_run_out_and_come_back(void) {
    txgraph_checker *second, *third;
    start();
    OK(txgraph_checker_acquire(order, &second));
    CHECK(txgraph_checker_acquire(order, &third) == TXGRAPH_NO_FREE_HANDLE);
    OK(txgraph_checker_release(checker));
    CHECK(record(a, b, 0) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_checker_acquire(order, &third) == TXGRAPH_OK && third != second);
}

static void an_order_stays_inside_memory_of_any_alignment(void) {
    size_t bytes;
    OK(txgraph_lock_order_bytes(LOCKS, PAIRS, 2, &bytes));
    for (size_t first = 0; first < 64; first += 9) {
        for (size_t i = 0; i < sizeof memory; i++) memory[i] = GUARD;
        CHECK(txgraph_lock_order_init(LOCKS, PAIRS, 2, memory + first, bytes - 1, &order) ==
              TXGRAPH_BUFFER_TOO_SMALL);
        OK(txgraph_lock_order_init(LOCKS, PAIRS, 2, memory + first, bytes, &order));
        OK(txgraph_checker_acquire(order, &checker));
        OK(txgraph_checker_acquire(order, &checker));
        OK(record(a, b, 0));
        CHECK(record(b, a, 0) == TXGRAPH_WOULD_CYCLE);
        for (size_t i = 0; i < sizeof memory; i++)
            CHECK(memory[i] == GUARD || (i >= first && i < first + bytes));
    }
}

static void the_macro_gives_just_enough(void) {
    for (uint32_t locks = 0; locks < 20000; locks += 1 + locks / 2)
        for (uint32_t checkers = 1; checkers <= 256; checkers += 1 + checkers / 2) {
            const uint64_t enough = TXGRAPH_LOCK_ORDER_BYTES(locks, 5 * locks, checkers);
            size_t bytes;
            OK(txgraph_lock_order_bytes(locks, 5 * locks, checkers, &bytes));
            CHECK(bytes <= enough && enough < bytes + MACRO_SPARE(checkers));
        }
}

static void bad_arguments_change_nothing(void) {
    size_t bytes = GUARD;
    txgraph_step step;
    start();
    const txgraph_status null_pointers[] = {
        txgraph_lock_order_bytes(LOCKS, PAIRS, 2, NULL),
        txgraph_lock_order_init(LOCKS, PAIRS, 2, NULL, BYTES, &order),
        txgraph_lock_order_init(LOCKS, PAIRS, 2, memory, BYTES, NULL),
        txgraph_checker_acquire(NULL, &checker),
        txgraph_checker_acquire(order, NULL),
        txgraph_checker_release(NULL),
        txgraph_lock_record(NULL, a, b, 0, note, &told),
        txgraph_lock_acquire(checker, NULL, a, 0, note, &told),
        txgraph_lock_push(NULL, a),
        txgraph_lock_release(NULL, a),
        txgraph_lock_forget(NULL, a),
        txgraph_lock_forget_range(NULL, a, 1),
        txgraph_lock_counts(NULL, NULL, NULL),
        txgraph_inversion_step(NULL, 0, &step),
    };
    for (size_t i = 0; i < COUNT(null_pointers); i++)
        CHECK(null_pointers[i] == TXGRAPH_NULL_POINTER);
    CHECK(txgraph_lock_order_bytes(LOCKS, PAIRS, 0, &bytes) == TXGRAPH_BAD_CONFIG);
    CHECK(txgraph_lock_order_bytes(UINT32_MAX, UINT32_MAX, 1, &bytes) == TXGRAPH_BAD_CONFIG);
    CHECK(bytes == GUARD && counts_are(0, 0));
}

void check_lock_order(void) {
    an_inversion_is_told_once_with_its_sites();
    a_full_order_keeps_what_it_has();
    held_locks_pair_with_the_next();
    checkers_run_out_and_come_back();
    an_order_stays_inside_memory_of_any_alignment();
    the_macro_gives_just_enough();
    bad_arguments_change_nothing();
}
