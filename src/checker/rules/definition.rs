//! **Definition.** A fresh variable may be given clauses that some value of it satisfies, whatever
//! the older variables are (Tseitin, "On the complexity of derivation in propositional calculus",
//! 1968).
//!
//! The checker makes the variable and writes its clauses by itself, so the variable is fresh. The
//! script and the certificate define through the same functions, and get the same variable for the
//! same thing. That is how a certificate speaks of the script's terms.

use std::rc::Rc;

use dashu_base::{Abs, DivRemEuclid};
use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::quantifier::Quantifiers;
pub use crate::checker::algebra::Term;
use crate::checker::algebra::{Point, Poly, Sign, Var};
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::{Clause, Comparison, Indexed, Lit, Logic};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The negations of its inputs.
    And(Clause),
    Ite([Lit; 3]),
}

/// Where the values of a variable lie. A declared sort is some set of reals that is not empty, and
/// is known by its index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Domain {
    Reals,
    Integers,
    Declared(usize),
}

/// A declared function, as one that takes any reals. `id` tells it from all others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function {
    pub id: usize,
    pub arity: usize,
    pub range: Domain,
}

/// An elementary function. Outside its domain it is some function of its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Arcsin,
    Arccos,
    Arctan,
}

impl Kind {
    pub fn named(name: &str) -> Option<Kind> {
        Some(match name {
            "exp" => Kind::Exp,
            "log" => Kind::Log,
            "sin" => Kind::Sin,
            "cos" => Kind::Cos,
            "tan" => Kind::Tan,
            "arcsin" => Kind::Arcsin,
            "arccos" => Kind::Arccos,
            "arctan" => Kind::Arctan,
            _ => return None,
        })
    }
}

/// What a real variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Real {
    Name(Term),
    Ite(Lit, Term, Term),
    /// Where the divisor is zero, some function of the dividend. So are `Div` and `Mod`.
    Quotient(Term, Term),
    /// The real root of this degree, and of two the one that is not negative. Where there is none,
    /// some function of the radicand.
    Radical(u32, Term),
    /// A real root, counted from 0, of a polynomial in [`Logic::X`].
    Algebraic(Poly, usize),
    Floor(Term),
    /// The quotient and the remainder of Euclid's division of whole terms.
    Div(Term, Term),
    Mod(Term, Term),
    Apply(Function, Vec<Term>),
    Elementary(Kind, Term),
    Pi,
    /// Some function of a base and an exponent.
    Power(Term, Term),
}

/// The terms of a [`Real`], behind either kind of reference.
macro_rules! arguments {
    ($real:expr) => {
        match $real {
            Real::Algebraic(..) | Real::Pi => Vec::new(),
            Real::Name(a) | Real::Radical(_, a) | Real::Floor(a) | Real::Elementary(_, a) => {
                vec![a]
            }
            Real::Ite(_, a, b) | Real::Quotient(a, b) | Real::Power(a, b) => vec![a, b],
            Real::Div(a, b) | Real::Mod(a, b) => vec![a, b],
            Real::Apply(_, all) => Vec::from_iter(all),
        }
    };
}

impl Real {
    pub fn arguments(&self) -> Vec<&Term> {
        arguments!(self)
    }

    pub fn arguments_mut(&mut self) -> Vec<&mut Term> {
        arguments!(self)
    }
}

#[derive(Default)]
pub struct Definitions {
    pub logic: Logic,
    pub quantifiers: Quantifiers,
    gates: FxHashMap<Rc<Gate>, Lit>,
    inputs: FxHashMap<Lit, Rc<Gate>>,
    reals: FxHashMap<Rc<Real>, Var>,
    meanings: FxHashMap<Var, Rc<Real>>,
    clauses: FxHashSet<Clause>,
    /// Without those that are all reals.
    domains: FxHashMap<Var, Domain>,
}

impl Definitions {
    /// A tautology passes too: two names of a certificate may be one atom, and a gate of them none.
    pub fn check(&self, clause: &Clause) -> Checked<()> {
        require(
            self.clauses.contains(clause) || clause.is_tautology(),
            "no definition has this clause",
        )
    }

    pub fn meaning(&self, var: Var) -> Option<&Real> {
        self.meanings.get(&var).map(|meaning| &**meaning)
    }

    pub fn gate_of(&self, output: Lit) -> Option<&Gate> {
        self.inputs.get(&output).map(|gate| &**gate)
    }

    pub fn fresh(&mut self, domain: Domain) -> Var {
        let var = self.logic.fresh_real();
        self.domains.extend((domain != Domain::Reals).then_some((var, domain)));
        var
    }

