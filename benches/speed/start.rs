//! What a mint with the history off costs above the start of any Rust program.

use super::processes::{command, runs};
use super::{BUILT_BY_CARGO, binary, race};
use std::path::Path;
use std::process::Command;

const MINT: [&str; 4] = ["mint", "policy.toml", "--var", "user=42"];

/// Compiles `fn main() {}` as a package is compiled.
fn empty_program(home: &Path) -> Command {
    let (source, program) = (home.join("empty.rs"), home.join("empty"));
    std::fs::write(&source, "fn main() {}").unwrap();

    let mut rustc = Command::new("rustc");
    rustc.args(["-Copt-level=3", "-Clto=fat", "-Cstrip=symbols"]);
    assert!(rustc.arg(source).arg("-o").arg(&program).status().unwrap().success());
    command(home, program.to_str().unwrap(), &[])
}

pub fn beside_an_empty_program(home: &Path) {
    let unrecorded = |program: &str| {
        let mut mint = command(home, program, &MINT);
        mint.env("R2MINT_HISTORY", "off");
        runs(mint)
    };
    let (mut measured, mut by_cargo) = (unrecorded(&binary()), unrecorded(BUILT_BY_CARGO));
    let mut empty = runs(empty_program(home));

    let [measured, by_cargo, empty] = race(2001, [&mut measured, &mut by_cargo, &mut empty]);

    println!("  an empty Rust program {empty:.2?}");
    let report = |name: &str, time: std::time::Duration| {
        println!("  r2mint mint, {name}, {time:.2?}: {:.2}x the empty one", time.div_duration_f64(empty));
    };

    report("built by cargo", by_cargo);
    if binary() != BUILT_BY_CARGO {
        report("packaged", measured);
    }
}
