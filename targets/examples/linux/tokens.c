// SPDX-License-Identifier: MIT OR Apache-2.0
/* An edge leads from each token's owner to the token. Its value counts the token's passes. */
#include <linux/kernel.h>
#include <linux/random.h>

#include "tokens.h"

/* The owners are the first vertices, and the tokens follow them. */
#define OWNERS 8
#define TOKENS 4
#define VERTICES (OWNERS + TOKENS)
#define MAX_OPS 3

static u8 memory[TXGRAPH_BYTES(VERTICES, TOKENS, TOKENS_HANDLES, MAX_OPS, TXGRAPH_DIRECTED)];

static txgraph_status add_vertex(txgraph_handle *handle, u32 vertex)
{
	const txgraph_op ops[] = {
		{ .code = TXGRAPH_OP_INSERT_VERTEX, .vertex = vertex },
		{ .code = TXGRAPH_OP_INSERT_EDGE, .vertex = 0, .target = vertex },
	};
	bool is_token = vertex >= OWNERS;

	return txgraph_execute(handle, ops, is_token ? 2 : 1, NULL);
}

txgraph *tokens_create(void)
{
	const txgraph_config config = {
		.size = sizeof(config),
		.vertices = VERTICES,
		.edges = TOKENS,
		.handles = TOKENS_HANDLES,
		.max_ops = MAX_OPS,
		.endpoints = TXGRAPH_DIRECTED,
	};
	txgraph_status status = TXGRAPH_OK;
	txgraph_handle *handle;
	txgraph *graph;

	if (txgraph_init(&config, memory, sizeof(memory), &graph) != TXGRAPH_OK ||
	    txgraph_acquire(graph, &handle) != TXGRAPH_OK)
		return NULL;
	for (u32 vertex = 0; vertex < VERTICES && status == TXGRAPH_OK; vertex++)
		status = add_vertex(handle, vertex);
	txgraph_release(handle);
	return status == TXGRAPH_OK ? graph : NULL;
}

/* The list is of one instant, so a pass that is half done would show as no owner or as two. */
static txgraph_neighbor owner_of(txgraph_handle *handle, u32 token)
{
	txgraph_neighbor owner = {};
	size_t count = 0;
	txgraph_status status = txgraph_in_neighbors(handle, token, &owner, 1, &count);

	WARN_ONCE(status != TXGRAPH_OK || count != 1, "token %u has %zu owners: %s\n", token, count,
		  txgraph_status_name(status));
	return owner;
}

bool tokens_pass_one(txgraph_handle *handle)
{
	u32 token = OWNERS + get_random_u32() % TOKENS;
	txgraph_neighbor owner = owner_of(handle, token);
	u32 from = owner.vertex, passes = owner.value;
	u32 to = get_random_u32() % OWNERS;
	const txgraph_op ops[] = {
		{ .code = TXGRAPH_OP_EDGE_IS, .vertex = from, .target = token, .value = passes },
		{ .code = TXGRAPH_OP_DELETE_EDGE, .vertex = from, .target = token },
		{ .code = TXGRAPH_OP_INSERT_EDGE_WITH, .vertex = to, .target = token, .value = passes + 1 },
	};
	size_t failed_op = 0;
	txgraph_status status = txgraph_execute(handle, ops, ARRAY_SIZE(ops), &failed_op);
	bool lost_race = status > 0 && failed_op == 0;

	WARN_ONCE(status != TXGRAPH_OK && !lost_race, "op %zu of a pass gave %s\n", failed_op,
		  txgraph_status_name(status));
	return status == TXGRAPH_OK;
}

u64 tokens_count_passes(txgraph_handle *handle)
{
	u64 passes = 0;

	for (u32 token = OWNERS; token < VERTICES; token++)
		passes += owner_of(handle, token).value;
	return passes;
}
