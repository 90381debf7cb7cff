//! `--answers`: a table of the files' known answers.

use std::fs::File;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::run::Answer;
use super::sheet::{self, Fault, Row};
use super::table::{printable, warn};
use crate::cli::Failure;
use crate::smtlib::decode_all;

/// By the name of the file.
pub type Answers = FxHashMap<String, Answer>;

/// Warns if the table seems to call the files by other `names`.
pub fn read(path: &Path, names: &[&str]) -> Result<Answers, Failure> {
    let text = File::open(path).and_then(decode_all);
    let text = text.map_err(|error| Failure::unreadable(path, error))?;
    let answers = parse(&text).map_err(|fault| Failure::unreadable(path, printable(&fault)))?;
    let folded: FxHashMap<_, _> = answers.keys().map(|name| (name.to_lowercase(), name)).collect();
    let absent = Vec::from_iter(names.iter().filter(|&&name| !answers.contains_key(name)));
    if absent.len() == names.len() {
        warn(path, format!("it names none of the files, which have names like {}", names[0]));
    }
    for name in absent {
        if let Some(other) = folded.get(&name.to_lowercase()) {
            warn(path, format!("{other} does not count for {name}: the letter case differs"));
        }
    }
    Ok(answers)
}

fn known(cell: &str) -> Option<Answer> {
    Answer::named(cell).filter(|&answer| answer.is_decided() || answer == Answer::Unknown)
}

/// The indices of the name and the answer.
fn columns(row: &Row) -> Option<(usize, usize)> {
    let answer = row.cells.iter().position(|cell| known(cell).is_some())?;
    let is_name = |cell: &String| !cell.is_empty() && known(cell).is_none();
    let script = row.cells.iter().position(|cell| is_script(cell));
    Some((script.or_else(|| row.cells.iter().position(is_name))?, answer))
}

fn is_script(cell: &str) -> bool {
    cell.contains(".smt2")
}

fn parse(text: &str) -> Result<Answers, Fault> {
    const FORM: &str = "expected a name, a tab or comma or semicolon, and sat or unsat";
    let (rows, first) = match sheet::split(text, |row| columns(row).is_some()) {
        Some(found) => found,
        None => match sheet::rows(text, '\t').first() {
            Some(row) => return Err(row.fault(FORM)),
            None => return Ok(Answers::default()),
        },
    };
    // A title or a header may come first.
    if let Some(row) = rows[..first].iter().find(|row| row.cells.iter().any(|c| is_script(c))) {
        return Err(row.fault(FORM));
    }
    let (name, answer) = columns(&rows[first]).expect("it is the landmark");
    let mut answers = Answers::default();
    for row in &rows[first..] {
        row.check_closed()?;
        let name = row.cells.get(name).filter(|name| !name.is_empty());
        let entry = name.zip(row.cells.get(answer).and_then(|cell| known(cell)));
        let (name, answer) = entry.ok_or_else(|| row.fault(FORM))?;
        let held = answers.entry(name.clone()).or_insert(answer);
        if answer.is_decided()
            && ![answer, Answer::Unknown].contains(&std::mem::replace(held, answer))
        {
            return Err(row.fault(format!("{name} is called both sat and unsat")));
        }
    }
    Ok(answers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_gives_the_answers_or_its_fault() {
        let clean = [("f/a.smt2".into(), Answer::Sat), ("f/b,c.smt2".into(), Answer::Unsat)];
        for text in [
            "f/a.smt2\tsat\nf/b,c.smt2\tunsat",
            "\"f/a.smt2\", \"SAT\"\r\"f/b,c.smt2\", \"unsat\"\r",
            "Known\r\n\r\nn;status;file\r\n1;sat;f/a.smt2\r\n2;Unsat;f/b,c.smt2\r\n;;\r\n",
        ] {
            assert_eq!(parse(text), Ok(Answers::from_iter(clean.clone())), "{text}");
        }
        for (text, cause) in [
            ("a.smt2\tsta\nb.smt2\tsat", "line 1: expected"),
            ("a.smt2 sat", "line 1: expected"),
            ("a.smt2\tsat\rb.smt2\t", "line 2: expected"),
            ("a.smt2\tsat\na.smt2\tunsat", "line 2: a.smt2 is called both"),
        ] {
            assert!(parse(text).unwrap_err().starts_with(cause), "{text}");
        }
    }
}
