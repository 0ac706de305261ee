/* Programs to try the checker on. They know nothing of it. The argument chooses one. */
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;

static void nest(pthread_mutex_t *outer, pthread_mutex_t *inner) {
    pthread_mutex_lock(outer);
    pthread_mutex_lock(inner); /* the site in nest */
    pthread_mutex_unlock(outer);
    pthread_mutex_unlock(inner);
}

static void *nest_b_and_a(void *unused) {
    nest(&b, &a);
    return unused;
}

/* One inversion, between two threads, however often it is repeated. */
static void invert(void) {
    nest(&a, &b);
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        assert(pthread_create(&thread, NULL, nest_b_and_a, NULL) == 0);
        pthread_join(thread, NULL);
    }
}

/* One inversion of three steps, through a read-write lock. */
static void ring(void) {
    static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
    nest(&a, &b);
    pthread_mutex_lock(&b);
    pthread_rwlock_rdlock(&table);
    pthread_mutex_unlock(&b);
    pthread_rwlock_unlock(&table);
    pthread_rwlock_wrlock(&table);
    pthread_mutex_lock(&a);
}

/* No inversion: a try-lock against the order, and a recursive mutex that is taken again. */
static void orderly(void) {
    static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    nest(&a, &b);
    pthread_mutex_lock(&b);
    assert(pthread_mutex_trylock(&a) == 0);
    pthread_mutex_unlock(&a);
    pthread_mutex_unlock(&b);
    pthread_mutex_lock(&recursive);
    nest(&a, &recursive);
    pthread_mutex_unlock(&recursive);
}

/* No inversion: each new lock has an old one's address, and the opposite order. */
static void reuse(void) {
    nest(&a, &b);
    pthread_mutex_destroy(&b);
    b = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    nest(&b, &a);

    uintptr_t last = 0;
    int reuses = 0;
    for (int round = 0; round < 10000; round++) {
        pthread_mutex_t *locks = malloc(2 * sizeof *locks);
        locks[0] = locks[1] = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        nest(&locks[round % 2], &locks[1 - round % 2]);
        reuses += (uintptr_t)locks == last;
        last = (uintptr_t)locks;
        free(locks);
    }
    assert(reuses > 0);
}

static atomic_int is_over;

static void *churn(void *unused) {
    while (!is_over) {
        pthread_mutex_t own[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
        nest(&own[0], &own[1]);
        pthread_mutex_destroy(&own[0]);
        pthread_mutex_destroy(&own[1]);
    }
    return unused;
}

/* One inversion in each of 20 children. Each starts with other threads cut off inside the checker. */
static void forks(void) {
    pthread_t threads[2];
    nest(&a, &b);
    for (int i = 0; i < 2; i++) assert(pthread_create(&threads[i], NULL, churn, NULL) == 0);
    for (int round = 0; round < 20; round++) {
        int status;
        usleep(500);
        const pid_t child = fork();
        if (child == 0) {
            alarm(30);
            nest(&b, &a);
            _exit(0);
        }
        assert(waitpid(child, &status, 0) == child && status == 0);
    }
    is_over = 1;
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}

/* More locks than the checker has room for, and then one inversion among those that it knows. */
static void overflow(void) {
    static pthread_mutex_t many[5000];
    nest(&a, &b);
    for (size_t i = 0; i < sizeof many / sizeof *many; i++) nest(&a, &many[i]);
    nest(&b, &a);
}

int main(int count, char **arguments) {
    static const struct {
        const char *name;
        void (*run)(void);
    } programs[] = {{"invert", invert}, {"ring", ring},   {"orderly", orderly},
                    {"reuse", reuse},   {"forks", forks}, {"overflow", overflow}};
    for (size_t i = 0; count == 2 && i < sizeof programs / sizeof *programs; i++)
        if (strcmp(arguments[1], programs[i].name) == 0) {
            programs[i].run();
            return 0;
        }
    return 2;
}
