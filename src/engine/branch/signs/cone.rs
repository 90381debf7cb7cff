//! A simplicial cone, in which each polynomial is a form in non-negative linear generators.
//!
//! A cut compares two generators, and puts their difference for the greater. That is successive
//! difference substitution (Yang). It needs no upper bounds, and every rational point soon becomes a
//! corner, where a tight inequality only loses some coefficients.

use std::sync::Arc;

use nalgebra::DVector;

use super::Region;
use super::table::{Comparison, Table};
use crate::budget::{Budget, Limited};
use crate::engine::elimination::{Elimination, Scope};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::{Product, Why};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;

/// The most variables, and the most terms that all forms together can have.
const MAX_VARS: usize = 8;
const MAX_TERMS: f64 = 30_000.0;

#[derive(Clone)]
struct Generator {
    /// Of degree at most 1, in the problem's variables.
    poly: Arc<Poly>,
    /// To 0: `>` or `≥`. A variable without bounds has none until it is cut at 0.
    relation: Option<Relation>,
    /// The generator that was last subtracted from it. Comparing those with one parent sorts the
    /// generators as they were when none had any.
    parent: Option<usize>,
}

#[derive(Clone, Copy)]
enum Cut {
    /// Along the walls of symmetry, on which inequalities tend to be tight.
    Sorting,
    /// So that the cones shrink fast, as they must to part the zero sets of equations.
    Bisection,
}

/// In the forms, `Var(i)` is the generator at index `i`.
#[derive(Clone)]
pub struct Cone {
    generators: Vec<Generator>,
    /// The forms of the variables, and last that of 1, each times `scale`. The last has no
    /// negative coefficient.
    coordinates: Vec<Poly>,
    scale: Integer,
    /// By polynomial, times `scale` to its degree.
    forms: Vec<Poly>,
    /// By polynomial: the least and the greatest sign that it may have.
    signs: Vec<[Sign; 2]>,
    cut: Cut,
}

/// Picks the first independent candidates, and expresses the variables and 1 in them (Gauss–Jordan).
fn basis(vars: &[Var], candidates: &[Generator]) -> (Vec<Generator>, Vec<Vec<Rational>>) {
    let size = vars.len() + 1;
    // Each row is a linear polynomial, then the same in generators. It comes with its pivot.
    let (mut picked, mut rows) = (Vec::new(), Vec::<(usize, Vec<Rational>)>::new());
    let subtract = |row: &mut Vec<Rational>, pivot: usize, other: &[Rational]| {
        let factor = row[pivot].clone();
        row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= &(other * &factor));
    };
    for candidate in candidates {
        let slopes = vars.iter().map(|&var| candidate.poly.coefficient(var, 1).constant_term());
        let unit = (0..size).map(|at| Integer::from(u32::from(at == picked.len())));
        let entries = slopes.chain([candidate.poly.constant_term()]).chain(unit);
        let mut row = Vec::from_iter(entries.map(Rational::from));
        rows.iter().for_each(|(pivot, other)| subtract(&mut row, *pivot, other));
        let Some(pivot) = (0..size).find(|&at| !row[at].is_zero()) else { continue };
        let row = Vec::from_iter(row.iter().map(|entry| entry / &row[pivot]));
        rows.iter_mut().for_each(|(_, other)| subtract(other, pivot, &row));
        rows.push((pivot, row));
        picked.push(candidate.clone());
    }
    debug_assert_eq!(picked.len(), size, "the candidates span all");
    rows.stable_sort_by_key(|row| row.0);
    (picked, rows.into_iter().map(|row| row.1[size..].to_vec()).collect())
}

