/* SPDX-License-Identifier: MIT OR Apache-2.0 */
/* Tokens that pass between owners in a graph. Each must have exactly one owner at every instant. */
#ifndef TOKENS_H
#define TOKENS_H

#include <txgraph.h>

/* The most threads and interrupts that can use the graph at once. */
#define TOKENS_HANDLES 8

/* Builds the graph, with all the tokens at one owner. Returns null if it fails. */
txgraph *tokens_create(void);

/* Tries to pass a random token on. Returns false if someone else moved it first. */
bool tokens_pass_one(txgraph_handle *handle);

/* Adds up how often each token has been passed on. */
u64 tokens_count_passes(txgraph_handle *handle);

#endif
