# shellcheck shell=bash
# The checks. Each prints its figures, logs to standard error, and stops at its first failure.

host=${host:?source tools.sh first}
cortex_m3='thumbv7m-none-eabi'

# cross TARGET SUBCOMMAND ARGUMENT...
cross() {
    with_rust_for "$1" cargo "$2" --locked --release --target "$1" "${@:3}"
}

# passes COMMAND...: runs a test program, and prints its table, or what follows "figures" or "passed".
# An exit status alone is not enough, since QEMU exits with 0 after a triple fault.
passes() {
    local output status=0
    output=$("$@" </dev/null 2>&1) || status=$?
    echo "$output" >&2
    ((status == 0)) || fail "exit status $status"
    grep -q '^passed' <<<"$output" || fail "the program stopped before its end"
    sed -n '/^|/p; s/^\(figures\|passed\) //p' <<<"$output"
}

# boot TARGET CARGO_ARGUMENT...
boot() {
    cross "$1" build "${@:2}"
    passes with_rust_for "$1" timeout 180 cargo run --quiet --release --target "$@"
}

# image TARGET PACKAGE CARGO_ARGUMENT...
image() {
    local file=target/$1/release/$2
    boot "$1" --package "${@:2}"
    forbid_allocator_and_lock_table "$file"
    echo "flash=$(flash_bytes "$file") static_ram=$(static_ram_bytes "$file")"
}

image_with_static_graph() {
    local graph
    image "$@"
    graph=$(bss_bytes "target/$1/release/$2" GRAPH)
    echo "graph=$graph"
}

check_thumbv6m_none_eabi() {
    local target=thumbv6m-none-eabi
    image_with_static_graph $target cortex-m-image --features critical-section >&2
    image_with_static_graph $target cortex-m-image --features single-core
    # This back end must mask interrupts, which shows that the search for masking can succeed.
    (($(masking_instructions target/$target/release/cortex-m-image) > 0)) ||
        fail "found no masking instruction where there must be some"
}

check_thumbv7m_none_eabi() {
    image_with_static_graph $cortex_m3 cortex-m-image
    at_most "masking instructions" "$(masking_instructions target/$cortex_m3/release/cortex-m-image)" 0
}

check_riscv32imac_unknown_none_elf() { image_with_static_graph riscv32imac-unknown-none-elf riscv-image; }
check_riscv64gc_unknown_none_elf() { image_with_static_graph riscv64gc-unknown-none-elf riscv-image; }
check_x86_64_unknown_none() { image x86_64-unknown-none x86_64-image; }

check_aarch64_unknown_none() {
    image_with_static_graph aarch64-unknown-none aarch64-image
    # This target uses SIMD registers, which shows that the search for them can succeed.
    (($(simd_instructions target/aarch64-unknown-none/release/aarch64-image) > 0)) ||
        fail "found no SIMD instruction where there must be some"
}

# A kernel does not save the floating-point and SIMD registers for its own code.
check_aarch64_unknown_none_softfloat() {
    local target=aarch64-unknown-none-softfloat prefix
    image_with_static_graph $target aarch64-image
    at_most "the image's SIMD instructions" "$(simd_instructions target/$target/release/aarch64-image)" 0
    prefix=$(install_library $target)
    at_most "the C library's SIMD instructions" "$(simd_instructions "$prefix/lib/libtxgraph_c.a")" 0
}

# application FOLDER: boots a copy from outside the repository, with the one change that it asks for.
application() {
    local copy
    copy=$(mktemp -d)
    # shellcheck disable=SC2064 # The variable is gone by the time that the trap runs.
    trap "rm -r '$copy'" EXIT
    cp -r "examples/$1"/{.cargo,Cargo.toml,Cargo.lock,build.rs,src} "$copy"
    sed -i "s|\"../../../core\"|\"$PWD/../core\"|" "$copy/Cargo.toml"
    (cd "$copy" && boot $cortex_m3)
    forbid_allocator_and_lock_table "target/$cortex_m3/release/$1-image"
}

check_rtic() { application rtic; }
check_embassy() { application embassy; }

declare -A limits=(
    [execute_flash]=34944
    [execute_stack]=1224
    [long_list_stack]=2240
    # Larger constants take wider instructions, and that is all that may grow.
    [larger_graph]=64
    [second_graph]=512
    [history_feature]=128
)

