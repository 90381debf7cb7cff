//! The certificate of a subcommand's answer: the refutation of a script that denies it.

use std::path::Path;

use super::{Failure, output};
use crate::budget::Budget;
use crate::smtlib::{self, Config, Script};
use crate::term::Term;

/// Fails unless the checker accepts it. With a path, writes it there, and the script beside it.
pub fn certify(
    script: &Script,
    denial: &[Term],
    path: Option<&Path>,
    budget: &Budget,
) -> Result<(), Failure> {
    let mut text = Vec::new();
    smtlib::write(script, denial, &mut text)?;
    let config = Config { limits: budget.limits().clone(), ..Config::default() };
    let proof = smtlib::refutation(&String::from_utf8_lossy(&text), config)
        .map_err(|why| Failure::Failed(format!("there is no certificate: {}", why.message)))?;
    let Some(path) = path else { return Ok(()) };
    output::write_script(&output::with_ending(path, "smt2"), &text)?;
    output::write(path, proof)
}
