/* Reports lock-order inversions in an unchanged program that uses pthreads:
 *
 *   cc -O2 -shared -fPIC checker.c $(pkg-config --cflags --libs txgraph) -o checker.so
 *   LD_PRELOAD=./checker.so your-program
 *
 * It wraps the calls on mutexes and read-write locks. Read locks count as exclusive. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include <txgraph.h>

/* A checker is borrowed for each call, so CHECKERS limits the calls at one moment, not the threads. */
enum { LOCKS = 2048, PAIRS = 16384, CHECKERS = 64, SITES = 16384 };

static unsigned char memory[TXGRAPH_LOCK_ORDER_BYTES(LOCKS, PAIRS, CHECKERS)];
/* Null before the start, and after a lock could not be forgotten. */
static txgraph_lock_order *_Atomic order;
/* A site is an index in this hash table of return addresses, since those have 64 bits. */
static void *_Atomic sites[SITES];

/* The default model may call `free` on a thread's first use, and `free` uses these variables. */
#define PER_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

static PER_THREAD txgraph_held held;
/* Set while the checker runs, so that a signal handler or a report does not enter it again. */
static PER_THREAD volatile bool is_inside;

/* The function that this library hides. */
#define REAL(name) \
    ({ \
        static void *_Atomic found; \
        if (!found) found = dlsym(RTLD_NEXT, #name); \
        (__typeof__(&name))(void *)found; \
    })

__attribute__((constructor)) static void start(void) {
    txgraph_lock_order *built;
    if (txgraph_lock_order_init(LOCKS, PAIRS, CHECKERS, memory, sizeof memory, &built) == TXGRAPH_OK)
        order = built;
}

/* Formats on the stack and writes at once, because stdio's streams take locks. */
#define SAY(...) \
    do { \
        char line[512]; \
        const size_t length = snprintf(line, sizeof line, __VA_ARGS__); \
        if (write(STDERR_FILENO, line, length < sizeof line ? length : sizeof line - 1) < 0) break; \
    } while (0)

static uint32_t site_of(void *caller) {
    for (uint32_t probe = 0; probe < SITES; probe++) {
        const uint32_t site = ((uintptr_t)caller + probe) % SITES;
        void *found = sites[site];
        if (!found && atomic_compare_exchange_strong(&sites[site], &found, caller)) return site;
        if (found == caller) return site;
    }
    return SITES;
}

/* Gives each site as a file and an offset, which is what addr2line takes. */
static void report(void *context, const txgraph_inversion *inversion) {
    (void)context;
    const int error = errno;
    txgraph_step step;
    SAY("txgraph: lock order inversion, which can deadlock:\n");
    for (size_t i = 0; txgraph_inversion_step(inversion, i, &step) == TXGRAPH_OK; i++) {
        /* One byte before the return address is within the call. */
        const char *call = step.site < SITES ? (char *)sites[step.site] - 1 : NULL;
        Dl_info place;
        if (!dladdr(call, &place)) place = (Dl_info){.dli_fname = "?"};
        SAY("  %s, %s+%#zx took %#llx while holding %#llx\n", i == 0 ? "now" : "earlier",
            place.dli_fname, (size_t)((uintptr_t)call - (uintptr_t)place.dli_fbase),
            (unsigned long long)step.taken, (unsigned long long)step.held);
    }
    errno = error;
}

static void warn_once(txgraph_status status) {
    static atomic_flag has_warned = ATOMIC_FLAG_INIT;
    if (status != TXGRAPH_OK && !atomic_flag_test_and_set(&has_warned))
        SAY("txgraph: some locks go unchecked: %s\n", txgraph_status_name(status));
}

static txgraph_checker *enter(void) {
    txgraph_lock_order *const current = order;
    txgraph_checker *checker = NULL;
    if (!current || is_inside) return NULL;
    is_inside = true;
    const txgraph_status status = txgraph_checker_acquire(current, &checker);
    warn_once(status);
    is_inside = status == TXGRAPH_OK;
    return checker;
}

static void leave(txgraph_checker *checker) {
    txgraph_checker_release(checker);
    is_inside = false;
}

static bool is_held(const void *lock) {
    for (size_t i = 0; i < held.count; i++)
        if (held.locks[i] == (uintptr_t)lock) return true;
    return false;
}

static void before_waiting(const void *lock, void *caller) {
    /* The first lock makes no pair. Nor does a second hold of a recursive mutex or a read lock. */
    txgraph_checker *checker = held.count == 0 || is_held(lock) ? NULL : enter();
    if (!checker) {
        warn_once(txgraph_lock_push(&held, (uintptr_t)lock));
        return;
    }
    warn_once(txgraph_lock_acquire(checker, &held, (uintptr_t)lock, site_of(caller), report, NULL));
    leave(checker);
}

static void forget(const void *first, size_t bytes) {
    txgraph_checker *checker = enter();
    if (checker) {
        txgraph_lock_forget_range(checker, (uintptr_t)first, bytes);
        leave(checker);
    } else if (!is_inside && atomic_exchange(&order, NULL)) {
        /* A lock that is not forgotten would pass its pairs on to the next one at its address. */
        SAY("txgraph: checking stops, since every checker was busy when memory was freed\n");
    }
}

/* A robust mutex is held even if its last owner died. */
static bool is_taken(int result) { return result == 0 || result == EOWNERDEAD; }

#define WAITS(name, parameters, ...) \
    int name parameters { \
        before_waiting(lock, __builtin_return_address(0)); \
        const int result = REAL(name)(__VA_ARGS__); \
        if (!is_taken(result)) txgraph_lock_release(&held, (uintptr_t)lock); \
        return result; \
    }

/* A call that gives up cannot deadlock, so it adds no pair that ends at its lock. */
#define TRIES(name, parameters, ...) \
    int name parameters { \
        const int result = REAL(name)(__VA_ARGS__); \
        if (is_taken(result)) txgraph_lock_push(&held, (uintptr_t)lock); \
        return result; \
    }

#define UNLOCKS(name, parameters, ...) \
    int name parameters { \
        txgraph_lock_release(&held, (uintptr_t)lock); \
        return REAL(name)(__VA_ARGS__); \
    }

#define RENEWS(name, parameters, ...) \
    int name parameters { \
        forget(lock, 1); \
        return REAL(name)(__VA_ARGS__); \
    }

typedef pthread_mutex_t mutex;
typedef pthread_rwlock_t rwlock;
typedef const struct timespec deadline;

WAITS(pthread_mutex_lock, (mutex *lock), lock)
WAITS(pthread_rwlock_rdlock, (rwlock *lock), lock)
WAITS(pthread_rwlock_wrlock, (rwlock *lock), lock)
TRIES(pthread_mutex_trylock, (mutex *lock), lock)
TRIES(pthread_mutex_timedlock, (mutex *lock, deadline *until), lock, until)
TRIES(pthread_rwlock_tryrdlock, (rwlock *lock), lock)
TRIES(pthread_rwlock_trywrlock, (rwlock *lock), lock)
TRIES(pthread_rwlock_timedrdlock, (rwlock *lock, deadline *until), lock, until)
TRIES(pthread_rwlock_timedwrlock, (rwlock *lock, deadline *until), lock, until)
UNLOCKS(pthread_mutex_unlock, (mutex *lock), lock)
UNLOCKS(pthread_rwlock_unlock, (rwlock *lock), lock)
RENEWS(pthread_mutex_init, (mutex *lock, const pthread_mutexattr_t *kind), lock, kind)
RENEWS(pthread_mutex_destroy, (mutex *lock), lock)
RENEWS(pthread_rwlock_init, (rwlock *lock, const pthread_rwlockattr_t *kind), lock, kind)
RENEWS(pthread_rwlock_destroy, (rwlock *lock), lock)

/* Many programs free a lock's memory without destroying it. C++'s std::mutex always does. */
void free(void *block) {
    /* `dlsym` may free memory itself. Such a block is leaked, or the search would never end. */
    static PER_THREAD volatile bool is_searching;
    if (!block || is_searching) return;
    is_searching = true;
    void (*const real_free)(void *) = REAL(free);
    is_searching = false;
    forget(block, malloc_usable_size(block));
    real_free(block);
}

int munmap(void *first, size_t bytes) {
    forget(first, bytes);
    return REAL(munmap)(first, bytes);
}
