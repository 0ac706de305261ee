# shellcheck shell=bash
# Unpacks one of Debian's kernels into the cache, with what it takes to build a module for it and
# to boot it. Nothing is installed, and the machine's own kernel plays no part.

cache=${cache:?source tools.sh first}
kernel=$cache/linux${TXGRAPH_KERNEL:+-$TXGRAPH_KERNEL}

# dependencies PATTERN PACKAGE...: the direct ones whose names match.
dependencies() {
    apt-cache "${apt_options[@]:?}" depends "${@:2}" | awk -v pattern="$1" '$1 == "Depends:" && $2 ~ pattern { print $2 }'
}

# Debian drops old kernels from its archive, so this asks the packages that follow each series for
# the current one. The cloud flavour has few drivers, which makes it quick to fetch and to boot.
newest_kernel_release() {
    local series
    mapfile -t series < <(apt-cache "${apt_options[@]}" search --names-only \
        '^linux-headers-([0-9]+\.[0-9]+-)?cloud-amd64$' | awk '{ print $1 }')
    dependencies '^linux-headers-' "${series[@]}" | sed 's/^linux-headers-//' | sort --version-sort | tail -n 1
}

need_kernel() {
    local release build_packages
    [[ ! -e $kernel/release ]] || return 0
    refresh_package_lists
    release=${TXGRAPH_KERNEL:-$(newest_kernel_release)}
    mapfile -t build_packages < <(dependencies '^linux-(headers|kbuild)-' "linux-headers-$release")
    ((${#build_packages[@]} > 0)) || fail "the archive has no headers for the kernel '$release'"
    rm -rf "$kernel"
    # The kernel's objtool needs libelf.
    unpack_only "$kernel" "linux-image-$release" "linux-headers-$release" "${build_packages[@]}" \
        busybox-static libelf1
    # This makefile names the rest of the headers by the path at which they would be installed.
    sed -i "s| /usr/src/| $kernel/usr/src/|" "$kernel/usr/src/linux-headers-$release/Makefile"
    echo "$release" >"$kernel/release"
}
