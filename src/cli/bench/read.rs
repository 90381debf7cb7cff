//! Reads a table of runs: ours, ours after a person has edited it, or another tool's.

use std::path::Path;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::run::{Answer, HEADERS, Run, VERSION, needs_apostrophe};
use super::sheet::{self, DecimalMark, Fault, Row};
use super::table::{printable, warn};
use crate::cli::Failure;
use crate::smtlib::decode_all;

const REQUIRED: [&str; 4] = ["file", "setting", "answer", "seconds"];
const NUMBERS: [&str; 6] = ["version", "seconds", "cpu", "megabytes", "timeout", "memory"];

/// Reads a table for a report. `timeout` is for the rows that give none.
pub fn read(path: &Path, timeout: Duration) -> Result<Vec<Run>, Failure> {
    let bytes = std::fs::read(path).map_err(|error| Failure::unreadable(path, error))?;
    let mut runs = parse(path, &bytes[..whole_length(path, &bytes)])?;
    for run in runs.iter_mut().filter(|run| run.timeout == 0.0) {
        run.timeout = timeout.as_secs_f64();
    }
    if runs.is_empty() { Err(Failure::unreadable(path, "it holds no runs")) } else { Ok(runs) }
}

/// The version and the first line of a table that starts just as realsat writes one.
pub fn own_header(bytes: &[u8]) -> Option<(u32, &'static str)> {
    (1..).zip(HEADERS).find(|(_, header)| bytes.starts_with(header.as_bytes()))
}

/// The length of a table without a last row that a kill has cut short, of which it warns. A row
/// that lacks only its line end is whole.
pub fn whole_length(path: &Path, bytes: &[u8]) -> usize {
    let Some((version, header)) = own_header(bytes) else { return bytes.len() };
    let start = format!("\n{version},");
    let last_line = bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
    let last_row = bytes.windows(start.len()).rposition(|window| window == start.as_bytes());
    let is_cut = |&at: &usize| match &sheet::rows(&String::from_utf8_lossy(&bytes[at..]), ',')[..] {
        [row] if row.is_open => true,
        [row] if !bytes.ends_with(b"\n") => match row.cells.get(header.matches(',').count()) {
            Some(statistics) => !statistics.ends_with('}'),
            None => true,
        },
        _ => false,
    };
    // A quoted name may hold a line break, so the last line need not be the last row.
    let is_between_rows = |&at: &usize| bytes[..at].iter().filter(|&&b| b == b'"').count() % 2 == 0;
    let cut = [Some(last_line), last_row].into_iter().flatten().find(is_between_rows);
    match cut.filter(is_cut) {
        Some(at) => {
            let line = 1 + bytes[..=at].iter().filter(|&&byte| byte == b'\n').count();
            warn(path, format!("line {line}: the last row is cut short, and is left out"));
            at + 1
        }
        None => bytes.len(),
    }
}

pub fn parse(path: &Path, bytes: &[u8]) -> Result<Vec<Run>, Failure> {
    let text = decode_all(bytes).map_err(|error| Failure::unreadable(path, error))?;
    runs(path, &text).map_err(|fault| Failure::unreadable(path, printable(&fault)))
}

fn runs(path: &Path, text: &str) -> Result<Vec<Run>, Fault> {
    let is_header = |row: &Row| {
        row.cells.iter().filter(|cell| REQUIRED.contains(&column_name(cell).as_str())).count() > 1
    };
    let Some((rows, at)) = sheet::split(text, is_header) else {
        return Err(match text.trim_start_matches('\u{FEFF}').trim() {
            "" => "it is empty".into(),
            _ => format!("no line names the columns {}", REQUIRED.join(", ")),
        });
    };
    // A title may stand there, but sorting all the lines of a table leaves runs there too.
    let is_run = |row: &&Row| row.cells.iter().any(|cell| Answer::named(cell).is_some());
    if let Some(row) = rows[..at].iter().find(is_run) {
        return Err(row.fault(format!("a run stands above the header in line {}", rows[at].line)));
    }
    let columns = Columns::new(&rows[at])?;
    // Tables that were joined repeat their header.
    let body = rows[at + 1..].iter().filter(|row| row.cells != rows[at].cells);
    let numbers = body.clone().flat_map(|row| NUMBERS.map(|name| (row, columns.cell(row, name))));
    let mark = DecimalMark::of(numbers)?;
    let (mut runs, mut seen) = (Vec::new(), FxHashMap::default());
    for row in body {
        let run = columns.run(row, mark)?;
        let key = (run.file.clone(), run.setting.clone());
        if let Some((line, answer)) = seen.insert(key, (row.line, run.answer)) {
            let repeat = row.fault(format!("line {line} has this file and setting too"));
            if answer != run.answer {
                return Err(format!("{repeat}, with another answer; rename one of the settings"));
            }
            warn(path, format!("{repeat}; the later run counts"));
        }
        runs.push(run);
    }
    Ok(runs)
}

fn column_name(cell: &str) -> String {
    let name = cell.to_lowercase();
    if name == "solver" { "setting".into() } else { name }
}

/// The names in a header.
struct Columns(Vec<String>);

impl Columns {
    fn new(header: &Row) -> Result<Columns, Fault> {
        header.check_closed()?;
        let names = Vec::from_iter(header.cells.iter().map(|cell| column_name(cell)));
        for known in HEADERS[VERSION as usize - 1].trim_end().split(',') {
            match names.iter().filter(|&name| name == known).count() {
                0 if REQUIRED.contains(&known) => {
                    return Err(header.fault(format!("the column '{known}' is missing")));
                }
                2.. => return Err(header.fault(format!("two columns stand for '{known}'"))),
                _ => {}
            }
        }
        Ok(Columns(names))
    }

