//! Quotients and roots. Each is a fresh real, which clauses define wherever the function has a
//! value of its own. Elsewhere the value is free, but must depend on the argument alone.

use super::circuit::Signal;
use super::expand::Scaled;
use super::{Encoder, Encoding};
use crate::budget::{Budget, Limited};
use crate::formula::Model;
use crate::number::{Decided, Integer, Rational, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::{Real, Why};
use crate::real::{Algebraic, Constraint};
use crate::term::{Assignment, Op, Partial, Sort};

/// `value` is the function of `argument`, which is the dividend or the radicand.
pub struct Application {
    function: Partial,
    argument: Scaled,
    /// Where `value` is free: the divisor is zero, or the radicand negative.
    is_free: Decided<Constraint>,
    value: Var,
}

impl Application {
    /// The clause that gives equal free applications equal values.
    fn congruence(&self, other: &Application) -> [Decided<Constraint>; 4] {
        debug_assert_eq!(self.function, other.function);
        let is_defined = |application: &Application| match &application.is_free {
            Decided::Always => Decided::Never,
            Decided::Never => Decided::Always,
            Decided::When(constraint) => Decided::When(constraint.negated()),
        };
        [
            is_defined(self),
            is_defined(other),
            Constraint::new(self.argument.difference(&other.argument), Relation::Ne),
            Constraint::new(Poly::var(self.value) - Poly::var(other.value), Relation::Eq),
        ]
    }
}

impl Encoding {
    /// Whether the clauses leave some quotient or root freer than a function would be.
    pub fn may_grow(&self) -> bool {
        !self.applications.is_empty()
    }

    /// The model as values for the terms, unless it gives a function two values at one argument.
    /// The clauses that forbid this are quadratic in number, so they are added only then, and
    /// `None` is returned.
    pub fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        let Model { reals, booleans } = model;
        let mut chosen = Vec::<(&Application, Algebraic, Algebraic)>::new();
        let clauses = self.problem.clauses.len();
        'applications: for application in &self.applications {
            match &application.is_free {
                Decided::Always => {}
                Decided::When(constraint) if constraint.holds_at(&reals, budget)? => {}
                Decided::When(_) | Decided::Never => continue,
            }
            let Scaled { poly, denominator } = &application.argument;
            let argument = reals.quotient(poly, &Poly::constant(denominator.clone()), budget)?;
            let value = reals.get(application.value).cloned().unwrap_or(Algebraic::ZERO);
            for (earlier, its_argument, its_value) in &chosen {
                if earlier.function == application.function
                    && its_argument.compare(&argument, budget)?.is_eq()
                {
                    if its_value.compare(&value, budget)?.is_ne() {
                        let clause = earlier.congruence(application);
                        if let Some(proof) = &self.problem.proof
                            && let Some(literals) = proof.disjunction(&clause)
                        {
                            proof
                                .state(literals, Why::Congruence(earlier.value, application.value));
                        }
                        self.problem.add_clause(clause);
                    }
                    continue 'applications;
                }
            }
            chosen.push((application, argument, value));
        }
        let mut assignment = Assignment { reals, booleans, ..Assignment::default() };
        for (application, argument, value) in chosen {
            assignment.choose(application.function, argument, value);
        }
        Ok((self.problem.clauses.len() == clauses).then_some(assignment))
    }
}

impl Encoder<'_> {
    pub(super) fn quotient(&mut self, dividend: Scaled, divisor: Scaled) -> Limited<Scaled> {
        if divisor.poly.is_constant() && !divisor.poly.is_zero() {
            let inverse = Rational::new(divisor.denominator, divisor.poly.constant_term());
            return self.product(dividend, Scaled::constant(&inverse));
        }
        let value = self.fresh(|_| Real::Quotient(dividend.fraction(), divisor.fraction()));
        let is_zero = self.circuit.compare(divisor.poly.clone(), Relation::Eq);
        let product = self.product(Scaled::var(value), divisor.clone())?;
        self.define(is_zero, product.difference(&dividend), Relation::Eq);
        self.applications.push(Application {
            function: Partial::Division,
            argument: dividend,
            is_free: Constraint::new(divisor.poly, Relation::Eq),
            value,
        });
        Ok(Scaled::var(value))
    }

    pub(super) fn nth_root(&mut self, radicand: Scaled, degree: u32) -> Scaled {
        let value = self.fresh(|_| Real::Radical(degree, radicand.fraction()));
        let power = Poly::term(Monomial::power(value, degree), Integer::ONE);
        let equation = Scaled { poly: power, denominator: Integer::ONE }.difference(&radicand);
        if degree % 2 == 1 {
            self.define(Signal::Constant(false), equation, Relation::Eq);
            return Scaled::var(value);
        }
        let is_negative = self.circuit.compare(radicand.poly.clone(), Relation::Lt);
        self.define(is_negative, equation, Relation::Eq);
        self.define(is_negative, Poly::var(value), Relation::Ge);
        self.applications.push(Application {
            function: Partial::Root(degree),
            is_free: Constraint::new(radicand.poly.clone(), Relation::Lt),
            argument: radicand,
            value,
        });
        Scaled::var(value)
    }

    /// By place: whether the subterm's value is the same whatever the even roots of negative numbers
    /// are, by Kleene's logic. So a root in a branch that is not taken does not count.
    pub(super) fn determined(&mut self) -> Limited<Vec<Signal>> {
        let mut all = Vec::<Signal>::new();
        for place in 0..self.subterms.order.len() {
            let node = self.terms.node(self.subterms.order[place]);
            self.budget.spend(10 + 4 * node.args.len())?;
            let mut args =
                Vec::from_iter(node.args.iter().map(|&arg| all[self.subterms.place(arg)]));
            match node.op {
                Op::NthRoot(degree) if degree.is_multiple_of(2) => {
                    let radicand = self.scaled(node.args[0]).poly.clone();
                    args.push(self.circuit.compare(radicand, Relation::Ge));
                }
                _ if args.iter().all(|&arg| arg == Signal::Constant(true)) => {}
                Op::Ite => {
                    let taken = self.circuit.ite(self.signal(node.args[0]), args[1], args[2]);
                    args = vec![args[0], taken];
                }
                // Either all arguments are determined, or one is that settles the matter.
                Op::And | Op::Or => {
                    let mut failures = vec![!self.circuit.and(args.clone())];
                    for (&arg, is_determined) in node.args.iter().zip(args) {
                        debug_assert_eq!(self.terms.sort(arg), Sort::Bool);
                        let value = self.signal(arg);
                        let settles = if node.op == Op::Or { value } else { !value };
                        failures.push(!self.circuit.and(vec![is_determined, settles]));
                    }
                    args = vec![!self.circuit.and(failures)];
                }
                _ => {}
            }
            all.push(self.circuit.and(args));
        }
        Ok(all)
    }
}
