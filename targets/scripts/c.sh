# shellcheck shell=bash
# The checks of the C interface, and the making of its header.

host=${host:?source tools.sh first}
cortex_m3=${cortex_m3:?source checks.sh first}
c_flags=(-std=c11 -O2 -Wall -Wextra -Wpedantic -Werror)
c_tests=(c/tests/{configs,history,interface,lock_order,released,table,traversals}.c)

generate_header() {
    local out=target/$host/release
    cross "$host" build --package txgraph-c --features history
    cbindgen --quiet --config c/cbindgen.toml c/src/lib.rs >"$out/unsized.h"
    grep -v '^@SIZING@$' "$out/unsized.h" >"$out/txgraph.h"
    cc "${c_flags[@]}" -I"$out" c/sizing.c "$out/libtxgraph_c.a" -o "$out/sizing"
    "$out/sizing" >"$out/sizing.h"
    sed -e "/^@SIZING@$/{r $out/sizing.h" -e 'd}' "$out/unsized.h"
}

write_header() {
    local header
    header=$(generate_header)
    echo "$header" >c/include/txgraph.h
}

declared_functions() {
    grep -oP '^\w[\w *]*\b\Ktxgraph_\w+(?=\()' c/include/txgraph.h | sort
}

# install_library TARGET CARGO_ARGUMENT...: prints the prefix. The archive must export just what the
# header declares.
install_library() {
    local prefix=$PWD/target/$1/installed
    rm -rf "$prefix"
    with_rust_for "$1" c/install "$prefix" "$@"
    diff <(declared_functions) <(exported_symbols "$prefix/lib/libtxgraph_c.a") >&2 ||
        fail "the header and the installed library name different symbols"
    echo "$prefix"
}

check_c_header() {
    local header
    header=$(generate_header)
    diff -u c/include/txgraph.h - <<<"$header" >&2 || fail "the header is stale: run 'targets/run header'"
    clang -x c -std=c99 -Wall -Wextra -Wpedantic -Werror -fsyntax-only c/include/txgraph.h
    clang -x c++ -Wall -Wextra -Wpedantic -Werror -fsyntax-only c/include/txgraph.h
    cross "$cortex_m3" build --package txgraph-c
    diff <(declared_functions) <(exported_symbols target/"$cortex_m3"/release/libtxgraph_c.a | grep ^txgraph_) >&2 ||
        fail "the header and the library name different functions"
    echo "functions=$(declared_functions | wc -l)"
}

