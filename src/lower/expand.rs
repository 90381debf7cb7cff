//! Real terms as polynomials.

use super::circuit::Signal;
use super::{Encoder, Meaning};
use crate::budget::Limited;
use crate::formula::Tracer;
use crate::number::{Decided, Integer, Rational, Relation};
use crate::poly::{Poly, UPoly, Var};
use crate::proof::{Atom, Fraction, Real, Why};
use crate::real::cell::{Condition, Record, Root};
use crate::real::{Algebraic, Constraint, real_roots};
use crate::term::{Op, Term};

/// A product of sums with more pairs of terms than this has its factors named.
const MAX_PAIRS: usize = 50_000;
/// A sum of more terms than this is named before it goes into a further sum that is shared.
const MAX_COPIED_TERMS: usize = 400;
/// Once the encoder's room is used up, any larger operand is named, so that a long chain such as
/// Horner's scheme takes linear space.
const MAX_CROWDED_SIZE: usize = 16;
/// A product beyond these sizes becomes a free variable.
const MAX_DEGREE: u32 = 10_000;
const MAX_BITS: usize = 1 << 20;

/// `poly/denominator`, with a positive denominator.
#[derive(Clone, PartialEq)]
pub struct Scaled {
    pub poly: Poly,
    pub denominator: Integer,
}

impl Scaled {
    pub fn var(var: Var) -> Scaled {
        Scaled { poly: Poly::var(var), denominator: Integer::ONE }
    }

    pub fn constant(value: &Rational) -> Scaled {
        Scaled {
            poly: Poly::constant(value.numerator().clone()),
            denominator: value.denominator().clone(),
        }
    }

    /// A positive multiple of `self − other`.
    pub fn difference(&self, other: &Scaled) -> Poly {
        if self.denominator == other.denominator {
            return &self.poly - &other.poly;
        }
        self.poly.scale(&other.denominator) - other.poly.scale(&self.denominator)
    }

    pub fn fraction(&self) -> Fraction {
        Fraction { poly: self.poly.clone().into(), denominator: self.denominator.clone() }
    }

    pub fn bits(&self) -> usize {
        self.poly.coefficient_bits().max(self.denominator.bits())
    }

    /// Its terms, with long numbers counted as several.
    fn size(&self) -> usize {
        self.poly.terms().len() * (1 + self.bits() / 512)
    }

    pub fn cancelled(self) -> Scaled {
        let mut common = self.denominator.clone();
        for (_, coefficient) in self.poly.terms() {
            if common.is_one() {
                return self;
            }
            common = common.gcd(coefficient);
        }
        let terms = self.poly.into_terms().into_iter().map(|(monomial, c)| (monomial, c / &common));
        Scaled { poly: Poly::from_terms(terms), denominator: self.denominator / common }
    }
}

