# shellcheck shell=bash
# Reads facts out of linked images.

fail() {
    echo "error: $*" >&2
    exit 1
}

# at_most WHAT FIGURE LIMIT
at_most() {
    [[ $2 =~ ^-?[0-9]+$ ]] || fail "$1 was not measured"
    (($2 <= $3)) || fail "$1 is $2, over the limit of $3"
}

# Code, constants and the initial values of statics.
flash_bytes() {
    llvm-size "$1" | awk 'NR == 2 { print $1 + $2 }'
}

static_ram_bytes() {
    llvm-size -A "$1" | awk '$1 ~ /^\.(data|bss|uninit)$/ { sum += $2 } END { print sum }'
}

# bss_bytes IMAGE NAME: the size of that static, which must be in .bss.
bss_bytes() {
    local size
    size=$(llvm-objdump --syms --demangle "$1" | awk -v name="::$2" '/ \.bss\t/ && $0 ~ name { print $5 }')
    [[ -n $size ]] || fail "the $2 of $1 is not in .bss"
    echo $((16#$size))
}

# What an archive offers to the program that links it.
exported_symbols() {
    readelf --syms --wide "$1" | awk '$5 ~ /^(GLOBAL|WEAK)$/ && $7 != "UND" { print $8 }' | sort
}

forbid_allocator_and_lock_table() {
    local symbols
    symbols=$(llvm-nm --demangle "$1")
    [[ -n $symbols ]] || fail "$1 has no symbols to check"
    if grep -E '__(rust|rg|rdl)_(alloc|dealloc|realloc)| (malloc|free|_?sbrk)$' <<<"$symbols" >&2; then
        fail "$1 links an allocator"
    fi
    if grep -E 'portable_atomic.*(fallback|LOCKS)| __atomic_' <<<"$symbols" >&2; then
        fail "$1 links atomics that are emulated with locks"
    fi
}

# How many of a Cortex-M image's instructions can mask interrupts.
masking_instructions() {
    llvm-objdump --disassemble "$1" |
        awk 'tolower($0) ~ /\t(cpsid|msr\t(primask|basepri|faultmask))/ { n++ } END { print n + 0 }'
}

# How many of an AArch64 file's instructions name a floating-point or SIMD register.
simd_instructions() {
    llvm-objdump --disassemble --no-show-raw-insn --mattr=+neon "$1" |
        awk -F '\t' '$3 ~ /(^|[ {])[bhsdqv][0-9][0-9]?([.,]|$)/ { n++ } END { print n + 0 }'
}