/// The linear units with the most variables first, then 1, then the variables themselves.
fn candidates(elimination: &Elimination, vars: &[Var]) -> Vec<Generator> {
    let generator = |poly, relation| Generator { poly: Arc::new(poly), relation, parent: None };
    let units = elimination.problem().units().map(|unit| unit.1);
    let linear =
        units.filter(|unit| unit.poly.is_linear()).filter_map(|unit| match unit.relation {
            Relation::Gt | Relation::Ge => {
                Some(generator(Poly::clone(&unit.poly), Some(unit.relation)))
            }
            Relation::Lt | Relation::Le => {
                Some(generator(-&*unit.poly, Some(unit.relation.flipped())))
            }
            Relation::Eq | Relation::Ne => None,
        });
    let mut all = Vec::from_iter(linear);
    all.stable_sort_by_cached_key(|one| {
        (std::cmp::Reverse(one.poly.variables().len()), one.poly.constant_term())
    });
    all.push(generator(Poly::one(), Some(Relation::Gt)));
    all.extend(vars.iter().map(|&var| generator(Poly::var(var), None)));
    all
}

fn wall(generator: &Generator) -> Option<Constraint> {
    Constraint::new(Poly::clone(&generator.poly), generator.relation?).satisfied()
}

/// The value where every generator is 1.
fn at_centre(form: &Poly) -> Integer {
    form.terms().iter().fold(Integer::ZERO, |sum, term| sum + &term.1)
}

impl Cone {
    /// The form of a polynomial, by Horner's rule on its homogenisation.
    fn form(&self, poly: &Poly, table: &Table, budget: &Budget) -> Limited<Poly> {
        let (size, degree) = (self.generators.len(), poly.total_degree());
        // The coordinates are numbered after the generators.
        let renamed = poly.rename(|var| Var::new(size + table.axis(var)));
        let padded = renamed.into_terms().into_iter().map(|(monomial, c)| {
            let padding = Monomial::power(Var::new(2 * size - 1), degree - monomial.total_degree());
            (monomial.mul(&padding), c)
        });
        let put = |form: Poly, (at, value)| form.substitute(Var::new(size + at), value, budget);
        self.coordinates.iter().enumerate().try_fold(Poly::from_terms(padded), put)
    }

    /// As the checker finds them: term by term.
    fn signs_of(&self, form: &Poly) -> [Sign; 2] {
        let (mut least, mut greatest, mut is_strict) = (Sign::Zero, Sign::Zero, false);
        for (monomial, c) in form.terms() {
            let mut factors = monomial
                .powers()
                .iter()
                .map(|&(var, n)| (self.generators[var.index()].relation, n));
            if factors.clone().any(|(relation, n)| relation.is_none() && n % 2 == 1) {
                return [Sign::Negative, Sign::Positive];
            }
            is_strict |= factors.all(|(relation, _)| relation == Some(Relation::Gt));
            (least, greatest) = (least.min(c.sign()), greatest.max(c.sign()));
        }
        match (least, greatest) {
            (Sign::Zero, only) | (only, Sign::Zero) if is_strict => [only; 2],
            _ => [least, greatest],
        }
    }

    /// The part in which `generator` is not negative. It takes the given index, and the one that
    /// was there is the fraction `old`.
    fn with(
        &self,
        at: usize,
        generator: Generator,
        old: (Poly, &Integer),
        budget: &Budget,
    ) -> Limited<Cone> {
        let (var, denominator) = (Var::new(at), Poly::constant(old.1.clone()));
        let put = |form: &Poly| {
            let image = form.substitute_fraction(var, &old.0, &denominator, budget)?;
            Ok(image.scale(&old.1.pow(form.total_degree() - form.degree(var))))
        };
        let mut part = Cone {
            generators: self.generators.clone(),
            coordinates: self.coordinates.iter().map(put).collect::<Limited<_>>()?,
            scale: &self.scale * old.1,
            forms: self.forms.iter().map(put).collect::<Limited<_>>()?,
            signs: Vec::new(),
            cut: self.cut,
        };
        part.generators[at] = generator;
        budget.spend(part.forms.iter().map(|form| 20 + 3 * form.terms().len()).sum())?;
        part.signs = part.forms.iter().map(|form| part.signs_of(form)).collect();
        Ok(part)
    }

