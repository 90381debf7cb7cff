//! A table as editors and spreadsheets save it: any encoding, line end, separator and decimal mark.

use unicode_normalization::UnicodeNormalization;

/// What is wrong, with its line in front where it has one.
pub type Fault = String;

pub struct Row {
    /// Where it starts, from 1.
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether the text ends inside a quoted cell of this row.
    pub is_open: bool,
}

impl Row {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        format!("line {}: {cause}", self.line)
    }

    pub fn check_closed(&self) -> Result<(), Fault> {
        if self.is_open { Err(self.fault("a quotation mark is never closed")) } else { Ok(()) }
    }
}

/// One spelling for texts that look alike. macOS stores an accent as a character of its own.
pub fn normalised(text: &str) -> String {
    text.trim().nfc().collect()
}

/// The rows, and the index of the first one that `is_landmark`. The separator is that which shows
/// such a row soonest. Blank rows and Markdown's fences are left out.
pub fn split(text: &str, is_landmark: impl Fn(&Row) -> bool) -> Option<(Vec<Row>, usize)> {
    let readings = ['\t', ',', ';'].into_iter().filter_map(|separator| {
        let rows = rows(text, separator);
        let landmark = rows.iter().position(&is_landmark)?;
        Some((rows, landmark))
    });
    readings.min_by_key(|(rows, landmark)| rows[*landmark].line)
}

/// Not by the `csv` crate, which misreads a quote after a blank and lets an open one pass.
pub fn rows(text: &str, separator: char) -> Vec<Row> {
    let start = |line| Row { line, cells: Vec::new(), is_open: false };
    let (mut rows, mut row, mut cell, mut line) = (Vec::new(), start(1), String::new(), 1);
    let mut characters = text.trim_start_matches('\u{FEFF}').chars().peekable();
    loop {
        let next = characters.next();
        if next == Some('\n') || next == Some('\r') && characters.peek() != Some(&'\n') {
            line += 1;
        }
        match next {
            Some('"') if row.is_open => match characters.next_if_eq(&'"') {
                Some(quote) => cell.push(quote),
                None => row.is_open = false,
            },
            Some('"') if cell.trim().is_empty() => row.is_open = true,
            Some(character) if row.is_open => cell.push(character),
            Some('\n' | '\r') | None => {
                row.cells.push(normalised(&std::mem::take(&mut cell)));
                let is_blank = row.cells.iter().all(|cell| cell.is_empty());
                let is_fence = row.cells.len() == 1 && row.cells[0].starts_with("```");
                let ended = std::mem::replace(&mut row, start(line));
                rows.extend((!is_blank && !is_fence).then_some(ended));
                if next.is_none() {
                    return rows;
                }
            }
            Some(character) if character == separator => {
                row.cells.push(normalised(&std::mem::take(&mut cell)))
            }
            Some(character) => cell.push(character),
        }
    }
}

/// What stands before the fraction in a number. The other mark, or a blank, may group thousands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The one mark of a table, given the cells that hold its numbers. If neither reads them all,
    /// it is that which reads more, so that the odd cell gets the blame.
    pub fn of<'a>(
        cells: impl Iterator<Item = (&'a Row, &'a str)> + Clone,
    ) -> Result<DecimalMark, Fault> {
        let [points, commas] = [DecimalMark::Point, DecimalMark::Comma]
            .map(|mark| cells.clone().filter(|(_, cell)| mark.read(cell).is_some()).count());
        let is_ambiguous = |cell: &str| {
            cell.contains(',') && Self::Point.read(cell).and(Self::Comma.read(cell)).is_some()
        };
        match cells.clone().find(|(_, cell)| is_ambiguous(cell)) {
            Some((row, cell)) if points == commas => Err(row.fault(format!(
                "'{cell}' may mean {} or {}; write one of these",
                cell.replace(',', "."),
                cell.replace(',', "")
            ))),
            _ => Ok(if commas > points { DecimalMark::Comma } else { DecimalMark::Point }),
        }
    }

    pub fn read(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
        let groups = Vec::from_iter(whole.split(|c: char| c == other || c.is_whitespace()));
        let is_thousand = |group: &&str| group.len() == 3 && group.parse::<u16>().is_ok();
        if let [first, rest @ ..] = &groups[..]
            && !rest.is_empty()
            && !(matches!(first.parse(), Ok(1..=999)) && rest.iter().all(is_thousand))
        {
            return None;
        }
        let point = if cell.contains(mark) { "." } else { "" };
        format!("{}{point}{fraction}", groups.concat()).parse().ok()
    }
}
