//! `runs.csv`: one row for each run, appended as it ends.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::grid::{Limits, Setting};
use super::read::{own_header, parse, whole_length};
use super::run::{HEADERS, Run, VERSION, needs_apostrophe};
use super::sheet::normalised;
use crate::cli::Failure;

/// The table of a campaign, locked and open for more rows.
pub struct Journal {
    path: PathBuf,
    file: File,
    /// A table that an earlier release began goes on in its own columns.
    version: u32,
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
        if let Some(missing) = HEADERS[VERSION as usize - 1].as_bytes().strip_prefix(&bytes[..]) {
            file.write_all(missing).map_err(failed)?;
            return Ok(Journal { path, file, version: VERSION, runs: Vec::new() });
        }
        let Some((version, _)) = own_header(&bytes) else {
            let cause = format!(
                "its columns, separator or line ends are not those of version {VERSION}, so only \
                 --report can read it; choose another --out"
            );
            return Err(Failure::unreadable(&path, cause));
        };
        bytes.truncate(whole_length(&path, &bytes));
        let runs = parse(&path, &bytes)?;
        file.set_len(bytes.len() as u64).map_err(failed)?;
        if !bytes.ends_with(b"\n") {
            file.write_all(b"\n").map_err(failed)?;
        }
        Ok(Journal { path, file, version, runs })
    }

    /// Refuses to put runs under other limits, or other commands of one name, in one table.
    pub fn check_comparable(&self, settings: &[Setting], limits: Limits) -> Result<(), Failure> {
        for run in &self.runs {
            let is_renamed =
                |s: &Setting| s.name == run.setting && normalised(&s.description) != run.command;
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
        let mut stored = Run { version: self.version, ..run.clone() };
        for text in stored.texts().into_iter().filter(|text| needs_apostrophe(text)) {
            text.insert(0, '\'');
        }
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(&self.file);
        writer
            .write_record(stored.cells())
            .map_err(|error| Failure::unwritable(&self.path, error))?;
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
        let header = HEADERS[1];
        let row = "2,\"'=a\n\"\"b\",s,sat,sat,0.5,9,10,64,c,0.4,,\"{\"\"k\"\":1}\"\n";
        let text = format!("{header}{row}{row}");
        let folder = tempfile::tempdir().unwrap();
        for length in 0..=text.len() {
            std::fs::write(folder.path().join("runs.csv"), &text[..length]).unwrap();
            let journal = Journal::open(folder.path()).unwrap();
            // A row needs no line end to be whole.
            let whole = (length + 1).saturating_sub(header.len()) / row.len();
            assert_eq!(journal.runs.len(), whole);
            assert!(journal.runs.iter().all(|run| run.file == "=a\n\"b"));
            let kept = std::fs::read_to_string(&journal.path).unwrap();
            assert_eq!(kept, format!("{header}{}", row.repeat(whole)));
        }
    }
}
