//! Typed formulas from arguments, files and stdin.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::Failure;
use crate::smtlib::{Script, decode_all};
use crate::typed::{self, Kind, Reading, Request};

#[derive(clap::Args, Default)]
pub struct Flags {
    /// The variables that are whole numbers
    #[arg(long, value_name = "N,M", value_delimiter = ',', value_parser = name)]
    integer: Vec<String>,
}

fn name(text: &str) -> Result<String, String> {
    typed::read_name(text).ok_or_else(|| "expected names such as n,m".into())
}

/// An argument, or what the file holds that it names.
pub struct Source {
    pub text: String,
    /// Of the file.
    pub name: Option<String>,
}

impl Source {
    /// `-` is stdin. An argument names a file if it ends as such names do, or if there is one. But
    /// a term such as `x` or `a/b` is never a file, so only a formula's file may have such a name.
    pub fn new(kind: Kind, argument: &str) -> Result<Source, Failure> {
        let (path, trimmed) = (Path::new(argument), argument.trim());
        let ending = path.extension().and_then(|ending| ending.to_str()).unwrap_or_default();
        let must_be_one =
            ["smt2", "smt", "txt"].contains(&ending) && !argument.contains(['<', '>', '=']);
        let may_be_one = kind == Kind::Formula || path.is_absolute() || argument.contains('.');
        let text = match trimmed {
            "-" => decode_all(io::stdin().lock()),
            _ if must_be_one || (may_be_one && path.exists() && !path.is_dir()) => {
                File::open(path).and_then(decode_all)
            }
            _ => return Ok(Source { text: trimmed.into(), name: None }),
        };
        let text = text.map_err(|error| Failure::unreadable(path, error))?;
        Ok(Source { text, name: Some(trimmed.into()) })
    }

    /// Whether it is a file in SMT-LIB: by its name, or by a comment or a command at its start.
    pub fn is_script(&self) -> bool {
        let is_blank = |c: char| c.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&c);
        let text = self.text.trim_start_matches(is_blank);
        let head = text.strip_prefix('(').unwrap_or_default().trim_start_matches(is_blank);
        let heads =
            ["set-", "declare-", "define-", "assert", "check-sat", "get-", "push", "echo", "reset"];
        self.name.as_ref().is_some_and(|name| {
            name.ends_with(".smt2")
                || name.ends_with(".smt")
                || text.is_empty()
                || text.starts_with(';')
                || heads.iter().any(|start| head.starts_with(start))
        })
    }

    /// Carries out a script up to its first check.
    pub fn run(&self, script: &mut Script) -> Result<(), Failure> {
        let name = self.name.as_deref().unwrap_or_default();
        script.extend(self.text.as_bytes())?.map_err(|e| Failure::Failed(format!("{name}: {e}")))
    }
}

impl Flags {
    /// Reads arguments, each a text or the name of a file, and tells on stderr how. The `names` are
    /// never read as products.
    pub fn read(
        &self,
        script: &mut Script,
        arguments: &[(Kind, &str)],
        names: &[String],
    ) -> Result<Reading, Failure> {
        let sources =
            arguments.iter().map(|&(kind, argument)| Ok((kind, Source::new(kind, argument)?)));
        self.read_sources(script, &sources.collect::<Result<Vec<_>, Failure>>()?, names)
    }

    /// Reads the input of `qe`, `prove` or `solve`, and then its assumptions. If the input is a script,
    /// it is carried out, and the reading has the assumptions alone. Returns whether it is one.
    pub fn read_problem(
        &self,
        script: &mut Script,
        input: &str,
        assumptions: &[String],
    ) -> Result<(Reading, bool), Failure> {
        let mut sources = vec![(Kind::Formula, Source::new(Kind::Formula, input)?)];
        let is_script = sources[0].1.is_script();
        if is_script {
            sources.remove(0).1.run(script)?;
        }
        for assumption in assumptions {
            sources.push((Kind::Formula, Source::new(Kind::Formula, assumption)?));
        }
        Ok((self.read_sources(script, &sources, &[])?, is_script))
    }

    fn read_sources(
        &self,
        script: &mut Script,
        sources: &[(Kind, Source)],
        names: &[String],
    ) -> Result<Reading, Failure> {
        if let Some(name) = sources.iter().find(|s| s.1.is_script()).and_then(|s| s.1.name.as_ref())
        {
            return Err(Failure::Usage(format!("{name} holds no typed formula")));
        }
        let texts = &Vec::from_iter(sources.iter().map(|(kind, source)| (*kind, &source.text[..])));
        let files = &Vec::from_iter((0..sources.len()).filter(|&at| sources[at].1.name.is_some()));
        let is_declared =
            |script: &Script, name: &&String| script.symbols.terms.get(name).is_some();
        if let Some(name) = self.integer.iter().find(|name| is_declared(script, name)) {
            return Err(Failure::Usage(format!(
                "--integer names '{name}', which the script declares"
            )));
        }
        let request = Request { texts, files, names, integers: &self.integer };
        let reading = typed::read(script, &request).map_err(|error| {
            let (kind, source) = &sources[error.index];
            let what = match kind {
                Kind::Formula => "the formula",
                Kind::Term => "the term",
                Kind::Equation => "the polynomial",
            };
            Failure::Usage(format!(
                "cannot read {} at {error}",
                source.name.as_deref().unwrap_or(what)
            ))
        })?;
        if let Some(name) = self.integer.iter().find(|name| !is_declared(script, name)) {
            return Err(Failure::Usage(format!("--integer names '{name}', which does not occur")));
        }
        note_products(&reading.products);
        reading.notes.iter().for_each(|note| _ = writeln!(io::stderr(), "note: {note}"));
        if !reading.conditions.is_empty() {
            let conditions = reading.conditions.join(", ");
            _ = writeln!(io::stderr(), "note: the terms are defined where {conditions}");
        }
        Ok(reading)
    }
}

pub fn note_products(words: &BTreeSet<String>) {
    for word in words {
        let letters = Vec::from_iter(word.chars().map(String::from)).join("*");
        _ = writeln!(io::stderr(), "note: '{word}' is read as {letters}");
    }
}
