/* A whole Cortex-M3 image in C: no libc, no start-up files, only the library. */
#include "check.h"

enum { WRITE_STRING = 0x04, EXIT = 0x18, EXIT_PASSED = 0x20026, EXIT_FAILED = 0x20023 };

extern uint32_t stack_top[], bss_start[], bss_end[];

static void semihost(uintptr_t request, uintptr_t argument) {
    register uintptr_t r0 __asm__("r0") = request;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static _Noreturn void finish(const char *message, uintptr_t reason) {
    semihost(WRITE_STRING, (uintptr_t)message);
    for (;;) semihost(EXIT, reason);
}

_Noreturn void fail(const char *message) { finish(message, EXIT_FAILED); }

static void fault(void) { fail("fault\n"); }

void reset(void) {
    for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    check_interface();
    finish("passed\n", EXIT_PASSED);
}

__attribute__((used, section(".vectors"))) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
