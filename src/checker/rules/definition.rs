//! **Definition.** A fresh variable may be given clauses that some value of it satisfies, whatever
//! the older variables are (Tseitin, "On the complexity of derivation in propositional calculus",
//! 1968).
//!
//! The checker makes the variable and writes its clauses by itself, so the variable is fresh. The
//! script and the certificate define through the same functions, and get the same variable for the
//! same thing. That is how a certificate speaks of the script's terms.

use std::rc::Rc;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::algebra::{MAX_BITS, Point, Poly, Sign, Var};
use crate::checker::fault::{Checked, Meter, invalid, require, within_limit};
use crate::checker::logic::{Clause, Comparison, Indexed, Lit, Logic};

/// A polynomial with rational coefficients, in lowest terms over a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    poly: Poly,
    denominator: IBig,
}

impl Term {
    pub fn new(mut poly: Poly, denominator: IBig) -> Term {
        debug_assert!(denominator > IBig::ZERO);
        let common = poly.cancel(&denominator);
        Term { poly, denominator: denominator / common }
    }

    pub fn var(var: Var) -> Term {
        Term::new(Poly::var(var), IBig::ONE)
    }

    pub fn number(value: RBig) -> Term {
        let (numerator, denominator) = value.into_parts();
        Term::new(Poly::constant(numerator), denominator.into())
    }

    /// A positive multiple.
    pub fn poly(&self) -> &Poly {
        &self.poly
    }

    pub fn as_number(&self) -> Option<RBig> {
        Some(RBig::from_parts_signed(self.poly.as_constant()?.clone(), self.denominator.clone()))
    }

    /// `self + factor·other`
    pub fn plus(mut self, other: &Term, factor: i32) -> Term {
        let missing = RBig::from_parts_signed(self.denominator.clone(), other.denominator.clone());
        if !missing.denominator().is_one() {
            self.poly = self.poly.scaled(missing.denominator().as_ibig());
        }
        self.poly.add_multiple(&other.poly, &(missing.numerator() * factor));
        Term::new(self.poly, self.denominator * missing.denominator())
    }

    /// Spends what it costs to bring two terms to one denominator, before that is done.
    pub fn afford_sum(&self, other: &Term, meter: &Meter) -> Checked<()> {
        let [m, n] = [self, other].map(|term| term.denominator.bit_len());
        within_limit(m + n <= MAX_BITS, "a number is too large")?;
        let words = self.poly.terms().len() * (n / 64) + other.poly.terms().len() * (m / 64);
        within_limit(words <= MAX_BITS, "a sum is too large")?;
        meter.spend(words + (m / 64) * (n / 64))
    }

    pub fn times(&self, other: &Term, meter: &Meter) -> Checked<Term> {
        let [a, b] = [self, other].map(|term| Poly::constant(term.denominator.clone()));
        let denominator = a.mul(&b, meter)?.as_constant().cloned().expect("a number");
        Ok(Term::new(self.poly.mul(&other.poly, meter)?, denominator))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Gate {
    And(Clause),
    Ite([Lit; 3]),
}

/// What a real variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Real {
    Name(Term),
    Ite(Lit, Term, Term),
    /// Where the divisor is zero, some function of the dividend.
    Quotient(Term, Term),
    /// The real root of this degree, and of two the one that is not negative. Where there is none,
    /// some function of the radicand.
    Radical(u32, Term),
    /// A real root, counted from 0, of a polynomial in [`Logic::X`].
    Algebraic(Poly, usize),
}

#[derive(Default)]
pub struct Definitions {
    pub logic: Logic,
    gates: FxHashMap<Gate, Lit>,
    reals: FxHashMap<Rc<Real>, Var>,
    meanings: FxHashMap<Var, Rc<Real>>,
    clauses: FxHashSet<Clause>,
    /// The variables whose values are integers.
    whole: FxHashSet<Var>,
}

impl Definitions {
    pub fn check(&self, clause: &Clause) -> Checked<()> {
        require(self.clauses.contains(clause), "no definition has this clause")
    }

    /// Whether it has integer coefficients and whole variables.
    pub fn is_whole(&self, term: &Term) -> bool {
        term.denominator.is_one() && term.poly.degrees().keys().all(|var| self.whole.contains(var))
    }

