/* What the hosted and the freestanding test programs share. */
#ifndef CHECK_H
#define CHECK_H

#include "txgraph.h"

/* Each program has its own. */
_Noreturn void fail(const char *message);

/* Tries every function and every code, on one thread. */
void check_history(void);
void check_interface(void);
void check_lock_order(void);
void check_released(void);
void check_table(void);
void check_traversals(void);

/* These need signals. */
void check_attempt_limit(void);
void check_killed_calls(void);
void check_long_reads(void);

/* A new graph for 4 vertices, 4 edges and 6 ops, in place of the last one. */
txgraph_handle *fresh_graph(uint32_t endpoints);
void for_many_configs(void (*check)(const txgraph_config *));

/* The sizing macros have the constants of 64-bit targets, where objects and handles are larger. */
#define MACRO_SPARE(handles) (128 + (sizeof(void *) == 8 ? 0 : 512 * (1 + (handles))))

#define TEXT(token) #token
#define LINE_TEXT(line) TEXT(line)
#define CHECK(fact) ((fact) ? (void)0 : fail(__FILE__ ":" LINE_TEXT(__LINE__) ": " #fact "\n"))
#define OK(call) CHECK((call) == TXGRAPH_OK)
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define OP(name, ...) {.code = TXGRAPH_OP_##name, .vertex = __VA_ARGS__}
/* An array of ops and its length, as two arguments. */
#define OPS(...) (const txgraph_op[]){__VA_ARGS__}, COUNT(((const txgraph_op[]){__VA_ARGS__}))
#define COMMITS(...) OK(txgraph_execute(handle, OPS(__VA_ARGS__), NULL))

#endif
