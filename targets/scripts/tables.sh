# shellcheck shell=bash
# Writes the measured tables of docs/embedding.md. No check compares them with a fresh run, since
# the figures move with the compiler, and those of the images with several harts from run to run.

cortex_m3=${cortex_m3:?source checks.sh first}
page=../docs/embedding.md

# figure NAME FIGURES: the number after NAME=.
figure() {
    grep -oP "\b$1=\K-?\d+" <<<"$2" || fail "$1 was not measured"
}

# row CELL...: puts commas between the thousands of the cells that are numbers.
row() {
    printf '| %s ' "$@" | sed -E ':more; s/(\| -?[0-9]+)([0-9]{3})((,[0-9]{3})* )/\1,\2\3/; t more'
    echo '|'
}

compiler() {
    with_rust_for "$cortex_m3" rustc --version | awk '{ print "Rust " $2 }'
}

footprint_table() {
    local figures name bytes description
    figures=$(check_footprint)
    row "On \`$cortex_m3\`, $(compiler)" Bytes 'Checked limit'
    echo '|---|--:|--:|'
    while read -r name description; do
        bytes=$(figure "$name" "$figures")
        row "$description" "$bytes" "${limits[$name]:-}"
    done <<'ROWS'
execute_flash Flash of `execute` with all it calls
with_handles The same, with taking and dropping a handle
larger_graph Flash added by 512 times the edges
second_graph Flash added by a second graph of another size
history_feature Flash added by the `history` feature, if no graph asks for history
execute_stack Stack of `execute` on short lists, while helping and being helped
long_list_stack The same on long lists, at the deepest: a join in the sweep of a deleted vertex
ROWS
}

c_flash_table() {
    local figures name bytes description
    figures=$(check_c_flash)
    row "From C, on \`$cortex_m3\`, $(compiler)" Flash
    echo '|---|--:|'
    while read -r name description; do
        bytes=$(figure "$name" "$figures")
        row "$description" "$bytes"
    done <<'ROWS'
set_up `txgraph_init`, `txgraph_acquire` and `txgraph_release`
read Those and `txgraph_vertex_value`
execute Those three and `txgraph_execute`
lock_order The lock-order checker's functions
all Every function
ROWS
}

# images_table TARGET...
images_table() {
    local target figures name
    local -A got
    row Target 'Vertices, edges, handles, ops' Graph 'Other static RAM' Stack Flash
    echo '|---|---|--:|--:|--:|--:|'
    for target; do
        figures=$("check_${target//-/_}")
        for name in vertices edges handles max_ops graph static_ram stack flash; do
            got[$name]=$(figure "$name" "${figures/buffer=/graph=}")
        done
        # A graph that is built at boot has a buffer, which is no static.
        [[ $figures == *buffer=* ]] || got[static_ram]=$((got[static_ram] - got[graph]))
        row "\`$target\`" "${got[vertices]}, ${got[edges]}, ${got[handles]}, ${got[max_ops]}" \
            "${got[graph]}" "${got[static_ram]}" "${got[stack]}" "${got[flash]}"
    done
}

# replace_table NAME TABLE: copies its input, with TABLE in place of the one under NAME's comment.
replace_table() {
    TABLE=$2 awk -v mark="<!-- targets/run tables: $1 -->" '
        inside && /^\|/ { next }
        { inside = 0; print }
        $0 == mark { print ENVIRON["TABLE"]; inside = found = 1 }
        END { if (!found) { print "the page lacks " mark >"/dev/stderr"; exit 1 } }'
}

write_tables() {
    local cost footprint c_flash images text
    cost=$(check_cost | tr -s ' ')
    footprint=$(footprint_table)
    c_flash=$(c_flash_table)
    images=$(images_table "${bare_targets[@]:?}")
    text=$(replace_table cost "$cost" <$page | replace_table footprint "$footprint" |
        replace_table c-flash "$c_flash" | replace_table images "$images")
    echo "$text" >$page
}
