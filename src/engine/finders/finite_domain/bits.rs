//! Small non-negative numbers in bits, for the SAT core alone (Fuhs and others, "SAT solving for
//! termination analysis with polynomial interpretations").
//!
//! Where every variable is non-negative, a constraint compares two sums of non-negative terms,
//! and those are cheap as circuits. This suits matrix interpretations, whose models are small.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::{Model, Problem};
use crate::lower::{Circuit, Signal};
use crate::number::{Integer, Rational, Sign};
use crate::poly::{Monomial, Var};
use crate::real::{Constraint, Sample};
use crate::sat::{Answer, Core, NoTheory, Restarts};
use crate::theory::Context;

/// The bits of a variable and of a sum, attempt by attempt.
const WIDTHS: [(usize, usize); 5] = [(1, 3), (2, 4), (3, 6), (4, 8), (5, 12)];
const FALSE: Signal = Signal::Constant(false);

/// Lowest bit first.
type Number = Vec<Signal>;

struct Attempt {
    core: Core,
    variables: Vec<(Var, Number)>,
}

pub struct Bits {
    problem: Arc<Problem>,
    /// The place in [`WIDTHS`].
    stage: usize,
    attempt: Option<Attempt>,
}

struct Encoder {
    circuit: Circuit,
    monomials: FxHashMap<Monomial, Number>,
    variable_bits: usize,
    /// A result that needs more bits is forbidden.
    max_bits: usize,
}

impl Encoder {
    /// Adds up bits, given by their weights, with full and half adders.
    fn total(&mut self, mut columns: Vec<Vec<Signal>>) -> Number {
        let (mut sum, circuit) = (Vec::new(), &mut self.circuit);
        while let Some(column) = columns.get_mut(sum.len()) {
            let mut bits: std::collections::VecDeque<_> =
                column.drain(..).filter(|&bit| bit != FALSE).collect();
            if sum.len() >= self.max_bits {
                bits.drain(..).for_each(|bit| circuit.require(&[!bit]));
            }
            while bits.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| bits.pop_front().unwrap_or(FALSE));
                let differ = circuit.ite(a, !b, b);
                bits.push_back(circuit.ite(c, !differ, differ));
                columns.resize(columns.len().max(sum.len() + 2), Vec::new());
                columns[sum.len() + 1].push(if c == FALSE {
                    circuit.and(vec![a, b])
                } else {
                    circuit.ite(differ, c, a)
                });
            }
            sum.push(bits.pop_front().unwrap_or(FALSE));
        }
        sum.truncate(self.max_bits);
        sum
    }

    fn monomial(&mut self, monomial: &Monomial) -> Number {
        let (mut prefix, mut number) = (Monomial::one(), vec![!FALSE]);
        for var in monomial
            .powers()
            .iter()
            .flat_map(|&(var, n)| std::iter::repeat_n(Monomial::power(var, 1), n as usize))
        {
            prefix = prefix.mul(&var);
            let fresh = || {
                (0..self.variable_bits)
                    .map(|_| Signal::Lit(self.circuit.problem.atoms.fresh().lit(true)))
                    .collect()
            };
            let factor = self.monomials.entry(var).or_insert_with(fresh).clone();
            number = self.monomials.get(&prefix).cloned().unwrap_or_else(|| {
                let mut columns = vec![Vec::new(); number.len() + factor.len()];
                for (i, &a) in number.iter().enumerate() {
                    factor
                        .iter()
                        .enumerate()
                        .for_each(|(j, &b)| columns[i + j].push(self.circuit.and(vec![a, b])));
                }
                let product = self.total(columns);
                self.monomials.insert(prefix.clone(), product.clone());
                product
            });
        }
        number
    }

    /// The sum of the terms whose coefficients have this sign, without the sign.
    fn side(&mut self, constraint: &Constraint, sign: Sign) -> Number {
        let mut columns = Vec::new();
        for (monomial, coefficient) in
            constraint.poly.terms().iter().filter(|term| term.1.sign() == sign)
        {
            let (number, magnitude) = (self.monomial(monomial), coefficient.abs());
            for shift in
                (0..magnitude.bits()).filter(|&shift| (&magnitude >> shift).residue(2) == 1)
            {
                columns.resize(columns.len().max(shift + number.len()), Vec::new());
                number.iter().enumerate().for_each(|(at, &bit)| columns[shift + at].push(bit));
            }
        }
        self.total(columns)
    }

    fn holds(&mut self, constraint: &Constraint) -> Signal {
        let [left, right] =
            [Sign::Positive, Sign::Negative].map(|sign| self.side(constraint, sign));
        let [below, equal, above] =
            Sign::ALL.map(|sign| Signal::Constant(constraint.relation.holds(sign)));
        // A higher bit that differs overrules the lower ones.
        (0..left.len().max(right.len())).fold(equal, |lower, at| {
            let [a, b] = [&left, &right].map(|number| number.get(at).copied().unwrap_or(FALSE));
            let (if_set, if_clear) =
                (self.circuit.ite(b, lower, above), self.circuit.ite(b, below, lower));
            self.circuit.ite(a, if_set, if_clear)
        })
    }
}

impl Bits {
    pub fn new(problem: Arc<Problem>) -> Bits {
        Bits { problem, stage: 0, attempt: None }
    }

    fn encode(
        &self,
        (variable_bits, max_bits): (usize, usize),
        budget: &Budget,
    ) -> Limited<Attempt> {
        let mut blank = Problem::default();
        (0..self.problem.atoms.count()).for_each(|_| _ = blank.atoms.fresh());
        let mut encoder = Encoder {
            circuit: Circuit::new(blank),
            monomials: FxHashMap::default(),
            variable_bits,
            max_bits,
        };
        for (lit, constraint) in self.problem.used_literals() {
            budget.spend(20 * max_bits * constraint.poly.terms().len())?;
            let holds = encoder.holds(&constraint);
            encoder.circuit.require(&[Signal::Lit(!lit), holds]);
        }
        let encoded = encoder.circuit.into_clauses(budget)?;
        let mut core = Core::new(encoded.atoms.count(), Restarts::Alternating);
        encoded
            .clauses
            .into_iter()
            .chain(self.problem.clauses.iter().cloned())
            .for_each(|clause| core.add_clause(clause));
        let variables = encoder.monomials.into_iter().filter(|entry| entry.0.total_degree() == 1);
        Ok(Attempt {
            core,
            variables: variables
                .map(|(monomial, number)| (monomial.powers()[0].0, number))
                .collect(),
        })
    }
}

impl Engine for Bits {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        while let Some(&widths) = WIDTHS.get(self.stage) {
            cx.stats.max("finite-domain.bits", widths.0 as u64);
            let attempt = match self.attempt.take() {
                Some(attempt) => attempt,
                None => self.encode(widths, budget)?,
            };
            let Attempt { core, variables } = self.attempt.insert(attempt);
            if core.solve(&self.problem.assumptions, &mut NoTheory, budget)? == Answer::Sat {
                let mut reals = Sample::default();
                for (var, number) in variables {
                    let is_set = |bit: &Signal| matches!(*bit, Signal::Lit(lit) if core.value(lit) == Some(true));
                    let value = number
                        .iter()
                        .rev()
                        .fold(0u32, |value, bit| 2 * value + u32::from(is_set(bit)));
                    reals.set(*var, Rational::from(Integer::from(value)));
                }
                return Ok(Outcome::Sat(Model { reals, booleans: core.model() }));
            }
            (self.stage, self.attempt) = (self.stage + 1, None);
        }
        Ok(Outcome::GaveUp)
    }
}
