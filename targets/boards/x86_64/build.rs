//! Names the linker scripts.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tkernel.ld");
    println!("cargo::rustc-link-arg=--no-pie");
}