    /// Empty if there is no such column.
    fn cell<'a>(&self, row: &'a Row, name: &str) -> &'a str {
        let index = self.0.iter().position(|other| other == name);
        index.and_then(|index| row.cells.get(index)).map_or("", String::as_str)
    }

    fn run(&self, row: &Row, mark: DecimalMark) -> Result<Run, Fault> {
        row.check_closed()?;
        if row.cells.len() != self.0.len() {
            let (found, wanted) = (row.cells.len(), self.0.len());
            return Err(row.fault(format!("it has {found} cell(s), and the header {wanted}")));
        }
        let cell = |name| self.cell(row, name);
        if let Some(name) = REQUIRED.into_iter().find(|name| cell(name).is_empty()) {
            return Err(row.fault(format!("'{name}' is empty, so this row is not a run")));
        }
        let wrong =
            |name, kind: &str| row.fault(format!("'{name}' must be {kind}, not '{}'", cell(name)));
        let answer = |name| match cell(name) {
            "" => Ok(Answer::Unknown),
            text => Answer::named(text)
                .ok_or_else(|| wrong(name, &format!("one of {}", Answer::NAMES.join(", ")))),
        };
        let number = |name| {
            let value = if cell(name).is_empty() { Some(0.0) } else { mark.read(cell(name)) };
            let sample = if mark == DecimalMark::Point { "2.5" } else { "2,5" };
            value
                .filter(|value| (0.0..1e10).contains(value))
                .ok_or_else(|| wrong(name, &format!("a number such as {sample}, from 0 to 1e10")))
        };
        let whole = |name| match number(name)? {
            value if value.fract() == 0.0 => Ok(value as u32),
            _ => Err(wrong(name, "a whole number")),
        };
        let version = whole("version")?;
        if version > VERSION {
            return Err(row.fault(format!("its version is {version}, and ours {VERSION}")));
        }
        let mut run = Run {
            version,
            file: cell("file").into(),
            setting: cell("setting").into(),
            answer: answer("answer")?,
            expected: answer("expected")?,
            seconds: number("seconds")?,
            megabytes: number("megabytes")?,
            timeout: number("timeout")?,
            memory: whole("memory")?,
            command: cell("command").into(),
            cpu: number("cpu")?,
            value: cell("value").into(),
            statistics: cell("statistics").into(),
        };
        for text in run.texts().into_iter().filter(|t| t.starts_with('\'') && needs_apostrophe(t)) {
            text.remove(0);
        }
        Ok(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "file,setting,answer,seconds,memory,command\n\
                         f/é,A,sat,1.25,4096,\"a, \"\"b\"\"\"\n\
                         f/é,B,unsat,1500.5,4096,c\n";

    fn read(text: &str) -> Result<Vec<Run>, Fault> {
        runs(Path::new("runs.csv"), text)
    }

    #[test]
    fn other_spellings_give_the_same_runs() {
        let clean = read(CLEAN).unwrap();
        assert_eq!((clean[0].command.as_str(), clean[1].seconds), ("a, \"b\"", 1500.5));
        let with = |separator: &str| {
            CLEAN.replace(',', separator).replace(&format!("a{separator} "), "a, ")
        };
        let (header, body) = CLEAN.split_once('\n').unwrap();
        for text in [
            CLEAN.trim_end().into(),
            CLEAN.replace('\n', "\r"),
            CLEAN.replace('\n', "\r\n \r\n,,\r\n"),
            CLEAN.replace('\n', ",\n"),
            CLEAN.replacen('é', "e\u{301}", 1),
            CLEAN.replace("unsat", "UNSAT").replace("setting", "Solver ").replace("4096", "4096.0"),
            CLEAN.replace("1500.5", "\"1,500.5\"").replace("1.25", "1.25E+00"),
            format!("\u{FEFF}```csv\nMy runs\n\n{CLEAN}```\n"),
            format!("{header}\n{}", body.replacen('\n', &format!("\n{header}\n"), 1)),
            with(", "),
            with("\t"),
            format!("sep=;\n{}", with(";").replace('.', ",").replace("4096", "4.096")),
            with(";").replace('.', ",").replace("1500", "1\u{a0}500"),
        ] {
            assert_eq!(read(&text).as_ref(), Ok(&clean), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_read_is_named_with_its_line() {
        for (from, to, cause) in [
            ("seconds", "time", "line 1: the column 'seconds' is missing"),
            ("memory", "Answer", "line 1: two columns stand for 'answer'"),
            ("file,", "f,C,sat,1,1,c\nfile,", "line 1: a run stands above"),
            ("1.25", "1,25", "line 2: it has 7 cell(s)"),
            ("1.25", "n/a", "line 2: 'seconds' must be a number"),
            ("1.25", "NaN", "not 'NaN'"),
            ("1500.5", "\"1500,5\"", "line 3: 'seconds' must be a number such as 2.5"),
            ("1.25", "", "line 2: 'seconds' is empty"),
            ("unsat", "unsat.", "line 3: 'answer' must be one of"),
            (",c\n", ",\"c\n", "line 3: a quotation mark"),
            (",B,", ",A,", "line 3: line 2 has this file and setting too, with another answer"),
        ] {
            let fault = read(&CLEAN.replace(from, to)).unwrap_err();
            assert!(fault.contains(cause), "{fault}");
        }
        let fault = read("file;solver;answer;seconds\r\nf;A;sat;1,250").unwrap_err();
        assert!(fault.starts_with("line 2: '1,250' may mean 1.250 or 1250"), "{fault}");
    }
}