# hosted HISTORY CARGO_ARGUMENT...: finds the installed library through pkg-config.
hosted() {
    local prefix flags out=target/$host/release
    prefix=$(install_library "$host" "${@:2}")
    # Relative, because the flags are split at spaces.
    flags=$(PKG_CONFIG_PATH=${prefix#"$PWD"/}/lib/pkgconfig pkg-config --cflags --libs 'txgraph >= 0.1')
    read -ra flags <<<"$flags"
    cc "${c_flags[@]}" -DHISTORY="$1" -pthread c/tests/{threads,attempts,killed}.c "${c_tests[@]}" \
        "${flags[@]}" -o "$out/threads"
    passes timeout 180 "$out/threads"
}

check_c_threads() {
    hosted 1 --features history >&2
    hosted 0
}

# cmake_example PREFIX: builds and runs it against the library that is installed there.
cmake_example() {
    local printed build=target/$host/cmake
    rm -rf "$build"
    cmake -S c/example -B "$build" -DCMAKE_PREFIX_PATH="$1" -DCMAKE_C_FLAGS="${c_flags[*]}" >&2
    cmake --build "$build" >&2
    printed=$("$build/deadlock")
    [[ $printed == 'refused: 2 0 1' ]] || fail "the example printed '$printed'"
}

check_c_cmake() {
    local prefix
    prefix=$(install_library "$host")
    cmake_example "$prefix"
    cmake -DPREFIX="$prefix" -P c/tests/versions.cmake >&2
    # Thin LTO leaves the library in many objects, where fat LTO leaves one.
    prefix=$(CARGO_PROFILE_RELEASE_LTO=thin install_library "$host")
    cmake_example "$prefix"
    echo "example=deadlock"
}

# preloaded PROGRAM INVERSIONS LINES: runs it under the checker, and prints what that said.
preloaded() {
    local said out=$PWD/target/$host/release
    said=$(timeout 60 env LD_PRELOAD="$out/checker.so" "$out/programs" "$1" 2>&1) || fail "$1 failed: $said"
    [[ $(grep -c inversion <<<"$said") == "$2" && $(grep -c . <<<"$said") == "$3" ]] ||
        fail "$1 should give $2 inversions in $3 lines, and gave: $said"
    echo "$said"
}

check_c_pthreads() {
    local prefix offset line example=examples/pthreads out=target/$host/release
    prefix=$(install_library "$host")
    cc -O2 -Wall -Wextra -Werror -shared -fPIC -I"$prefix/include" $example/checker.c \
        "$prefix/lib/libtxgraph_c.a" -o "$out/checker.so"
    cc -g -Wall -Wextra -Werror -pthread -fPIE -pie $example/programs.c -o "$out/programs"
    {
        preloaded ring 1 4
        preloaded orderly 0 0
        preloaded reuse 0 0
        preloaded forks 20 60
        preloaded overflow 1 4
    } >&2
    offset=$(preloaded invert 1 3 | grep -oP 'now, .*\+\K0x\w+')
    line=$(grep -n 'the site in nest' $example/programs.c)
    [[ $(llvm-addr2line -e "$out/programs" "$offset") == *programs.c:"${line%%:*}" ]] ||
        fail "the report names the wrong site"
    echo "programs=6"
}

# freestanding HISTORY FILE...: links the tests with those files and nothing else, and boots them.
freestanding() {
    local image=target/$cortex_m3/release/freestanding
    clang "${c_flags[@]}" -DHISTORY="$1" -Ic/include --target="$cortex_m3" -ffreestanding -nostdlib \
        --ld-path="$(command -v ld.lld)" -Wl,--gc-sections -T c/tests/freestanding.ld \
        c/tests/freestanding.c "${c_tests[@]}" "${@:2}" -o "$image"
    forbid_allocator_and_lock_table "$image"
    at_most "masking instructions" "$(masking_instructions "$image")" 0
    passes timeout 180 qemu-system-arm -M mps2-an385 -display none -semihosting -kernel "$image"
    echo "flash=$(flash_bytes "$image")"
}

check_c_freestanding() {
    local prefix with_history
    prefix=$(install_library "$cortex_m3" --features history)
    with_history=$(freestanding 1 "$prefix/lib/libtxgraph_c.a" c/tests/runtime.c)
    prefix=$(install_library "$cortex_m3")
    # Cargo's own archive supplies that runtime too.
    freestanding 0 target/"$cortex_m3"/release/libtxgraph_c.a >&2
    freestanding 0 "$prefix/lib/libtxgraph_c.a" c/tests/runtime.c
    echo "with_history=${with_history#*=}"
}

# linked_bytes ARCHIVE FUNCTION...: the flash that those functions take, with all that they call.
# It links as a project with GCC and newlib does: by GNU ld, beside an object from GNU as.
linked_bytes() {
    local out=target/$cortex_m3/release functions=("${@:2}")
    arm-none-eabi-as -mcpu=cortex-m3 -o "$out/start.o" <<<'.thumb; .global reset; reset: b reset'
    arm-none-eabi-ld --fatal-warnings --gc-sections -T c/tests/freestanding.ld \
        "${functions[@]/#/--require-defined=}" "$out/start.o" "$1" -o "$out/linked"
    flash_bytes "$out/linked"
}

check_c_flash() {
    local archive name functions none bytes
    archive=$(install_library "$cortex_m3")/lib/libtxgraph_c.a
    none=$(linked_bytes "$archive")
    while read -r name functions; do
        read -ra functions <<<"$functions"
        bytes=$(linked_bytes "$archive" "${functions[@]}")
        echo "$name=$((bytes - none))"
    done <<ROWS
set_up txgraph_init txgraph_acquire txgraph_release
read txgraph_init txgraph_acquire txgraph_release txgraph_vertex_value
execute txgraph_init txgraph_acquire txgraph_release txgraph_execute
lock_order $(declared_functions | grep -E '^txgraph_(lock|checker|inversion)_' | xargs)
all $(declared_functions | xargs)
ROWS
}
