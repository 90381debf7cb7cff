//! Links the executables at a fixed address on Linux.
//!
//! A position-independent one has ten thousand pointers to relocate at each start, which is a tenth
//! of the time of an easy file. Libraries, the Python module among them, are not affected.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu")) && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
