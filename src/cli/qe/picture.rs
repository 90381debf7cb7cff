//! The set of a result, on a line or in the plane.

use crate::analysis::decomposition::{Decomposition, Input, number_line, paving, picture};
use crate::budget::{Budget, Limited};
use crate::cli::Failure;
use crate::extension::Encoding;
use crate::poly::Var;
use crate::quantified::Tile;
use crate::real::projection::Options;
use crate::settings::{Settings, VarOrder};
use crate::smtlib::elimination::Names;
use crate::term::{Sort, Term, Terms};

/// The horizontal one first.
pub fn axes(free: &[(Sort, u32)]) -> Result<Vec<Var>, Failure> {
    let fault = match free.len() {
        _ if free.iter().any(|variable| variable.0 == Sort::Bool) => "a Boolean one".into(),
        1 | 2 => return Ok(free.iter().map(|variable| Var(variable.1)).collect()),
        count => count.to_string(),
    };
    Err(Failure::Usage(format!(
        "--svg needs one or two free real variables, and the formula has {fault}"
    )))
}

pub fn approximate(tiles: &[Tile], radius: f64, axes: &[Var], names: &Names) -> String {
    paving(tiles, radius, &Vec::from_iter(axes.iter().map(|axis| names.of(Sort::Real, axis.0))))
}

pub fn draw(
    terms: &Terms,
    set: &[Term],
    axes: &[Var],
    names: &Names,
    budget: &Budget,
) -> Limited<String> {
    let mut problem = Encoding::new(terms, set, &[], budget)?.problem;
    // A line is a plane in which nothing depends on the height.
    let order = vec![axes[0], axes.get(1).copied().unwrap_or_else(|| problem.fresh_real())];
    let input = Input { order, ..Input::new(&problem, VarOrder::Declaration) };
    let options = Options::new(&Settings::default());
    let plane = Decomposition::new(&input, options, budget)?.plane(&problem, budget)?;
    let name = |axis: Var| names.of(Sort::Real, axis.0);
    Ok(match *axes {
        [x, y] => picture(&plane, [x, y].map(name)),
        _ => number_line(&plane, &name(axes[0])),
    })
}
