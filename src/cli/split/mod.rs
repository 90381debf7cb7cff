//! `realsat split`: cuts a problem into files whose disjunction it is.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use super::Failure;
use super::output::Staged;
use super::progress::Spinner;
use crate::analysis::split::{PROBE_TICKS, split};
use crate::budget::Budget;
use crate::smtlib::{self, Script};

#[derive(clap::Args)]
pub struct Args {
    /// An SMT-LIB 2 script, or - for stdin; what it asserts at its first check is split
    file: PathBuf,
    /// How many parts to write; fewer if looking ahead refutes the rest
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    parts: u32,
    /// Where the files part-N.smt2 go
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
}

pub fn run(Args { file, parts, out }: Args) -> Result<ExitCode, Failure> {
    let unreadable = |error| Failure::unreadable(&file, error);
    let input: Box<dyn Read> = match file.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(&file).map_err(unreadable)?),
    };
    let script = Script::read(input).map_err(unreadable)?;
    let mut script =
        script.map_err(|error| Failure::Failed(format!("{}: {error}", file.display())))?;

    // Among the parts of another split, these would no longer add up to the input.
    let entries = fs::create_dir_all(&out).and_then(|()| fs::read_dir(&out));
    let mut entries = entries.map_err(|error| Failure::unwritable(&out, error))?.flatten();
    if entries.any(|entry| entry.file_name().to_string_lossy().starts_with("part-")) {
        let folder = out.display();
        return Err(Failure::Usage(format!("{folder} already holds parts; choose another --out")));
    }

    let (assertions, spinner) = (script.asserted(), Spinner::start(|| "splitting".into()));
    let parts =
        split(&mut script.terms, &assertions, parts as usize, PROBE_TICKS, &Budget::unlimited())
            .map_err(|_| Failure::Failed("a term is too large to split".into()))?;
    let (width, mut listing) = (parts.len().to_string().len(), String::new());
    // No part appears before all are written, since some of them do not add up to the input.
    let mut staged = Vec::new();
    for (part, number) in parts.iter().zip(1..) {
        let path = out.join(format!("part-{number:0width$}.smt2"));
        staged.push(Staged::new(&path, |file| smtlib::write(&script, part, BufWriter::new(file)))?);
        listing += &format!("{}\n", path.display());
    }
    staged.into_iter().try_for_each(Staged::commit)?;
    drop(spinner);
    io::stdout().write_all(listing.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