check_footprint() {
    local probes=target/$cortex_m3/release none execute small large two stack with_feature
    local short_lists long_lists
    cross $cortex_m3 build --package footprint
    none=$(flash_bytes $probes/no_graph)
    execute=$(($(flash_bytes $probes/execute_only) - none))
    small=$(flash_bytes $probes/small_graph)
    large=$(flash_bytes $probes/large_graph)
    two=$(flash_bytes $probes/two_graphs)
    echo "execute_flash=$execute with_handles=$((small - none))"
    echo "larger_graph=$((large - small)) second_graph=$((two - small))"
    stack=$(boot $cortex_m3 --package footprint --bin stack_depth)
    echo "$stack"
    bss_bytes $probes/large_graph GRAPH >&2
    cross $cortex_m3 build --package footprint --bin execute_only --features txgraph/history
    with_feature=$(($(flash_bytes $probes/execute_only) - none))
    echo "history_feature=$((with_feature - execute))"

    at_most "the flash of execute" "$execute" "${limits[execute_flash]}"
    read -r short_lists long_lists <<<"$stack"
    at_most "the stack of execute" "${short_lists#*=}" "${limits[execute_stack]}"
    at_most "the stack of execute on long lists" "${long_lists#*=}" "${limits[long_list_stack]}"
    at_most "the flash added by a larger graph" $((large - small)) "${limits[larger_graph]}"
    at_most "the flash added by a second graph" $((two - small)) "${limits[second_graph]}"
    at_most "the flash added by unused history" $((with_feature - execute)) "${limits[history_feature]}"
}

# Any counts pass. Only a wrong answer or an inexact clock fails.
check_cost() {
    cross $cortex_m3 build --package cost
    passes timeout 180 qemu-system-arm -M mps2-an385 -icount shift=7,sleep=off -display none -nic none \
        -semihosting -kernel target/$cortex_m3/release/cost
}

# 62.5 million instructions a second: twice the other images' rate, and about that of a 72 MHz part.
check_repair() {
    cross $cortex_m3 build --package repair
    passes timeout 180 qemu-system-arm -M mps2-an385 -icount shift=4 -display none -nic none \
        -semihosting -kernel target/$cortex_m3/release/repair
}

check_addresses() {
    local file=target/$cortex_m3/release/addresses table
    image $cortex_m3 addresses
    at_most "masking instructions" "$(masking_instructions $file)" 0
    table=$(bss_bytes $file TABLE)
    echo "table=$table"
}

# The probes' memory map is that of this board, whose Cortex-M3 also runs a Cortex-M0's code.
check_critical_section() {
    cross thumbv6m-none-eabi build --package critical-section-probe
    passes timeout 180 qemu-system-arm -M mps2-an385 -display none -nic none \
        -semihosting -kernel target/thumbv6m-none-eabi/release/critical-section-probe
}

check_defmt() {
    cross $cortex_m3 build --package defmt-probe
    echo "built=$cortex_m3"
}

# server PROFILE QEMU_CPU THREADS CARGO_ARGUMENT...: a short run of the benchmark, with no timing.
server() {
    local target=x86_64-unknown-linux-gnu
    # The libraries are optimised as usual. For the benchmark and what it uses, that takes minutes.
    with_rust_for $target cargo build --locked --release --manifest-path ../Cargo.toml \
        --package txgraph-bench --config "servers/$1.toml" --config 'profile.release.lto = "off"' \
        --config 'profile.release.package.txgraph-bench.opt-level = 0' \
        --config 'profile.release.package."*".opt-level = 0' "${@:4}"
    timeout 180 qemu-x86_64 -cpu "$2" "$CARGO_TARGET_DIR/$target/release/txgraph-bench" \
        compare --workloads paper-a-4 --contenders txgraph,boosting,norec --threads "$3" \
        --runs 1 --millis 20 >&2
    echo "qemu_cpu=$2 threads=$3"
}

check_opteron_6272() {
    # QEMU's model of this processor lacks XOP and FMA4.
    server opteron-6272 Opteron_G4 64 \
        --config 'target.x86_64-unknown-linux-gnu.rustflags = ["-C", "target-feature=-xop,-fma4"]'
}

check_xeon_e5_2697v2() { server xeon-e5-2697v2 IvyBridge 12; }

# clippy TARGET CARGO_ARGUMENT...
clippy() {
    cross "$1" clippy "${@:2}" -- -D warnings
}

check_lint() {
    local example
    with_rust_for "$host" cargo fmt --check >&2
    clippy thumbv6m-none-eabi -p cortex-m-image -p txgraph-c --features cortex-m-image/single-core
    clippy thumbv6m-none-eabi -p critical-section-probe
    clippy $cortex_m3 -p scenario -p cortex-m-image -p footprint -p cost -p repair -p addresses -p txgraph-c
    clippy $cortex_m3 -p defmt-probe -p txgraph-c --features txgraph-c/history
    for example in examples/{rtic,embassy}/Cargo.toml; do
        with_rust_for "$host" cargo fmt --check --manifest-path "$example" >&2
        clippy $cortex_m3 --manifest-path "$example"
    done
    clippy riscv32imac-unknown-none-elf -p riscv-image -p txgraph-c
    clippy aarch64-unknown-none -p aarch64-image -p txgraph-c
    clippy x86_64-unknown-none -p x86_64-image -p txgraph-c
    echo "rustfmt clippy"
}
