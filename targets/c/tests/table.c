/* The address table, without libc. */
#include "check.h"

enum { CAPACITY = 4, GUARD = 0x5a, BYTES = TXGRAPH_TABLE_BYTES(CAPACITY, 2) };
static unsigned char memory[BYTES + 64];

static txgraph_table_handle *fresh_table(txgraph_table **table) {
    txgraph_table_handle *handle;
    OK(txgraph_table_init(CAPACITY, 2, memory, BYTES, table));
    OK(txgraph_table_acquire(*table, &handle));
    return handle;
}

static void ids_are_given_out_and_reused(void) {
    static const uint64_t addresses[CAPACITY] = {0, UINT64_MAX, 0x100001000, 0x200001000};
    txgraph_table *table;
    txgraph_table_handle *handle = fresh_table(&table);
    uint32_t ids[CAPACITY], id = GUARD, taken = 0;
    uint64_t address = GUARD;
    CHECK(txgraph_table_id(handle, 0, &id) == TXGRAPH_VERTEX_MISSING && id == GUARD);
    CHECK(txgraph_table_address(handle, 0, &address) == TXGRAPH_VERTEX_MISSING && address == GUARD);

    for (size_t i = 0; i < CAPACITY; i++) OK(txgraph_table_intern(handle, addresses[i], &ids[i]));
    CHECK(txgraph_table_intern(handle, 7, &id) == TXGRAPH_VERTICES_FULL && id == GUARD);
    for (size_t i = 0; i < CAPACITY; i++) {
        CHECK(txgraph_table_intern(handle, addresses[i], &id) == TXGRAPH_OK && id == ids[i]);
        CHECK(txgraph_table_id(handle, addresses[i], &id) == TXGRAPH_OK && id == ids[i]);
        CHECK(txgraph_table_address(handle, id, &address) == TXGRAPH_OK && address == addresses[i]);
        taken |= 1u << id;
    }
    CHECK(taken == (1u << CAPACITY) - 1);

    OK(txgraph_table_forget(handle, addresses[2]));
    CHECK(txgraph_table_forget(handle, addresses[2]) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_table_address(handle, ids[2], &address) == TXGRAPH_VERTEX_MISSING);
    CHECK(txgraph_table_intern(handle, 7, &id) == TXGRAPH_OK && id == ids[2]);
}

static void handles_run_out_and_come_back(void) {
    txgraph_table *table;
    txgraph_table_handle *first = fresh_table(&table), *second, *third;
    uint32_t id;
    OK(txgraph_table_acquire(table, &second));
    CHECK(txgraph_table_acquire(table, &third) == TXGRAPH_NO_FREE_HANDLE);
    OK(txgraph_table_release(first));
    CHECK(txgraph_table_release(first) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_table_intern(first, 1, &id) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_table_forget(first, 1) == TXGRAPH_HANDLE_RELEASED);
    CHECK(txgraph_table_acquire(table, &third) == TXGRAPH_OK && third != second);
}

static void a_table_stays_inside_memory_of_any_alignment(void) {
    size_t bytes;
    OK(txgraph_table_bytes(CAPACITY, 2, &bytes));
    for (size_t start = 0; start < 64; start++) {
        txgraph_table *table;
        txgraph_table_handle *handle;
        uint32_t id;
        for (size_t i = 0; i < sizeof memory; i++) memory[i] = GUARD;
        CHECK(txgraph_table_init(CAPACITY, 2, memory + start, bytes - 1, &table) ==
              TXGRAPH_BUFFER_TOO_SMALL);
        OK(txgraph_table_init(CAPACITY, 2, memory + start, bytes, &table));
        OK(txgraph_table_acquire(table, &handle));
        OK(txgraph_table_intern(handle, start, &id));
        for (size_t i = 0; i < sizeof memory; i++)
            CHECK(memory[i] == GUARD || (i >= start && i < start + bytes));
    }
}

static void the_macro_gives_just_enough(void) {
    for (uint32_t capacity = 0; capacity < 1000000; capacity += 1 + capacity / 4)
        for (uint32_t handles = 1; handles <= 4096; handles += 1 + handles / 2) {
            const uint64_t enough = TXGRAPH_TABLE_BYTES(capacity, handles);
            size_t bytes;
            OK(txgraph_table_bytes(capacity, handles, &bytes));
            CHECK(bytes <= enough && enough < bytes + MACRO_SPARE(handles));
        }
}

static void bad_arguments_change_nothing(void) {
    txgraph_table *table;
    txgraph_table_handle *handle = fresh_table(&table);
    uint32_t id = GUARD;
    uint64_t address = GUARD;
    size_t bytes = GUARD;
    const txgraph_status null_pointers[] = {
        txgraph_table_bytes(CAPACITY, 2, NULL),
        txgraph_table_init(CAPACITY, 2, NULL, BYTES, &table),
        txgraph_table_init(CAPACITY, 2, memory, BYTES, NULL),
        txgraph_table_acquire(NULL, &handle),
        txgraph_table_acquire(table, NULL),
        txgraph_table_release(NULL),
        txgraph_table_intern(NULL, 1, &id),
        txgraph_table_intern(handle, 1, NULL),
        txgraph_table_id(NULL, 1, &id),
        txgraph_table_id(handle, 1, NULL),
        txgraph_table_address(NULL, 0, &address),
        txgraph_table_address(handle, 0, NULL),
        txgraph_table_forget(NULL, 1),
    };
    for (size_t i = 0; i < COUNT(null_pointers); i++)
        CHECK(null_pointers[i] == TXGRAPH_NULL_POINTER);
    CHECK(txgraph_table_intern(handle, 1, (void *)((char *)&address + 1)) == TXGRAPH_BAD_POINTER);
    CHECK(txgraph_table_bytes(CAPACITY, 0, &bytes) == TXGRAPH_BAD_CONFIG);
    CHECK(txgraph_table_bytes(UINT32_MAX, 1, &bytes) == TXGRAPH_BAD_CONFIG);
    CHECK(txgraph_table_init(CAPACITY, 0, memory, BYTES, &table) == TXGRAPH_BAD_CONFIG);
    CHECK(id == GUARD && address == GUARD && bytes == GUARD);
    CHECK(txgraph_table_id(handle, 1, &id) == TXGRAPH_VERTEX_MISSING);
    OK(txgraph_table_acquire(table, &handle));
}

void check_table(void) {
    ids_are_given_out_and_reused();
    handles_run_out_and_come_back();
    a_table_stays_inside_memory_of_any_alignment();
    the_macro_gives_just_enough();
    bad_arguments_change_nothing();
}
