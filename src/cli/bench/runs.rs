//! `runs.csv`: one row for each run, appended as it ends.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::child::Limits;
use super::grid::Setting;
use crate::cli::Failure;

pub const VERSION: u32 = 1;
const HEADER: &str =
    "version,file,setting,answer,expected,seconds,megabytes,timeout,memory,command,statistics\n";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    Sat,
    Unsat,
    #[default]
    Unknown,
    Timeout,
    Memout,
    /// An error, or an end with no answer.
    Crash,
}

impl Answer {
    pub fn decided(text: &str) -> Option<Answer> {
        [Answer::Sat, Answer::Unsat].into_iter().find(|answer| answer.name() == text)
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Answer::Sat | Answer::Unsat)
    }

    pub fn name(self) -> &'static str {
        ["sat", "unsat", "unknown", "timeout", "memout", "crash"][self as usize]
    }
}

/// The columns with a default may be missing from a table that another tool wrote.
#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    #[serde(default)]
    pub version: u32,
    pub file: String,
    #[serde(alias = "solver")]
    pub setting: String,
    pub answer: Answer,
    #[serde(default)]
    pub expected: Answer,
    pub seconds: f64,
    #[serde(default)]
    pub megabytes: f64,
    #[serde(default)]
    pub timeout: f64,
    #[serde(default)]
    pub memory: u32,
    #[serde(default)]
    pub command: String,
    /// A JSON object.
    #[serde(default)]
    pub statistics: String,
}

impl Run {
    pub fn is_wrong(&self) -> bool {
        self.answer.is_decided() && self.expected.is_decided() && self.answer != self.expected
    }

    pub fn is_solved(&self) -> bool {
        self.answer.is_decided() && !self.is_wrong()
    }

    /// The time if it is solved, and otherwise twice the limit.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.seconds } else { 2.0 * self.timeout }
    }

    fn texts(&mut self) -> [&mut String; 3] {
        [&mut self.file, &mut self.setting, &mut self.command]
    }
}

/// A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// The runs, and the number of bytes that they take. A kill may have cut the last row short.
fn parse(path: &Path, bytes: &[u8]) -> Result<(Vec<Run>, usize), Failure> {
    let is_ours = bytes.starts_with(HEADER.as_bytes());
    let mut reader = csv::Reader::from_reader(bytes);
    let mut rows = reader.deserialize::<Run>();
    let (mut runs, mut used) = (Vec::new(), HEADER.len());
    while let Some(row) = rows.next() {
        let end = rows.reader().position().byte() as usize;
        if is_ours && end == bytes.len() && !has_whole_last_row(bytes) {
            break;
        }
        let mut run = row.map_err(|error| Failure::unreadable(path, error))?;
        let fault = |text| Failure::unreadable(path, format!("row {}: {text}", runs.len() + 1));
        if run.version > VERSION {
            return Err(fault(format!("its version is {}, and ours {VERSION}", run.version)));
        }
        if ![run.seconds, run.timeout].iter().all(|time| (0.0..1e10).contains(time)) {
            return Err(fault("a time is out of range".into()));
        }
        for text in run.texts().into_iter().filter(|t| t.starts_with('\'') && needs_apostrophe(t)) {
            text.remove(0);
        }
        runs.push(run);
        used = end;
    }
    Ok((runs, used))
}

/// Whether the text ends with a line break that is outside quotes.
fn has_whole_last_row(bytes: &[u8]) -> bool {
    bytes.ends_with(b"\n") && bytes.iter().filter(|&&byte| byte == b'"').count() % 2 == 0
}

/// Reads a table for a report. `timeout` is for the rows that give none.
pub fn read(path: &Path, timeout: Duration) -> Result<Vec<Run>, Failure> {
    let bytes = std::fs::read(path).map_err(|error| Failure::unreadable(path, error))?;
    let (mut runs, _) = parse(path, &bytes)?;
    for run in runs.iter_mut().filter(|run| run.timeout == 0.0) {
        run.timeout = timeout.as_secs_f64();
    }
    if runs.is_empty() { Err(Failure::unreadable(path, "it holds no runs")) } else { Ok(runs) }
}

/// The table of a campaign, locked and open for more rows.
pub struct Journal {
    path: PathBuf,
    file: File,
    pub runs: Vec<Run>,
}

impl Journal {
    pub fn open(folder: &Path) -> Result<Journal, Failure> {
        let path = folder.join("runs.csv");
        let failed = |error| Failure::unwritable(&path, error);
        std::fs::create_dir_all(folder).map_err(failed)?;
        let file = OpenOptions::new().read(true).append(true).create(true).open(&path);
        let (mut file, mut bytes) = (file.map_err(failed)?, Vec::new());
        // Some network file systems have no locks, and then we go on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Failure::unwritable(&path, "another campaign is writing it"));
        }
        file.read_to_end(&mut bytes).map_err(|error| Failure::unreadable(&path, error))?;
        if let Some(missing) = HEADER.as_bytes().strip_prefix(&bytes[..]) {
            file.write_all(missing).map_err(failed)?;
            return Ok(Journal { path, file, runs: Vec::new() });
        }
        if !bytes.starts_with(HEADER.as_bytes()) {
            let cause = format!("its columns are not those of version {VERSION}");
            return Err(Failure::unreadable(&path, cause + "; choose another --out"));
        }
        let (runs, used) = parse(&path, &bytes)?;
        file.set_len(used as u64).map_err(failed)?;
        Ok(Journal { path, file, runs })
    }

    /// Refuses to put runs under other limits, or other commands of one name, in one table.
    pub fn check_comparable(&self, settings: &[Setting], limits: Limits) -> Result<(), Failure> {
        for run in &self.runs {
            let is_renamed = |s: &Setting| s.name == run.setting && s.description != run.command;
            let held = if (run.timeout - limits.time.as_secs_f64()).abs() > 1e-6
                || run.memory != limits.mebibytes
            {
                format!("runs with --timeout {} --memory {}", run.timeout, run.memory)
            } else if settings.iter().any(is_renamed) {
                format!("runs in which '{}' is '{}'", run.setting, run.command)
            } else {
                continue;
            };
            return Err(Failure::Usage(format!(
                "{} holds {held}; repeat that, or choose another --out",
                self.path.display()
            )));
        }
        Ok(())
    }

    pub fn append(&mut self, run: Run) -> Result<(), Failure> {
        let mut stored = run.clone();
        for text in stored.texts().into_iter().filter(|text| needs_apostrophe(text)) {
            text.insert(0, '\'');
        }
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(&self.file);
        writer.serialize(stored).map_err(|error| Failure::unwritable(&self.path, error))?;
        writer.flush().map_err(|error| Failure::unwritable(&self.path, error))?;
        self.runs.push(run);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_cut_anywhere_keeps_its_whole_rows() {
        let row = "1,\"'=a\n\"\"b\",s,sat,sat,0.5,9,10,64,c,\"{\"\"k\"\":1}\"\n";
        let text = format!("{HEADER}{row}{row}");
        let folder = tempfile::tempdir().unwrap();
        for length in 0..=text.len() {
            std::fs::write(folder.path().join("runs.csv"), &text[..length]).unwrap();
            let journal = Journal::open(folder.path()).unwrap();
            let whole = length.saturating_sub(HEADER.len()) / row.len();
            assert_eq!(journal.runs.len(), whole);
            assert!(journal.runs.iter().all(|run| run.file == "=a\n\"b"));
            let kept = std::fs::read_to_string(&journal.path).unwrap();
            assert_eq!(kept, format!("{HEADER}{}", row.repeat(whole)));
        }
    }
}
