//! A table of texts, for the terminal or the page.

use std::io::{Write, stderr};
use std::path::Path;

use crate::analysis::markup::escaped;
pub use crate::analysis::markup::printable;

pub struct Table {
    pub title: &'static str,
    pub columns: Vec<String>,
    /// The number of leading columns, which hold names. The rest hold figures.
    pub names: usize,
    pub rows: Vec<Vec<String>>,
}

/// Tells of something in an input table that does not stop the command.
pub fn warn(path: &Path, message: String) {
    _ = writeln!(stderr(), "warning: {}: {}", path.display(), printable(&message));
}

impl Table {
    pub fn new(title: &'static str, names: &[&str], figures: &[&str]) -> Table {
        let columns = names.iter().chain(figures).map(|&column| column.into()).collect();
        Table { title, columns, names: names.len(), rows: Vec::new() }
    }

    pub fn text(&self) -> String {
        let lines = || [&self.columns].into_iter().chain(&self.rows);
        let width = |at: usize| lines().map(|line| line[at].chars().count()).max().unwrap_or(0);
        let widths = Vec::from_iter((0..self.columns.len()).map(width));
        let padded = |(at, cell): (usize, &String)| match (printable(cell), widths[at]) {
            (cell, width) if at < self.names => format!("  {cell:<width$}"),
            (cell, width) => format!("  {cell:>width$}"),
        };
        let lines = lines().map(|line| String::from_iter(line.iter().enumerate().map(padded)));
        lines.fold(format!("{}\n", self.title), |all, line| all + line.trim_end() + "\n")
    }

    /// Empty if there are no rows.
    pub fn html(&self, note: &str) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let line = |cells: &Vec<String>, tag: &str, [open, close]: [&str; 2]| {
            let cell = |(at, cell): (usize, &String)| {
                let class = if at < self.names { " class=name" } else { "" };
                format!("<{tag}{class}>{open}{}{close}</{tag}>", escaped(cell))
            };
            format!("<tr>{}</tr>\n", String::from_iter(cells.iter().enumerate().map(cell)))
        };
        format!(
            "<section><h2>{}</h2><p>{note}</p><div class=scroll><table>\n\
             <thead>{}</thead><tbody>\n{}</tbody></table></div></section>\n",
            self.title,
            line(&self.columns, "th", ["<button>", "</button>"]),
            String::from_iter(self.rows.iter().map(|row| line(row, "td", ["", ""])))
        )
    }
}
