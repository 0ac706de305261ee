# shellcheck shell=bash
# Finds the compilers and emulators. What the machine lacks is unpacked from Debian's packages
# into a cache, which needs no root and cannot clash with what is installed.

cache=${TXGRAPH_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/txgraph}
tools=$cache/tools
debian_rust=$cache/rust
host=$(uname -m)-unknown-linux-gnu
libraries=lib/$(uname -m)-linux-gnu

export PATH=$PATH:$tools/usr/bin
export LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$tools/usr/$libraries:$tools/$libraries

apt_options=(-q -o Dir::State::Lists="$cache/apt/lists" -o Dir::Cache="$cache/apt"
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true)

private_apt() {
    apt-get "${apt_options[@]}" "$@"
}

refresh_package_lists() {
    [[ -z ${lists_are_fresh:-} ]] || return 0
    mkdir -p "$cache/apt/lists/partial" "$cache/apt/archives/partial"
    # One unreachable third-party source must not stop us; a missing package still will.
    private_apt update || true
    lists_are_fresh=1
}

# unpack FOLDER PACKAGE...: the packages, and those of their dependencies that are not installed.
unpack() {
    local folder=$1 plan packages
    shift
    echo "Unpacking $* into $cache. A first run takes many minutes and about 1.7 GB."
    refresh_package_lists
    # Only a simulation. It leaves out qemu-utils, whose backport conflicts with the emulators.
    plan=$(private_apt --simulate --reinstall --no-install-recommends install "$@" qemu-utils-)
    mapfile -t packages < <(awk '$1 == "Inst" { print $2 }' <<<"$plan")
    unpack_only "$folder" "${packages[@]}"
}

# unpack_only FOLDER PACKAGE...: the packages, without their dependencies.
unpack_only() {
    local folder=$1 downloads
    shift
    downloads=$(mktemp -d "$cache/downloads.XXXXXX")
    (cd "$downloads" && private_apt download "$@")
    # Extracted aside first, so that an interrupted run leaves no half of a tool behind.
    mkdir -p "$folder" "$downloads/root"
    printf '%s\0' "$downloads"/*.deb |
        xargs -0 -P "$(nproc)" -I{} dpkg-deb --extract {} "$downloads/root"
    cp --archive --link --remove-destination "$downloads/root/." "$folder"
    rm -r "$downloads"
}

# Rust's build scripts need a C compiler that is really installed.
need_c_compiler() {
    command -v cc >/dev/null && return
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get -q update
    "${as_root[@]}" apt-get -qy --no-install-recommends install gcc libc6-dev ca-certificates
}

# need_commands COMMAND:PACKAGE...
need_commands() {
    local pair missing=()
    for pair; do
        command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
    done
    ((${#missing[@]} == 0)) || unpack "$tools" "${missing[@]}"
}

# has_target TARGET: whether the first rustc on the path has a library for it.
has_target() {
    compgen -G "$(rustc --print target-libdir --target "$1" 2>/dev/null)/libcore-*.rlib" >/dev/null
}

with_debian_rust() {
    PATH=$debian_rust/usr/bin:$PATH \
        LD_LIBRARY_PATH=$debian_rust/usr/$libraries:$debian_rust/usr/lib:$LD_LIBRARY_PATH "$@"
}

need_debian_rust() {
    [[ ! -e $debian_rust/complete ]] || return 0
    unpack "$debian_rust" rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web
    local linker=$debian_rust/usr/lib/rustlib/$host/bin/rust-lld
    mkdir -p "${linker%/*}"
    ln -sf "$(command -v lld)" "$linker"
    touch "$debian_rust/complete"
}

# Does what `rustup target add` does, from source. Only this step needs unstable flags, so the
# images are built by the same stable commands on both routes.
add_debian_targets() {
    local project target
    project=$(mktemp -d "$cache/library.XXXXXX")
    printf '[package]\nname = "empty"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[workspace]\n' \
        >"$project/Cargo.toml"
    echo '#![no_std]' >"$project/lib.rs"
    (cd "$project" && RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Cembed-bitcode=yes -Zforce-unstable-if-unmarked' \
        with_debian_rust cargo build --release --target-dir . -Zbuild-std=core "${@/#/--target=}")
    for target; do
        install -D -m 644 -t "$debian_rust/usr/lib/rustlib/$target/lib" \
            "$project/$target"/release/deps/lib{compiler_builtins,core}-*.rlib
    done
    rm -r "$project"
}

# need_targets TARGET...
need_targets() {
    local target missing=()
    for target; do
        has_target "$target" && continue
        need_debian_rust
        with_debian_rust has_target "$target" || missing+=("$target")
    done
    ((${#missing[@]} == 0)) || add_debian_targets "${missing[@]}"
}

# with_rust_for TARGET COMMAND...: runs it with the user's toolchain if that has the target.
with_rust_for() {
    local target=$1
    shift
    if has_target "$target"; then "$@"; else with_debian_rust "$@"; fi
}

has_rust_source() {
    [[ -e $(rustc --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library/Cargo.lock ]]
}

# with_rust_source COMMAND...: runs it with the user's toolchain if that has its library's source.
with_rust_source() {
    if has_rust_source; then "$@"; else with_debian_rust "$@"; fi
}
