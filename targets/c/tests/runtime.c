/* What the compiler calls for the tests' own copies. The installed library exports none of it. */
#include <stddef.h>

#define SAME_AS(name) __attribute__((alias(#name)))

void __aeabi_memcpy(char *to, const char *from, size_t count) {
    while (count--) *to++ = *from++;
}
void __aeabi_memcpy4(char *, const char *, size_t) SAME_AS(__aeabi_memcpy);
void __aeabi_memcpy8(char *, const char *, size_t) SAME_AS(__aeabi_memcpy);

void __aeabi_memclr(char *to, size_t count) {
    while (count--) *to++ = 0;
}
void __aeabi_memclr4(char *, size_t) SAME_AS(__aeabi_memclr);
void __aeabi_memclr8(char *, size_t) SAME_AS(__aeabi_memclr);
