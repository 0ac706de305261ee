# shellcheck shell=bash
# Builds the example module for one of Debian's kernels, and loads it in an emulated machine that
# has no network and no disk. It is never loaded into the kernel that runs this script.

kernel=${kernel:?source kernel.sh first}

# build_module RELEASE FOLDER: builds a copy of the example there, as a user would.
build_module() {
    local headers=$kernel/usr/src/linux-headers-$1 said status=0
    with_rust_source c/install-for-linux "$2/prefix" "$headers"
    cp -r examples/linux "$2/module"
    # Type information for BPF would need one more tool, and nothing here reads it.
    said=$(LD_LIBRARY_PATH=$LD_LIBRARY_PATH:$kernel/usr/lib/x86_64-linux-gnu \
        make -C "$headers" -j"$(nproc)" M="$2/module" TXGRAPH="$2/prefix" CONFIG_DEBUG_INFO_BTF_MODULES= 2>&1) ||
        status=$?
    echo "$said" >&2
    ((status == 0)) || fail "kbuild failed"
    ! grep -Eqi 'warning|objtool' <<<"$said" || fail "kbuild or objtool gave a warning"
}

# boot_guest RELEASE FOLDER: prints the guest's console.
boot_guest() {
    local busybox
    busybox=$(find "$kernel" -path '*/bin/busybox')
    mkdir -p "$2/root/proc"
    cp "$busybox" "$2/module/txgraph_example.ko" "$2/root"
    cp scripts/linux-init "$2/root/init"
    (cd "$2/root" && find . | "$busybox" cpio -o -H newc) >"$2/initrd"
    # An emulated clock jumps when the host is busy, so the kernel is told not to watch it.
    timeout 180 qemu-system-x86_64 -nodefaults -accel tcg -smp 2 -m 256 -nic none -display none \
        -serial stdio -no-reboot -kernel "$kernel/boot/vmlinuz-$1" -initrd "$2/initrd" \
        -append 'console=ttyS0 loglevel=3 panic=-1 oops=panic tsc=reliable no_timer_check cryptomgr.notests' \
        </dev/null | tr -d '\r'
}

# The lines of the guest's log, from the level of a warning up, that are to be expected: the report
# of the planted inversion, the notices of a module from outside, and those of a slow emulator.
expected_warnings='txgraph_example: (lock order inversion|  \S+ \[txgraph_example\] took )'
expected_warnings+='|txgraph_example: (loading out-of-tree module|module verification failed)'
expected_warnings+='|hrtimer: interrupt took|sched: (DL replenish lagged|RT throttling)'

# logged_once PATTERN CONSOLE
logged_once() {
    (($(grep -cE "^<[0-7]>.*$1" <<<"$2") == 1)) || fail "the kernel should have logged '$1' once"
}

check_linux() {
    local release console work
    has_rust_source || need_debian_rust >&2
    need_kernel >&2
    release=$(<"$kernel/release")
    # Kbuild cannot work in a path with spaces, which the repository's may have.
    work=$(mktemp -d)
    # shellcheck disable=SC2064 # The variable is gone by the time that the trap runs.
    trap "rm -r '$work'" EXIT
    build_module "$release" "$work"
    console=$(boot_guest "$release" "$work") || fail "the guest did not stop: $console"

    passes echo "$console"
    if grep '^<[0-4]>' <<<"$console" | grep -Ev "$expected_warnings" >&2; then
        fail "the kernel gave a warning"
    fi
    # These two bits say that a module came from outside and is unsigned. A WARN sets another.
    grep -qx "tainted=$((1 << 12 | 1 << 13))" <<<"$console" || fail "the kernel is tainted by a fault"
    logged_once 'lock order inversion' "$console"
    logged_once 'inversion in a hard interrupt' "$console"
    logged_once 'count_down\+.* took settings_lock .* holding totals_lock' "$console"
    logged_once 'reset_run\+.* took totals_lock .* holding settings_lock' "$console"
    grep -oP 'conserved \Kpasses=[1-9]\d* races_lost=[1-9]\d*' <<<"$console" || fail "nobody raced for a token"
    echo "module_bytes=$(flash_bytes "$work/module/txgraph_example.ko")"
}
