//! Divides the clauses by their equations, however much they grow. That clears denominators, puts
//! definitions in, and lowers the powers of algebraic numbers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::divisor::{Divisor, Scope};
use super::{Elimination, Step, Undo};
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::number::{Decided, Relation};
use crate::poly::Poly;
use crate::proof::{Product, Why};
use crate::real::Constraint;
use crate::real::contract::Ranges;

/// The most work of one division, and the most terms of a remainder.
const MAX_TICKS: u64 = 3_000_000;
const MAX_TERMS: usize = 4_000;
/// A denominator of unknown sign doubles the clauses that have its quotient, up to this count.
const MAX_CLAUSES: usize = 500;

/// `leading^power · poly = quotient · equation + remainder`
struct Division {
    dividend: Constraint,
    power: u32,
    quotient: Arc<Poly>,
    remainder: Arc<Poly>,
}

impl Division {
    /// Whether what the literal says of the remainder depends on the sign of the leading coefficient.
    fn needs_sign(&self) -> bool {
        self.power % 2 == 1 && self.dividend.relation.flipped() != self.dividend.relation
    }
}

type Divisions = FxHashMap<Lit, Division>;

impl Elimination {
    /// After an interruption, the next call goes on.
    pub fn eliminate(&mut self, scope: Scope, budget: &Budget) -> Limited<()> {
        if self.undos.is_empty() {
            self.simplify(budget)?;
        }
        loop {
            budget.spend(10 * self.problem.size())?;
            let ranges = self.bounds();
            if self.is_refuted() {
                return Ok(());
            }
            match self.best_divisor(scope, &ranges, budget)? {
                Some(divisor) => {
                    self.divide(&divisor, &ranges, budget)?;
                    self.tried.insert((divisor.equation, divisor.var));
                }
                None if self.is_simplified => return Ok(()),
                None => self.simplify(budget)?,
            }
        }
    }

    /// It changes nothing if it is interrupted, or if the result would be too large.
    fn divide(&mut self, divisor: &Divisor, ranges: &Ranges, budget: &Budget) -> Limited<()> {
        let known = self.known_relation(&divisor.leading, ranges, budget)?;
        let is_signed = matches!(known, Some(Relation::Gt | Relation::Lt));
        let is_quotient = divisor.clause.len() == 2;
        if (known.is_none() && !is_quotient)
            || (!is_signed && self.problem.clauses.len() > MAX_CLAUSES)
        {
            return Ok(());
        }
        let Some(Some(divisions)) =
            budget.attempt(MAX_TICKS, || self.divisions(divisor, budget))?
        else {
            return Ok(());
        };
        let equation = self.problem.atoms.literal(divisor.equation.clone());
        let mut escape = Vec::from_iter(divisor.clause.iter().copied().filter(|&l| l != equation));
        let mut premises = vec![self.cite(&divisor.clause)];
        if let [lit] = escape[..] {
            let zero = self.problem.atoms.constraint(lit).expect("an equation");
            if self.encloses(ranges, &zero.negated(), budget)?
                || self.proves(&zero.negated(), budget)?
            {
                premises.push(self.cite(&[!lit]));
                escape.clear();
            }
        }

        let old = std::mem::take(&mut self.problem.clauses);
        for clause in old.into_iter().filter(|clause| *clause != divisor.clause) {
            let mut divided = clause.iter().filter_map(|lit| divisions.get(lit)).peekable();
            if divided.peek().is_none() {
                self.problem.clauses.push(clause);
                continue;
            }
            let cases = match known {
                Some(relation) if is_signed => vec![relation],
                _ if divided.any(Division::needs_sign) => vec![Relation::Lt, Relation::Gt],
                _ => vec![Relation::Ne],
            };
            for case in cases {
                let (mut guard, mut steps) = (escape.clone(), premises.clone());
                if let Decided::When(case) = Constraint::new(divisor.leading.clone(), case) {
                    let lit = self.problem.atoms.literal(case);
                    match is_signed {
                        true => steps.push(self.cite(&[lit])),
                        false => guard.push(!lit),
                    }
                }
                self.add_image(&clause, guard, steps, divisor, case, &divisions);
            }
        }
        if let Some(Decided::When(unit)) =
            known.map(|r| Constraint::new(divisor.leading.clone(), r))
            && !is_signed
        {
            self.add_unit(unit);
        }
        if divisor.equation.poly.degree(divisor.var) == 1 {
            self.undos.push(Undo::Solve(divisor.var, divisor.equation.poly.clone()));
        } else {
            self.problem.clauses.push(divisor.clause.clone());
            self.lowered.insert(divisor.var);
        }
        self.has_divided |= divisions.keys().any(|&lit| lit != equation);
        self.is_simplified = false;
        Ok(())
    }

    /// `None` if they are too large.
    fn divisions(&self, divisor: &Divisor, budget: &Budget) -> Limited<Option<Divisions>> {
        let Divisor { equation, var, leading, .. } = divisor;
        let (degree, mut all) = (equation.poly.degree(*var), Divisions::default());
        for (lit, dividend) in self.problem.used_literals() {
            let Some(excess) = dividend.poly.degree(*var).checked_sub(degree) else { continue };
            let remainder = dividend.poly.pseudo_remainder(&equation.poly, *var, budget)?;
            if remainder.terms().len() > MAX_TERMS {
                return Ok(None);
            }
            let multiple = leading.pow(excess + 1, budget)?.mul(&dividend.poly, budget)?;
            let quotient = Arc::new((multiple - &remainder).div(&equation.poly, budget)?);
            let remainder = Arc::new(remainder);
            all.insert(lit, Division { dividend, power: excess + 1, quotient, remainder });
        }
        Ok(Some(all))
    }

    /// Adds `guard ∨ clause`, with remainders for its dividends. Where the guard is false, the steps
    /// give the equation and `leading case 0`.
    fn add_image(
        &mut self,
        clause: &[Lit],
        guard: Vec<Lit>,
        mut steps: Vec<Step>,
        divisor: &Divisor,
        case: Relation,
        divisions: &Divisions,
    ) {
        let mut image = guard;
        for lit in clause {
            let Some(division) = divisions.get(lit) else {
                image.push(*lit);
                continue;
            };
            let Division { dividend, power, quotient, remainder } = division;
            let is_flipped = case == Relation::Lt && division.needs_sign();
            let relation = if is_flipped { dividend.relation.flipped() } else { dividend.relation };
            let mut denied = vec![dividend.clone(), divisor.equation.clone()];
            denied.extend(Constraint::new(divisor.leading.clone(), case).satisfied());
            match Constraint::new(Poly::clone(remainder), relation) {
                Decided::Always => return,
                Decided::Never => {}
                Decided::When(rest) => {
                    denied.push(rest.negated());
                    image.push(self.problem.atoms.literal(rest));
                }
            }
            let product = |sign: i32, powers| Product { coefficient: sign.into(), powers };
            steps.push(self.deny(&denied, || {
                let leading = Arc::new(divisor.leading.clone());
                Why::Identity(vec![
                    product(1, vec![(leading, *power), (dividend.poly.clone(), 1)]),
                    product(-1, vec![(quotient.clone(), 1), (divisor.equation.poly.clone(), 1)]),
                    product(-1, vec![(remainder.clone(), 1)]),
                ])
            }));
        }
        image.sort_unstable();
        image.dedup();
        if !image.windows(2).any(|pair| pair[0] == !pair[1]) {
            steps.push(self.cite(clause));
            self.add(image, steps);
        }
    }
}
