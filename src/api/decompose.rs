//! The cylindrical algebraic decomposition for a formula's polynomials.

use super::arena::Label;
use super::{Bool, Error, Limits, Methods};
use crate::analysis::decomposition::{self, Input, picture};
use crate::extension::Encoding;
use crate::poly::Var;
use crate::real::projection::Options;
use crate::settings::VarOrder;
use crate::term::{Op, Sort};

/// The result of [`decompose`]. Its lists go by dimension, from the line upwards.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    /// One whose name starts with `@` stands for a quotient, an `ite` or the like.
    pub variables: Vec<String>,
    /// For each variable, the polynomials that have it as their last, in infix notation.
    pub polynomials: Vec<Vec<String>>,
    /// The number of cells in the space of the variables up to each.
    pub cells: Vec<u64>,
    /// With two variables: a picture of the cells, and of those in which the formula holds.
    pub svg: Option<String>,
}

/// Projects all the polynomials of a formula and lifts over every cell, as `realsat cad` does.
/// Of the methods, `projection`, `squarefree` and `var-order` apply.
pub fn decompose(
    formula: &Bool,
    methods: &Methods,
    limits: &Limits,
) -> Result<Decomposition, Error> {
    let (arena, settings, budget) = (&formula.0.arena, &methods.settings, &limits.start());
    let (mut store, roots, _) = arena.copy(&[arena.term(&formula.0)?]);
    if store.terms.has_quantifier() {
        return Err(Error::Invalid("a formula with a quantifier cannot be decomposed".into()));
    }
    let encoding = Encoding::new(&store.terms, &roots, &[], budget);
    let Encoding { problem, relaxed, .. } = Error::unless_finished(encoding, budget)?;
    if relaxed {
        return Err(Error::Invalid("a term is too large to expand".into()));
    }
    let names = Vec::from_iter((0..store.terms.variable_count(Sort::Real) as u32).map(|number| {
        let variable = store.terms.apply(Op::Variable(Sort::Real, number), &[]);
        let (Label::Name(name) | Label::Hint(name)) = store.label(variable).expect("a variable");
        name
    }));
    let name = |var: Var| names.get(var.index()).map_or(format!("@{}", var.0), |n| n.to_string());
    let input = Input::new(&problem, settings.var_order.unwrap_or(VarOrder::Brown));
    let project = || decomposition::Decomposition::new(&input, Options::new(settings), budget);
    let result = project().and_then(|mut projected| {
        let levels = projected.levels().into_iter().rev();
        let is_variable = |word: &str| names.iter().any(|name| **name == *word);
        let spelled = |var| crate::typed::spell(&name(var), is_variable);
        let infix =
            |level: decomposition::Level| level.polys.iter().map(|p| p.to_infix(spelled)).collect();
        Ok(Decomposition {
            variables: input.order.iter().copied().map(name).collect(),
            polynomials: levels.map(infix).collect(),
            cells: projected.census(budget)?.cells,
            svg: match input.order[..] {
                [x, y] => Some(picture(&project()?.plane(&problem, budget)?, [x, y].map(name))),
                _ => None,
            },
        })
    });
    Error::unless_finished(result, budget)
}