    pub fn domain(&self, var: Var) -> Domain {
        self.domains.get(&var).copied().unwrap_or(Domain::Reals)
    }

    /// Whether it has integer coefficients and whole variables.
    pub fn is_whole(&self, term: &Term) -> bool {
        let mut vars = term.poly().terms().flat_map(|term| term.0.powers());
        term.denominator().is_one() && vars.all(|(var, _)| self.domain(var) == Domain::Integers)
    }

    pub fn domain_of(&self, term: &Term) -> Domain {
        match term.poly().terms().next().and_then(|term| term.0.powers().next()) {
            Some((var, _)) if *term == Term::var(var) => self.domain(var),
            _ if self.is_whole(term) => Domain::Integers,
            _ => Domain::Reals,
        }
    }

    /// **Congruence.** The clause must say that two values of one function are equal where their
    /// arguments are. A quotient or a radical is such a value only where it is free.
    pub fn check_congruence(&mut self, clause: &Clause, u: Var, v: Var) -> Checked<()> {
        let [first, second] = [u, v].map(|var| self.meanings.get(&var).cloned());
        let (Some(first), Some(second)) = (first.as_deref(), second.as_deref()) else {
            return invalid("the variables are not values of the same function");
        };
        let all = || first.arguments().into_iter().zip(second.arguments()).collect();
        let (pairs, where_free) = match (first, second) {
            (Real::Quotient(s, a), Real::Quotient(t, b))
            | (Real::Div(s, a), Real::Div(t, b))
            | (Real::Mod(s, a), Real::Mod(t, b)) => (vec![(s, t)], Some(([a, b], Sign::Equal))),
            (Real::Radical(m, s), Real::Radical(n, t)) if m == n => {
                (all(), Some(([s, t], Sign::Less)))
            }
            (Real::Apply(f, _), Real::Apply(g, _)) if f == g => (all(), None),
            (Real::Elementary(f, _), Real::Elementary(g, _)) if f == g => (all(), None),
            (Real::Power(..), Real::Power(..)) | (Real::Floor(_), Real::Floor(_)) => (all(), None),
            _ => return invalid("the variables are not values of the same function"),
        };
        let mut expected = vec![self.compare(&Term::var(u), &Term::var(v), Sign::Equal)];
        expected.extend(pairs.into_iter().map(|(s, t)| !self.compare(s, t, Sign::Equal)));
        if let Some((terms, sign)) = where_free {
            expected.extend(terms.map(|term| !self.sign(term, sign)));
        }
        require(*clause == Clause::new(expected), "this is not the clause of congruence")
    }

    fn sign(&mut self, term: &Term, sign: Sign) -> Lit {
        self.logic.has_sign(term.poly().clone(), sign)
    }

