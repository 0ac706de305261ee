//! Gives cortex-m-rt's linker script the board's memory map.

use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let board = if env::var("TARGET")?.starts_with("thumbv6m") {
        include_str!("memory/thumbv6m.x")
    } else {
        include_str!("memory/thumbv7m.x")
    };
    let out = env::var("OUT_DIR")?;
    let map = [board, include_str!("memory/stack.x")].concat();
    fs::write(Path::new(&out).join("memory.x"), map)?;
    println!("cargo::rustc-link-search={out}");
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory");
    Ok(())
}
