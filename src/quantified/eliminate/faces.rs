//! A universal quantifier over a box, as a conjunction of simpler conditions.
//!
//! On a compact box, a polynomial takes its least value at a critical point of some face. So one
//! inequality holds on the box if it holds at the vertices and at the local minima of the edges,
//! the facets and the interior. Monotonicity or convexity often makes all but the first redundant,
//! which a search with no quantifier can show. Any other formula gets the vertices, and stays.

use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::quantified::formula::{Formula, Formulas, View};
use crate::real::Constraint;
use crate::sort::StableSort;

/// The most dimensions of a box. It has 3ⁿ faces.
const MAX_DIMENSION: usize = 4;

/// A bound variable, with the closed bounds on it. They may depend on free variables.
struct Side {
    var: Var,
    ends: [Constraint; 2],
}

impl Side {
    fn new(var: Var, bound: &[Var], atoms: &[Constraint]) -> Option<Side> {
        let end = |beyond: Sign| {
            atoms.iter().find(|Constraint { poly, relation }| {
                let slope = poly.leading_coefficient(var);
                matches!(relation, Relation::Le | Relation::Ge)
                    && poly.degree(var) == 1
                    && slope.is_constant()
                    && !relation.holds(beyond * slope.leading_sign())
                    && bound.iter().all(|&other| other == var || !poly.contains(other))
            })
        };
        Some(Side { var, ends: [end(Sign::Negative)?.clone(), end(Sign::Positive)?.clone()] })
    }

    /// The formula with the variable at one of its ends.
    fn at(
        &self,
        end: usize,
        formula: Formula,
        formulas: &mut Formulas,
        budget: &Budget,
    ) -> Limited<Formula> {
        let bound = &self.ends[end].poly;
        let (slope, offset) = (bound.leading_coefficient(self.var), bound.reductum(self.var));
        let (numerator, denominator) = if slope.leading_sign() == Sign::Positive {
            (-offset, slope)
        } else {
            (offset, -slope)
        };
        formulas.replace(formula, &[self.var], budget, |formulas, atom| {
            let poly = atom.poly.substitute_fraction(self.var, &numerator, &denominator, budget)?;
            Ok(formulas.compare(poly, atom.relation))
        })
    }
}

/// Formulas whose conjunction is equivalent to this one, those of the lowest faces first. `None`
/// unless a conjunct quantifies over a box.
pub fn pieces(
    formula: Formula,
    formulas: &mut Formulas,
    budget: &Budget,
) -> Limited<Option<Vec<Formula>>> {
    let (mut pieces, mut has_box) = (Vec::new(), false);
    for part in formulas.conjuncts(formula) {
        let own = match formulas.view(part) {
            View::Forall(vars, body) => faces(&vars, !body, formulas, budget)?,
            _ => None,
        };
        has_box |= own.is_some();
        pieces.extend(own.unwrap_or(vec![part]));
    }
    let (quantified, ground): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|&f| formulas.is_quantified(f));
    let mut pieces = [vec![formulas.and(ground)], quantified].concat();
    pieces.stable_sort_by_cached_key(|&piece| formulas.bound_variables(piece));
    Ok(has_box.then_some(pieces))
}

/// The pieces of `∀ vars. ¬violation`.
fn faces(
    vars: &[Var],
    violation: Formula,
    formulas: &mut Formulas,
    budget: &Budget,
) -> Limited<Option<Vec<Formula>>> {
    let mut rest = formulas.conjuncts(violation);
    let atoms = Vec::from_iter(rest.iter().filter_map(|&part| formulas.as_atom(part)));
    budget.spend(20 * vars.len() * atoms.len())?;
    let sides = Vec::from_iter(
        vars.iter().filter_map(|&var| Side::new(var, vars, &atoms)).take(MAX_DIMENSION),
    );
    if sides.is_empty() {
        return Ok(None);
    }
    let bounds = formulas.all(sides.iter().flat_map(|side| side.ends.clone()));
    rest.retain(|part| !formulas.conjuncts(bounds).contains(part));
    let is_inner = |part: &mut Formula| vars.iter().any(|&var| formulas.mentions(*part, var));
    let inner = Vec::from_iter(rest.extract_if(.., is_inner));
    let (inner, domain) = (formulas.and(inner), formulas.and(rest.into_iter().chain([bounds])));
    // An equation holds at a vertex for hardly any values of the free variables.
    let has_equation = |&case: &Formula| {
        let mut atoms = formulas.conjuncts(case).into_iter().filter_map(|p| formulas.as_atom(p));
        atoms.any(|atom| atom.relation == Relation::Eq)
    };
    if formulas.disjuncts(inner).iter().all(has_equation) {
        return Ok(None);
    }
    let mut pieces = Vec::new();
    for case in formulas.disjuncts(inner) {
        let is_inequality = |atom: &Constraint| atom.relation != atom.relation.flipped();
        let inequality =
            formulas.as_atom(case).filter(is_inequality).filter(|_| sides.len() == vars.len());
        let whole = formulas.and([domain, case]);
        // Each side is at its lower end, at its upper end, or open.
        let choices = if inequality.is_some() { 3usize } else { 2 };
        for face in 0..choices.pow(sides.len() as u32) {
            let place = |index: usize| face / choices.pow(index as u32) % choices;
            let mut parts = vec![whole];
            for (_, side) in sides.iter().enumerate().filter(|entry| place(entry.0) == 2) {
                parts.extend(inequality.iter().map(|atom| extremum(atom, side, formulas)));
            }
            let mut image = formulas.and(parts);
            for (index, side) in sides.iter().enumerate().filter(|entry| place(entry.0) < 2) {
                image = side.at(place(index), image, formulas, budget)?;
            }
            pieces.push(!formulas.exists(vars, image));
        }
        pieces.extend(inequality.is_none().then(|| !formulas.exists(vars, whole)));
    }
    Ok(Some(pieces))
}

/// What holds between the ends of a side at a point where the inequality holds by the most.
fn extremum(inequality: &Constraint, side: &Side, formulas: &mut Formulas) -> Formula {
    let slope: Poly = inequality.poly.derivative(side.var);
    let bend = if inequality.relation.holds(Sign::Negative) { Relation::Ge } else { Relation::Le };
    let mut parts = vec![formulas.compare(slope.derivative(side.var), bend)];
    parts.push(formulas.compare(slope, Relation::Eq));
    parts
        .extend(side.ends.iter().map(|end| formulas.compare(Poly::clone(&end.poly), Relation::Ne)));
    formulas.and(parts)
}