    /// Compares two generators, each times a weight. If one is positive, each part keeps such a one.
    fn compare(&self, mut pair: [(usize, Integer); 2], budget: &Budget) -> Limited<[Cone; 2]> {
        pair.stable_sort_by_key(|one| self.generators[one.0].relation != Some(Relation::Gt));
        let above = |(at, weight): &(usize, Integer), (other, its): &(usize, Integer), relation| {
            let [own, lesser] = [*at, *other].map(|index| &self.generators[index].poly);
            let poly = Arc::new(own.scale(weight) - lesser.scale(its));
            let difference = Generator { poly, relation: Some(relation), parent: Some(*other) };
            let sum = Poly::var(Var::new(*at)) + Poly::var(Var::new(*other)).scale(its);
            self.with(*at, difference, (sum, weight), budget)
        };
        Ok([above(&pair[0], &pair[1], Relation::Gt)?, above(&pair[1], &pair[0], Relation::Ge)?])
    }

    /// Halves the widest angle between two edges, give or take a factor of two in their lengths.
    fn bisect(&self, pairs: &[[usize; 2]], budget: &Budget) -> Limited<[Cone; 2]> {
        budget.spend(40 * self.generators.len().pow(2))?;
        let edge = |at: usize| {
            let entry = |form: &Poly| form.coefficient(Var::new(at), 1).constant_term();
            let entries =
                self.coordinates.iter().map(|c| Rational::new(entry(c), self.scale.clone()));
            DVector::from_iterator(self.coordinates.len(), entries.map(|entry| entry.to_f64()))
        };
        let edges = Vec::from_iter((0..self.generators.len()).map(edge));
        let gap = |&&[i, j]: &&[usize; 2]| (edges[i].normalize() - edges[j].normalize()).norm();
        let &[i, j] = pairs.iter().max_by(|a, b| gap(a).total_cmp(&gap(b))).expect("a pair");
        let shift = (edges[i].norm() / edges[j].norm()).log2().round().clamp(-64.0, 64.0) as i32;
        let weight = |shift: i32| &Integer::ONE << shift.max(0) as usize;
        self.compare([(i, weight(shift)), (j, weight(-shift))], budget)
    }
}

impl Region for Cone {
    const STATISTIC: &str = "boxes.cones";

    fn root(elimination: &mut Elimination, budget: &Budget) -> Limited<Option<(Table, Cone)>> {
        elimination.eliminate(Scope::All, budget)?;
        let vars = elimination.problem().used_reals();
        let has_equation =
            elimination.problem().units().any(|unit| unit.1.relation == Relation::Eq);
        let cut = if has_equation { Cut::Bisection } else { Cut::Sorting };
        if vars.len() > MAX_VARS {
            return Ok(None);
        }
        let mut candidates = candidates(elimination, &vars);
        budget.spend(60 * candidates.len() * (1 + vars.len()).pow(2))?;
        let (mut generators, mut rows) = basis(&vars, &candidates);
        if rows[vars.len()].iter().any(|entry| entry.sign() == Sign::Negative) {
            candidates.stable_sort_by_key(|candidate| !candidate.poly.is_constant());
            (generators, rows) = basis(&vars, &candidates);
        }
        let walls = Vec::from_iter(generators.iter().filter_map(wall));
        let table = Table::new(elimination.problem(), |unit| walls.contains(unit));
        let terms = |poly: &Arc<Poly>| {
            let degree = f64::from(poly.total_degree());
            let is_form = poly.terms().iter().all(|t| t.0.total_degree() == poly.total_degree());
            let dimension = vars.len() - usize::from(is_form);
            (1..=dimension).map(|k| (degree + k as f64) / k as f64).product::<f64>()
        };
        if table.polys.iter().map(terms).sum::<f64>() > MAX_TERMS {
            return Ok(None);
        }
        let scale = rows.iter().flatten().fold(Integer::ONE, |all, c| all.lcm(c.denominator()));
        let coordinates = rows.iter().map(|row| {
            Poly::from_terms(row.iter().enumerate().map(|(at, c)| {
                (Monomial::power(Var::new(at), 1), c.numerator() * (&scale / c.denominator()))
            }))
        });
        let coordinates = coordinates.collect();
        let mut root =
            Cone { generators, coordinates, scale, forms: Vec::new(), signs: Vec::new(), cut };
        for poly in &table.polys {
            let form = root.form(poly, &table, budget)?;
            root.signs.push(root.signs_of(&form));
            root.forms.push(form);
        }
        Ok(Some((table, root)))
    }

