//! Names the linker scripts. The board is that of the footprint probes.

fn main() {
    println!("cargo::rustc-link-search={}/../footprint", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
}