    /// The clause must say that two quotients, or two radicals, are equal where both are free and
    /// their arguments are equal.
    pub fn check_congruence(&mut self, clause: &Clause, u: Var, v: Var) -> Checked<()> {
        let [first, second] = [u, v].map(|var| self.meanings.get(&var).cloned());
        let (s, t, [a, b], free) = match (first.as_deref(), second.as_deref()) {
            (Some(Real::Quotient(s, a)), Some(Real::Quotient(t, b))) => (s, t, [a, b], Sign::Equal),
            (Some(Real::Radical(m, s)), Some(Real::Radical(n, t))) if m == n => {
                (s, t, [s, t], Sign::Less)
            }
            _ => return invalid("the variables are not values of the same function"),
        };
        let expected = Clause::new([
            !self.logic.has_sign(a.poly.clone(), free),
            !self.logic.has_sign(b.poly.clone(), free),
            !self.compare(s, t, Sign::Equal),
            self.compare(&Term::var(u), &Term::var(v), Sign::Equal),
        ]);
        require(*clause == expected, "this is not the clause of congruence")
    }

    /// The literal that says that `a − b` has this sign.
    pub fn compare(&mut self, a: &Term, b: &Term, sign: Sign) -> Lit {
        self.logic.has_sign(a.clone().plus(b, -1).poly, sign)
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let failure = Clause::new(inputs.into_iter().map(|input| !input));
        let lits = failure.lits();
        match *lits {
            [] => Lit::TRUE,
            [only] => !only,
            _ if lits.contains(&Lit::TRUE) || lits.windows(2).any(|two| two[0] == !two[1]) => {
                Lit::FALSE
            }
            _ => self.gate(Gate::And(failure)),
        }
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (condition, then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, ..) => then,
            (Lit::FALSE, ..) => otherwise,
            (_, Lit::TRUE, _) => !self.and([!condition, !otherwise]),
            (_, Lit::FALSE, _) => self.and([!condition, otherwise]),
            (_, _, Lit::TRUE | Lit::FALSE) => self.ite(!condition, otherwise, then),
            _ => self.gate(Gate::Ite([condition, then, otherwise])),
        }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        *self.gates.entry(gate).or_insert_with_key(|gate| {
            let g = self.logic.fresh_boolean();
            match gate {
                Gate::And(failure) => {
                    self.clauses.extend(failure.lits().iter().map(|&lit| Clause::new([!g, !lit])));
                    self.clauses.insert(Clause::new(failure.lits().iter().copied().chain([g])));
                }
                &Gate::Ite([c, t, e]) => self
                    .clauses
                    .extend([[!g, !c, t], [!g, c, e], [g, !c, !t], [g, c, !e]].map(Clause::new)),
            }
            g
        })
    }

    pub fn real(&mut self, meaning: Real, meter: &Meter) -> Checked<Var> {
        if let Some(&known) = self.reals.get(&meaning) {
            return Ok(known);
        }
        let var = self.logic.fresh_real();
        let v = Term::var(var);
        // Each clause is a way out, and what holds otherwise.
        let clauses = match &meaning {
            Real::Name(term) => vec![[Lit::FALSE, self.compare(&v, term, Sign::Equal)]],
            &Real::Ite(condition, ref then, ref otherwise) => vec![
                [!condition, self.compare(&v, then, Sign::Equal)],
                [condition, self.compare(&v, otherwise, Sign::Equal)],
            ],
            Real::Quotient(dividend, divisor) => vec![[
                self.logic.has_sign(divisor.poly.clone(), Sign::Equal),
                self.compare(&v.times(divisor, meter)?, dividend, Sign::Equal),
            ]],
            &Real::Radical(degree, ref radicand) => {
                require(degree > 0, "there is no root of degree 0")?;
                let power = Term::new(v.poly.pow(degree, meter)?, IBig::ONE);
                let equation = self.compare(&power, radicand, Sign::Equal);
                if degree % 2 == 1 {
                    vec![[Lit::FALSE, equation]]
                } else {
                    let has_none = self.logic.has_sign(radicand.poly.clone(), Sign::Less);
                    vec![[has_none, equation], [has_none, !self.logic.has_sign(v.poly, Sign::Less)]]
                }
            }
            &Real::Algebraic(ref poly, index) => {
                let count = Point::new(meter).stack(poly, Logic::X)?.roots.len();
                require(index < count, "the polynomial has no such root")?;
                let poly = Poly::from_coefficients(var, &poly.coefficients(Logic::X))?;
                let (poly, root) = (self.logic.intern(poly), Some(Indexed { var, index }));
                vec![[Lit::FALSE, self.logic.atom(Comparison { poly, root, sign: Sign::Equal })]]
            }
        };
        self.clauses.extend(clauses.into_iter().map(Clause::new));
        let is_whole = match &meaning {
            Real::Name(term) => self.is_whole(term),
            Real::Ite(_, then, otherwise) => self.is_whole(then) && self.is_whole(otherwise),
            Real::Quotient(..) | Real::Radical(..) | Real::Algebraic(..) => false,
        };
        self.whole.extend(is_whole.then_some(var));
        let meaning = Rc::new(meaning);
        self.meanings.insert(var, meaning.clone());
        self.reals.insert(meaning, var);
        Ok(var)
    }
}
