//! Solutions as text and as JSON.

use serde_json::{Value, json};

use super::partition::{Labels, Partition};
use crate::analysis::system::{Bounds, Grid, Solution};
use crate::budget::Limited;
use crate::number::{Integer, Rational};

struct Row<'a> {
    sides: Vec<Bounds>,
    /// By variable, if they are wanted.
    forms: Vec<Option<String>>,
    multiplicity: Option<u32>,
    cells: Vec<&'a Labels>,
    /// In the first of the cells.
    barycentric: Vec<Bounds>,
}

pub struct Report<'a> {
    names: &'a [String],
    rows: Vec<Row<'a>>,
}

/// Both ends with the same number of places, and exactly: they lie on a decimal grid.
fn decimals(ends: &Bounds) -> [String; 2] {
    let common = ends[0].denominator().lcm(ends[1].denominator());
    let (twos, ten) = (common.trailing_zeros(), Integer::from(10));
    let fives = ((&common >> twos).bits() as f64 / 5f64.log2()) as usize;
    let places = twos.max(fives).max(1);
    ends.each_ref().map(|end| {
        let digits = (end.abs() * Rational::from(ten.pow(places as u32))).floor().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{}{whole}.{fraction}", if end.numerator().is_negative() { "-" } else { "" })
    })
}

pub fn values(names: &[String], bounds: &[Bounds], forms: &[Option<String>]) -> String {
    let value = |(at, (name, ends)): (usize, (&String, &Bounds))| match forms.get(at) {
        Some(Some(form)) => format!("{name} = {form}"),
        _ if ends[0] == ends[1] => format!("{name} = {}", ends[0]),
        _ => format!("{name} in [{}]", decimals(ends).join(", ")),
    };
    Vec::from_iter(names.iter().zip(bounds).enumerate().map(value)).join(", ")
}

fn json_ends(ends: &Bounds) -> Value {
    json!(ends.each_ref().map(Rational::to_string))
}

pub fn json_box(names: &[String], sides: &[Bounds]) -> Value {
    let sides = names.iter().cloned().zip(sides.iter().map(json_ends));
    json!({ "box": Value::Object(sides.collect()) })
}

impl<'a> Report<'a> {
    pub fn new(
        solutions: &[Solution],
        names: &'a [String],
        partition: Option<&'a Partition>,
        grid: &Grid,
    ) -> Limited<Self> {
        let mut rows = Vec::new();
        for (solution, sides) in solutions.iter().zip(grid.boxes(solutions)?) {
            let multiplicity = solution.multiplicity;
            let (forms, cells, barycentric) = Default::default();
            let mut row = Row { sides, forms, multiplicity, cells, barycentric };
            if let Some(Partition { labels, pieces, .. }) = partition {
                row.cells = solution.cells.iter().map(|&cell| &labels[cell]).collect();
                row.barycentric =
                    grid.barycentric(&solution.point, &pieces[solution.cells[0]].simplex)?;
            }
            rows.push(row);
        }
        Ok(Report { names, rows })
    }

    pub fn add_forms(&mut self, forms: Vec<Vec<Option<String>>>) {
        self.rows.iter_mut().zip(forms).for_each(|(row, forms)| row.forms = forms);
    }

    pub fn text(&self) -> String {
        let mut text = match self.rows.len() {
            0 => "no real solutions".into(),
            1 => "1 real solution".into(),
            count => format!("{count} real solutions"),
        };
        for row in &self.rows {
            text += &format!("\n{}", values(self.names, &row.sides, &row.forms));
            if let Some(multiplicity) = row.multiplicity {
                text += &format!(", multiplicity {multiplicity}");
            }
            if let Some((first, others)) = row.cells.split_first() {
                let coordinates = values(&first.vertices, &row.barycentric, &[]);
                text += &format!("\n  in cell {}, barycentric: {coordinates}", first.cell);
                others.iter().for_each(|other| text += &format!("\n  also in cell {}", other.cell));
            }
        }
        text
    }

    pub fn json(&self, conditions: &[String]) -> String {
        let solution = |row: &Row| {
            let mut solution = json_box(self.names, &row.sides);
            for (name, form) in self.names.iter().zip(&row.forms) {
                if let Some(form) = form {
                    solution["exact"][name] = form.as_str().into();
                }
            }
            if let Some(multiplicity) = row.multiplicity {
                solution["multiplicity"] = multiplicity.into();
            }
            if let Some(first) = row.cells.first() {
                solution["cell"] = first.cell.clone().into();
                solution["barycentric"] = row.barycentric.iter().map(json_ends).collect();
                solution["cells"] = row.cells.iter().map(|labels| labels.cell.clone()).collect();
            }
            solution
        };
        let solutions = Vec::from_iter(self.rows.iter().map(solution));
        format!("{:#}", json!({ "version": 1, "solutions": solutions, "conditions": conditions }))
    }
}
