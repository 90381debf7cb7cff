//! Bit-blasting: small numbers in bits, for the SAT core alone (Fuhs and others, "SAT solving for
//! termination analysis with polynomial interpretations").
//!
//! Each variable is an offset plus a non-negative number. A constraint then compares two sums of
//! non-negative terms, and those are cheap as circuits.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::{Model, Problem};
use crate::lower::{Circuit, Signal};
use crate::number::{Integer, Range, Rational, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::{Constraint, Sample};
use crate::sat::{Answer, Core, NoTheory, Restarts};
use crate::theory::Context;

/// The bits of a variable and of a sum, attempt by attempt.
const WIDTHS: [(usize, usize); 5] = [(1, 3), (2, 4), (3, 6), (4, 8), (5, 12)];
/// The bits of a variable where there are integers. Their constants may be long, so sums have no limit.
const INTEGER_WIDTHS: [usize; 11] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 34, 66];
const FALSE: Signal = Signal::Constant(false);

/// Lowest bit first.
type Number = Vec<Signal>;

struct Attempt {
    core: Core,
    /// Each with its offset.
    variables: Vec<(Var, Integer, Number)>,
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
    /// The offset and the bits of each variable.
    windows: FxHashMap<Var, (Integer, usize)>,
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
            let bits = self.windows[&var.powers()[0].0].1;
            let fresh = || {
                (0..bits)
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
    fn side(&mut self, poly: &Poly, sign: Sign) -> Number {
        let mut columns = Vec::new();
        for (monomial, coefficient) in poly.terms().iter().filter(|term| term.1.sign() == sign) {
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

    fn holds(&mut self, constraint: &Constraint, budget: &Budget) -> Limited<Signal> {
        let mut poly = Poly::clone(&constraint.poly);
        for var in constraint.poly.variables() {
            let offset = &self.windows[&var].0;
            if !offset.is_zero() {
                poly = poly.substitute(
                    var,
                    &(Poly::var(var) + Poly::constant(offset.clone())),
                    budget,
                )?;
            }
        }
        let [left, right] = [Sign::Positive, Sign::Negative].map(|sign| self.side(&poly, sign));
        let [below, equal, above] =
            Sign::ALL.map(|sign| Signal::Constant(constraint.relation.holds(sign)));
        // A higher bit that differs overrules the lower ones.
        Ok((0..left.len().max(right.len())).fold(equal, |lower, at| {
            let [a, b] = [&left, &right].map(|number| number.get(at).copied().unwrap_or(FALSE));
            let (if_set, if_clear) =
                (self.circuit.ite(b, lower, above), self.circuit.ite(b, below, lower));
            self.circuit.ite(a, if_set, if_clear)
        }))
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
        let bounds = self.problem.stated_bounds().unwrap_or_default();
        let window = |var| match self.problem.integers.is_empty() {
            true => (var, (Integer::ZERO, variable_bits)),
            false => (var, window(bounds.get(var), variable_bits)),
        };
        let mut encoder = Encoder {
            circuit: Circuit::new(blank),
            monomials: FxHashMap::default(),
            windows: self.problem.used_reals().into_iter().map(window).collect(),
            max_bits,
        };
        for (lit, constraint) in self.problem.used_literals() {
            let gates = encoder.circuit.problem.atoms.count();
            let holds = encoder.holds(&constraint, budget)?;
            budget.spend(
                10 * (encoder.circuit.problem.atoms.count() - gates)
                    + 20 * constraint.poly.terms().len(),
            )?;
            encoder.circuit.require(&[Signal::Lit(!lit), holds]);
        }
        let encoded = encoder.circuit.into_clauses(budget)?;
        let mut core = Core::new(encoded.atoms.count(), Restarts::Alternating);
        encoded
            .clauses
            .into_iter()
            .chain(self.problem.clauses.iter().cloned())
            .for_each(|clause| core.add_clause(clause));
        let variables = encoder.windows.into_iter().map(|(var, (offset, _))| {
            (var, offset, encoder.monomials.remove(&Monomial::power(var, 1)).unwrap_or_default())
        });
        Ok(Attempt { core, variables: variables.collect() })
    }

    fn widths(&self) -> Option<(usize, usize)> {
        match self.problem.integers.is_empty() {
            true => WIDTHS.get(self.stage).copied(),
            false => INTEGER_WIDTHS.get(self.stage).map(|&bits| (bits, usize::MAX)),
        }
    }
}

/// The offset and the bits of the integers in a range that are nearest to 0.
fn window(range: &Range, bits: usize) -> (Integer, usize) {
    let low = range.low.as_ref().map(|end| end.value.ceil());
    let high = range.high.as_ref().map(|end| end.value.floor());
    let bits =
        low.as_ref().zip(high.as_ref()).map_or(bits, |(low, high)| bits.min((high - low).bits()));
    let count = Integer::from(2).pow(bits as u32);
    let centred = Integer::ONE - (&count >> 1).max(Integer::ONE);
    let below_high =
        high.into_iter().fold(centred, |offset, high| offset.min(high - &count + Integer::ONE));
    (low.into_iter().fold(below_high, Ord::max), bits)
}

impl Engine for Bits {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        while let Some(widths) = self.widths() {
            cx.stats.max("finite-domain.bits", widths.0 as u64);
            let attempt = match self.attempt.take() {
                Some(attempt) => attempt,
                None => self.encode(widths, budget)?,
            };
            let Attempt { core, variables } = self.attempt.insert(attempt);
            if core.solve(&self.problem.assumptions, &mut NoTheory, budget)? == Answer::Sat {
                let mut reals = Sample::default();
                for (var, offset, number) in variables {
                    let is_set = |bit: &Signal| matches!(*bit, Signal::Lit(lit) if core.value(lit) == Some(true));
                    let value = number.iter().rev().fold(Integer::ZERO, |value, bit| {
                        &value + &value + Integer::from(u32::from(is_set(bit)))
                    });
                    reals.set(*var, Rational::from(value + &*offset));
                }
                return Ok(Outcome::Sat(Model { reals, booleans: core.model() }));
            }
            (self.stage, self.attempt) = (self.stage + 1, None);
        }
        Ok(Outcome::GaveUp)
    }
}