    /// The literal that says that `a − b` has this sign.
    pub fn compare(&mut self, a: &Term, b: &Term, sign: Sign) -> Lit {
        self.logic.has_sign(a.clone().plus(b, -1).into_poly(), sign)
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let failure = Clause::new(inputs.into_iter().map(|input| !input));
        match *failure.lits() {
            [] => Lit::TRUE,
            [only] => !only,
            _ if failure.is_tautology() => Lit::FALSE,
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
        *self.gates.entry(gate.into()).or_insert_with_key(|gate| {
            let g = self.logic.fresh_boolean();
            self.inputs.insert(g, gate.clone());
            match &**gate {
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

    /// The value of an operation: a polynomial if its constant arguments make it one, and else its
    /// variable.
    pub fn term(&mut self, meaning: Real, meter: &Meter) -> Checked<Term> {
        let divisor = |b: &Term| b.as_number().filter(|divisor| !divisor.is_zero());
        let integer = |term: &Term| Some(term.as_number().filter(RBig::is_int)?.into_parts().0);
        match &meaning {
            Real::Ite(Lit::TRUE, taken, _) | Real::Ite(Lit::FALSE, _, taken) => {
                return Ok(taken.clone());
            }
            Real::Quotient(a, b) => {
                if let Some(divisor) = divisor(b) {
                    return a.times(&Term::number(RBig::ONE / divisor), meter);
                }
            }
            Real::Floor(a) => {
                if let Some(value) = a.as_number() {
                    return Ok(Term::number(value.floor().into()));
                }
            }
            Real::Div(a, b) if divisor(b).is_some() => {
                if let Some((a, b)) = integer(a).zip(integer(b)) {
                    return Ok(Term::number(a.div_rem_euclid(b).0.into()));
                }
            }
            Real::Mod(a, b) if divisor(b).is_some() => {
                let quotient = self.term(Real::Div(a.clone(), b.clone()), meter)?;
                return Ok(a.clone().plus(&b.times(&quotient, meter)?, -1));
            }
            _ => {}
        }
        self.real(meaning, meter).map(Term::var)
    }

    pub fn real(&mut self, meaning: Real, meter: &Meter) -> Checked<Var> {
        if let Some(&known) = self.reals.get(&meaning) {
            return Ok(known);
        }
        let domain = match &meaning {
            Real::Name(term) => self.domain_of(term),
            Real::Ite(_, a, b) if self.domain_of(a) == self.domain_of(b) => self.domain_of(a),
            Real::Floor(_) => Domain::Integers,
            Real::Div(a, b) | Real::Mod(a, b) => {
                require(self.is_whole(a) && self.is_whole(b), "whole terms are expected")?;
                Domain::Integers
            }
            Real::Apply(function, arguments) => {
                require(function.arity == arguments.len(), "the number of arguments is wrong")?;
                function.range
            }
            _ => Domain::Reals,
        };
        let var = self.fresh(domain);
        let clauses = self.axioms(var, &meaning, meter)?;
        self.clauses.extend(clauses.into_iter().map(Clause::new));
        let meaning = Rc::new(meaning);
        self.meanings.insert(var, meaning.clone());
        self.reals.insert(meaning, var);
        Ok(var)
    }

    /// Each clause is a way out, and what holds otherwise.
    fn axioms(&mut self, var: Var, meaning: &Real, meter: &Meter) -> Checked<Vec<[Lit; 2]>> {
        let v = Term::var(var);
        Ok(match meaning {
            Real::Name(term) => vec![[Lit::FALSE, self.compare(&v, term, Sign::Equal)]],
            &Real::Ite(condition, ref then, ref otherwise) => vec![
                [!condition, self.compare(&v, then, Sign::Equal)],
                [condition, self.compare(&v, otherwise, Sign::Equal)],
            ],
            Real::Quotient(dividend, divisor) => vec![[
                self.sign(divisor, Sign::Equal),
                self.compare(&v.times(divisor, meter)?, dividend, Sign::Equal),
            ]],
            &Real::Radical(degree, ref radicand) => {
                require(degree > 0, "there is no root of degree 0")?;
                let power = Term::new(v.poly().pow(degree, meter)?, IBig::ONE);
                let equation = self.compare(&power, radicand, Sign::Equal);
                if degree % 2 == 1 {
                    vec![[Lit::FALSE, equation]]
                } else {
                    let has_none = self.sign(radicand, Sign::Less);
                    vec![[has_none, equation], [has_none, !self.sign(&v, Sign::Less)]]
                }
            }
            &Real::Algebraic(ref poly, index) => {
                let count = Point::new(meter).stack(poly, Logic::X)?.roots.len();
                require(index < count, "the polynomial has no such root")?;
                let poly = Poly::from_coefficients(var, &poly.coefficients(Logic::X))?;
                let (poly, root) = (self.logic.intern(poly), Some(Indexed { var, index }));
                vec![[Lit::FALSE, self.logic.atom(Comparison { poly, root, sign: Sign::Equal })]]
            }
            Real::Floor(term) => self.remainder(&term.clone().plus(&v, -1), RBig::ONE),
            Real::Div(a, b) => match b.as_number().filter(|divisor| !divisor.is_zero()) {
                Some(divisor) => {
                    self.remainder(&a.clone().plus(&b.times(&v, meter)?, -1), divisor.abs())
                }
                None => Vec::new(),
            },
            Real::Mod(a, b) => {
                let quotient = Term::var(self.real(Real::Div(a.clone(), b.clone()), meter)?);
                let (sum, is_free) =
                    (b.times(&quotient, meter)?.plus(&v, 1), self.sign(b, Sign::Equal));
                vec![
                    [is_free, self.compare(a, &sum, Sign::Equal)],
                    [is_free, !self.sign(&v, Sign::Less)],
                    [!self.sign(b, Sign::Greater), self.compare(&v, b, Sign::Less)],
                    [!self.sign(b, Sign::Less), self.sign(&v.plus(b, 1), Sign::Less)],
                ]
            }
            Real::Apply(..) | Real::Elementary(..) | Real::Pi | Real::Power(..) => Vec::new(),
        })
    }

    /// That `0 ≤ rest < modulus`.
    fn remainder(&mut self, rest: &Term, modulus: RBig) -> Vec<[Lit; 2]> {
        let is_small = self.compare(rest, &Term::number(modulus), Sign::Less);
        vec![[Lit::FALSE, !self.sign(rest, Sign::Less)], [Lit::FALSE, is_small]]
    }
}
