//! Names the linker script. The device crate supplies the memory map.

fn main() {
    println!("cargo::rustc-link-arg=-Tlink.x");
}
