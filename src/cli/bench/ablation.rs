//! What each row of the portfolio adds: the runs without it, beside those with all rows.

use std::collections::BTreeMap;

use super::grid::WITHOUT;
use super::run::Run;
use super::summary::{Summary, statistics};
use super::table::Table;

/// Added to each time before a ratio is taken, since that of two very short runs is noise.
const SHIFT: f64 = 0.05;

/// One line for each row, over all files and all other varied flags, such as seeds.
pub fn table(summary: &Summary) -> Table {
    let mut pairs = BTreeMap::<_, Vec<(&Run, &Run)>>::new();
    for (less, name) in summary.settings.iter().enumerate() {
        let Some((rest, row)) = name.rsplit_once(&format!("{WITHOUT}=")) else { continue };
        let rest = if rest.is_empty() { "realsat" } else { rest.trim_end() };
        let Some(whole) = summary.settings.iter().position(|&other| other == rest) else {
            continue;
        };
        let both = summary.files.values().filter_map(|runs| runs[whole].zip(runs[less]));
        pairs.entry(row).or_default().extend(both);
    }
    let figures = ["runs", "answered", "lost", "gained", "PAR-2 ratio", "time ratio"];
    let mut table = Table::new("Without one row", &["row"], &figures);
    for (row, pairs) in pairs.into_iter().filter(|entry| !entry.1.is_empty()) {
        let count = |holds: &dyn Fn(&Run, &Run) -> bool| {
            pairs.iter().filter(|(whole, less)| holds(whole, less)).count()
        };
        let counts = [
            pairs.len(),
            count(&|whole, _| statistics(whole).get("answered-by").is_some_and(|by| by == row)),
            count(&|whole, less| whole.is_solved() && !less.is_solved()),
            count(&|whole, less| !whole.is_solved() && less.is_solved()),
        ];
        let time = |run: &Run| run.cpu_par2().unwrap_or(run.par2());
        let [mut with, mut without, mut logarithms] = [0.0; 3];
        for (whole, less) in &pairs {
            (with, without) = (with + time(whole), without + time(less));
            logarithms += ((time(less) + SHIFT) / (time(whole) + SHIFT)).ln();
        }
        let ratios = [without / with, (logarithms / pairs.len() as f64).exp()];
        let mut line = vec![row.to_string()];
        line.extend(counts.map(|count| count.to_string()));
        line.extend(ratios.map(|ratio| format!("{ratio:.3}")));
        table.rows.push(line);
    }
    table
}