    fn walls(&self, _: &Table) -> Vec<Constraint> {
        self.generators.iter().filter_map(wall).collect()
    }

    fn decides(&self, Comparison { index, relation }: Comparison) -> Option<bool> {
        relation.on_signs(self.signs[index])
    }

    fn reason(&self, table: &Table, index: usize) -> Why {
        let terms = self.forms[index].terms().iter().map(|(monomial, c)| {
            let power = |&(var, n): &(Var, u32)| (self.generators[var.index()].poly.clone(), n);
            Product {
                coefficient: c.clone(),
                powers: monomial.powers().iter().map(power).collect(),
            }
        });
        let poly = table.polys[index].clone();
        let coefficient = -self.scale.pow(poly.total_degree());
        Why::Identity(terms.chain([Product { coefficient, powers: vec![(poly, 1)] }]).collect())
    }

    fn sharpen(&mut self, _: &Table, _: &[usize], _: &Budget) -> Limited<bool> {
        Ok(false)
    }

    fn candidate(&self, table: &Table, budget: &Budget) -> Limited<Option<Sample>> {
        budget.spend(self.forms.iter().map(|form| 2 * form.terms().len()).sum())?;
        let signs = Vec::from_iter(self.forms.iter().map(|form| at_centre(form).sign()));
        Ok(table.admits(|c| c.relation.holds(signs[c.index])).then(|| {
            let (one, mut point) =
                (at_centre(&self.coordinates[table.vars.len()]), Sample::default());
            for (&var, form) in table.vars.iter().zip(&self.coordinates) {
                point.set(var, Rational::new(at_centre(form), one.clone()));
            }
            point
        }))
    }

    fn halves(&self, _: &Table, open: &[usize], budget: &Budget) -> Limited<Option<[Self; 2]>> {
        let occurs =
            |&at: &usize| open.iter().any(|&index| self.forms[index].contains(Var::new(at)));
        let used = Vec::from_iter((0..self.generators.len()).filter(occurs));
        if let Some(&at) = used.iter().find(|&&at| self.generators[at].relation.is_none()) {
            let side = |sign: i32, relation| {
                let poly = Arc::new(self.generators[at].poly.scale(&sign.into()));
                let generator = Generator { poly, relation: Some(relation), parent: None };
                let old = Poly::var(Var::new(at)).scale(&sign.into());
                self.with(at, generator, (old, &Integer::ONE), budget)
            };
            return Ok(Some([side(-1, Relation::Gt)?, side(1, Relation::Ge)?]));
        }
        let pairs = used.iter().flat_map(|&j| used.iter().map(move |&i| [i, j]));
        let pairs = Vec::from_iter(pairs.filter(|[i, j]| i < j));
        let Some(first) = pairs.first() else { return Ok(None) };
        let are_siblings =
            |&&[i, j]: &&[usize; 2]| self.generators[i].parent == self.generators[j].parent;
        Ok(Some(match (self.cut, pairs.iter().find(are_siblings)) {
            (Cut::Bisection, _) => self.bisect(&pairs, budget)?,
            (Cut::Sorting, Some(pair)) => {
                self.compare(pair.map(|at| (at, Integer::ONE)), budget)?
            }
            (Cut::Sorting, None) => {
                // They are sorted, so the next round begins.
                let mut fresh = self.clone();
                fresh.generators.iter_mut().for_each(|generator| generator.parent = None);
                fresh.compare(first.map(|at| (at, Integer::ONE)), budget)?
            }
        }))
    }
}