impl Encoder<'_> {
    pub(super) fn scaled(&self, term: Term) -> &Scaled {
        match &self.meanings[self.subterms.place(term)] {
            Meaning::Real(scaled) => scaled,
            _ => unreachable!("it is a real with a reader left"),
        }
    }

    pub(super) fn real(&mut self, term: Term) -> Limited<Scaled> {
        if self.room == Some(0) {
            for &arg in &self.terms.node(term).args {
                let place = self.subterms.place(arg);
                if let Meaning::Real(value) = &self.meanings[place]
                    && value.size() > MAX_CROWDED_SIZE
                {
                    self.meanings[place] = Meaning::Real(self.name(&value.clone()).into());
                }
            }
        }
        let value = self.expanded(term)?;
        self.room = self
            .room
            .map(|room| room.saturating_sub(value.size().saturating_sub(MAX_CROWDED_SIZE)));
        Ok(value)
    }

    fn expanded(&mut self, term: Term) -> Limited<Scaled> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.scaled(node.args[at]).clone();
        match &node.op {
            Op::Number(value) => Ok(Scaled::constant(value)),
            Op::Variable(_, index) => Ok(Scaled::var(self.real_variable(*index))),
            Op::Root(poly, index) => self.root(poly, *index),
            Op::Add | Op::Negate => self.sum(term),
            Op::Mul => node.args[1..]
                .iter()
                .try_fold(arg(0), |all, &factor| self.product(all, self.scaled(factor).clone())),
            Op::Div => self.quotient(arg(0), arg(1)),
            Op::NthRoot(degree) => Ok(self.nth_root(arg(0), *degree)),
            Op::Ite if node.args[1..].iter().any(|&branch| self.is_inlined(branch)) => {
                self.cases(term)
            }
            Op::Ite => {
                let value = self.choice(self.signal(node.args[0]), arg(1), arg(2));
                node.args[1..].iter().for_each(|&branch| self.note_read(branch));
                Ok(value)
            }
            Op::Pow(exponent) => {
                let (base, mut power) = (arg(0), Scaled::constant(&Rational::ONE));
                for bit in (0..32 - exponent.leading_zeros()).rev() {
                    power = self.product(power.clone(), power)?;
                    if exponent >> bit & 1 == 1 {
                        power = self.product(power, base.clone())?;
                    }
                }
                Ok(power)
            }
            _ => unreachable!("sorts are checked"),
        }
    }

    /// A real to stand for something. In a proof, equal things must have the same one.
    pub(super) fn fresh(&mut self, meaning: impl FnOnce(Tracer) -> Real) -> Var {
        let fresh = self.circuit.problem.fresh_real();
        let tracer = self.circuit.problem.tracer();
        tracer.map_or(fresh, |tracer| tracer.proof.define_real(fresh, meaning(tracer)))
    }

    /// Requires `poly relation 0` unless `escape` holds.
    pub(super) fn define(&mut self, escape: Signal, poly: Poly, relation: Relation) {
        let atom = self.circuit.compare(poly, relation);
        self.circuit.require_by(&[escape, atom], Why::Definition);
    }

    fn named(&mut self, value: &Scaled) -> Scaled {
        if value.poly.terms().len() <= 1 { value.clone() } else { self.name(value) }
    }

    fn name(&mut self, value: &Scaled) -> Scaled {
        let name = self.fresh(|_| Real::Name(value.fraction()));
        self.degrees.insert(name, self.degree(value).max(1));
        self.define(Signal::Constant(false), Scaled::var(name).difference(value), Relation::Eq);
        Scaled::var(name)
    }

    /// The total degree that it would have with every name written out.
    fn degree(&self, value: &Scaled) -> u32 {
        let power = |(var, exponent): &(Var, u32)| exponent * self.degrees.get(var).unwrap_or(&1);
        let degrees = value.poly.terms().iter().map(|term| term.0.powers().iter().map(power).sum());
        degrees.max().unwrap_or(0)
    }

    fn sum(&mut self, term: Term) -> Limited<Scaled> {
        let (mut parts, mut pending) = (Vec::new(), vec![(term, false)]);
        while let Some((part, negated)) = pending.pop() {
            let node = self.terms.node(part);
            match self.meanings.get(self.subterms.place(part)) {
                Some(Meaning::Real(value)) => {
                    // Partial sums that are each used elsewhere would take quadratic space.
                    if self.room.is_some()
                        && node.op == Op::Add
                        && value.poly.terms().len() > MAX_COPIED_TERMS
                    {
                        self.meanings[self.subterms.place(part)] =
                            Meaning::Real(self.named(&value.clone()).into());
                    }
                    parts.push((part, negated));
                }
                _ => pending
                    .extend(node.args.iter().map(|&arg| (arg, negated != (node.op == Op::Negate)))),
            }
        }
        let mut denominator = Integer::ONE;
        for &(part, _) in &parts {
            self.budget.spend(denominator.words())?;
            denominator = denominator.lcm(&self.scaled(part).denominator);
        }
        let mut terms = Vec::new();
        for (part, negated) in parts {
            let value = self.scaled(part);
            let factor = &denominator / &value.denominator;
            let factor = if negated { -factor } else { factor };
            self.budget.spend((8 + factor.words()) * value.poly.terms().len())?;
            terms.extend(
                value.poly.terms().iter().map(|(monomial, c)| (monomial.clone(), c * &factor)),
            );
            self.note_read(part);
        }
        Ok(Scaled { poly: Poly::from_terms(terms), denominator }.cancelled())
    }

    pub(super) fn product(&mut self, mut a: Scaled, mut b: Scaled) -> Limited<Scaled> {
        let is_square = a == b;
        if self.degree(&a) + self.degree(&b) > MAX_DEGREE || a.bits() + b.bits() > MAX_BITS {
            let free = Scaled::var(self.circuit.problem.fresh_real());
            self.relaxed = true;
            self.define(Signal::Constant(!is_square), free.poly.clone(), Relation::Ge);
            return Ok(free);
        }
        let sizes = [&a, &b].map(|factor| factor.poly.terms().len());
        if sizes[0].min(sizes[1]) > 1 && sizes[0] * sizes[1] > MAX_PAIRS {
            a = self.named(&a);
            b = if is_square { a.clone() } else { self.named(&b) };
        }
        Ok(Scaled {
            poly: a.poly.mul(&b.poly, self.budget)?,
            denominator: a.denominator * b.denominator,
        }
        .cancelled())
    }

    fn choice(&mut self, condition: Signal, then: Scaled, otherwise: Scaled) -> Scaled {
        let lit = match condition {
            Signal::Constant(value) => return if value { then } else { otherwise },
            Signal::Lit(lit) => lit,
        };
        let name =
            Scaled::var(self.fresh(|tracer| {
                Real::Ite(tracer.literal(lit), then.fraction(), otherwise.fraction())
            }));
        self.define(!condition, name.difference(&then), Relation::Eq);
        self.define(condition, name.difference(&otherwise), Relation::Eq);
        name
    }

    fn is_inlined(&self, term: Term) -> bool {
        matches!(self.meanings[self.subterms.place(term)], Meaning::Inlined)
    }

    /// One variable for a nest of `ite`. It equals each leaf under the conditions that lead there.
    fn cases(&mut self, nest: Term) -> Limited<Scaled> {
        debug_assert!(self.circuit.problem.proof.is_none());
        let name = Scaled::var(self.circuit.problem.fresh_real());
        let mut pending = vec![(nest, Signal::Constant(true))];
        while let Some((term, path)) = pending.pop() {
            let args = &self.terms.node(term).args;
            let condition = self.signal(args[0]);
            for (branch, taken) in [(args[1], condition), (args[2], !condition)] {
                let path = self.circuit.and(vec![path, taken]);
                if self.is_inlined(branch) {
                    pending.push((branch, path));
                } else {
                    let difference = name.difference(self.scaled(branch));
                    self.budget.spend(60 + 10 * difference.terms().len())?;
                    self.define(!path, difference, Relation::Eq);
                    self.note_read(branch);
                }
            }
        }
        Ok(name)
    }

    fn root(&mut self, poly: &UPoly, index: usize) -> Limited<Scaled> {
        let roots = real_roots(poly, self.budget)?;
        let root = roots[index].simplified(self.budget)?;
        if let Some(value) = root.as_rational().filter(|_| self.circuit.problem.proof.is_none()) {
            return Ok(Scaled::constant(value));
        }
        let var = self.fresh(|_| Real::Algebraic(poly.clone(), index));
        let between = Algebraic::separators(&roots, self.budget)?;
        let minimal = Poly::from_univariate(var, &*root.minimal_polynomial(self.budget)?);
        let units = [
            Constraint::new(minimal, Relation::Eq).expect("it has a root"),
            Constraint::bound(var, Relation::Gt, &between[index]),
            Constraint::bound(var, Relation::Lt, &between[index + 1]),
        ];
        if let Some(proof) = &self.circuit.problem.proof {
            let (poly, root) = (Poly::from_univariate(var, poly).into(), Some(Root { var, index }));
            let is_root =
                proof.literal(Atom::Condition(Condition { poly, relation: Relation::Eq, root }));
            let definition = proof.state([is_root], Why::Definition);
            for unit in units.iter().map(|unit| proof.constraint(unit)) {
                let lemma = proof.state([!is_root, unit], Why::Cell(Record::on_a_line(var).into()));
                proof.resolve([unit], [definition, lemma].map(Some));
            }
        }
        units.into_iter().for_each(|unit| self.circuit.problem.add_clause([Decided::When(unit)]));
        Ok(Scaled::var(var))
    }
}
