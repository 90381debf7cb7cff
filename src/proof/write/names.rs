//! The lines that name reals, polynomials and atoms.

use std::fmt::Write;
use std::sync::Arc;

use super::{Origin, Writer};
use crate::poly::{Poly, Var};
use crate::proof::{Atom, Fraction, Gap, Gate, Literal, Real};
use crate::real::cell::{Condition, Root};

#[derive(Clone, Copy)]
enum Thing {
    Real(Var),
    Atom(usize),
}

fn variable(origin: Option<Origin>) -> Result<String, Gap> {
    let Origin { command, index, name } = origin.ok_or(Gap::Relaxed)?;
    let comment = name.map(|name| format!(" ; {}", name.escape_debug())).unwrap_or_default();
    Ok(format!("variable {command} {index}{comment}"))
}

impl Writer<'_> {
    pub(super) fn real(&mut self, var: Var) -> Result<String, Gap> {
        self.name(Thing::Real(var))?;
        Ok(format!("x{}", self.reals[&var]))
    }

    pub(super) fn literals(&mut self, literals: &[Literal]) -> Result<String, Gap> {
        let mut text = String::with_capacity(8 * literals.len());
        for literal in literals {
            self.name(Thing::Atom(literal.atom()))?;
            text += if literal.is_positive() { " b" } else { " -b" };
            _ = write!(text, "{}", self.atoms[&literal.atom()]);
        }
        Ok(text)
    }

    pub(super) fn poly(&mut self, poly: &Arc<Poly>) -> Result<String, Gap> {
        for &(var, _) in poly.terms().iter().rev().flat_map(|term| term.0.powers()) {
            self.name(Thing::Real(var))?;
        }
        let (count, number) = (self.polys.by_value.len(), self.polys.of(poly));
        if number == count {
            let mut line = format!("p{} =", number + 1);
            for (monomial, coefficient) in poly.terms() {
                _ = write!(line, " {coefficient}");
                for (var, exponent) in monomial.powers() {
                    _ = write!(line, " x{}", self.reals[var]);
                    if *exponent > 1 {
                        _ = write!(line, "^{exponent}");
                    }
                }
            }
            self.line(line)?;
        }
        Ok(format!("p{}", number + 1))
    }

    fn fraction(&mut self, Fraction { poly, denominator }: &Fraction) -> Result<String, Gap> {
        let name = self.poly(poly)?;
        Ok(if denominator.is_one() { name } else { format!("{name}/{denominator}") })
    }

    fn is_named(&self, thing: Thing) -> bool {
        match thing {
            Thing::Real(var) => self.reals.contains_key(&var),
            Thing::Atom(atom) => self.atoms.contains_key(&atom),
        }
    }

    /// Definitions nest as deeply as the terms, so their parts wait on a stack.
    fn name(&mut self, thing: Thing) -> Result<(), Gap> {
        if self.is_named(thing) {
            return Ok(());
        }
        let mut pending = vec![(thing, false)];
        while let Some((thing, has_parts)) = pending.pop() {
            match thing {
                _ if self.is_named(thing) => {}
                Thing::Real(var) if has_parts => self.define_real(var)?,
                Thing::Atom(atom) if has_parts => self.define_atom(atom)?,
                _ => {
                    pending.push((thing, true));
                    pending.extend(self.parts(thing).into_iter().rev().map(|part| (part, false)));
                }
            }
        }
        Ok(())
    }

    fn parts(&self, thing: Thing) -> Vec<Thing> {
        let (literals, polys): (&[Literal], Vec<&Poly>) = match thing {
            Thing::Real(var) => match self.log.reals.get(&var) {
                None | Some(Real::Algebraic(..)) => (&[], vec![]),
                Some(Real::Name(a) | Real::Radical(_, a)) => (&[], vec![&a.poly]),
                Some(Real::Quotient(a, b)) => (&[], vec![&a.poly, &b.poly]),
                Some(Real::Ite(c, a, b)) => (std::slice::from_ref(c), vec![&a.poly, &b.poly]),
            },
            Thing::Atom(atom) => match &self.log.atoms[atom] {
                Atom::Condition(condition) => (&[], vec![&condition.poly]),
                Atom::Boolean(index) => match self.log.gates.get(index) {
                    None => (&[], vec![]),
                    Some(Gate::And(inputs)) => (inputs, vec![]),
                    Some(Gate::Ite(inputs)) => (inputs, vec![]),
                },
            },
        };
        let reals = polys.into_iter().flat_map(Poly::variables).map(Thing::Real);
        literals.iter().map(|literal| Thing::Atom(literal.atom())).chain(reals).collect()
    }

    fn define_real(&mut self, var: Var) -> Result<(), Gap> {
        let meaning = match self.log.reals.get(&var) {
            None => variable((self.origins.real)(var))?,
            Some(Real::Name(a)) => format!("name {}", self.fraction(a)?),
            Some(Real::Radical(degree, a)) => format!("radical {degree} {}", self.fraction(a)?),
            Some(Real::Quotient(a, b)) => {
                format!("quotient {} {}", self.fraction(a)?, self.fraction(b)?)
            }
            Some(Real::Ite(c, a, b)) => {
                format!("ite{} {} {}", self.literals(&[*c])?, self.fraction(a)?, self.fraction(b)?)
            }
            Some(Real::Algebraic(poly, index)) => {
                let coefficients = Poly::from_univariate(var, poly).coefficients(var).into_iter();
                let coefficients = coefficients.map(|c| format!(" {}", c.constant_term()));
                format!("algebraic {index}{}", String::from_iter(coefficients))
            }
        };
        self.reals.insert(var, self.reals.len() + 1);
        self.line(format!("x{} {meaning}", self.reals.len()))
    }

    fn define_atom(&mut self, atom: usize) -> Result<(), Gap> {
        let meaning = match &self.log.atoms[atom] {
            Atom::Condition(Condition { poly, relation, root: None }) => {
                format!("sign {} {relation}", self.poly(poly)?)
            }
            Atom::Condition(Condition { poly, relation, root: Some(Root { var, index }) }) => {
                format!("root {} {relation} {} {index}", self.real(*var)?, self.poly(poly)?)
            }
            Atom::Boolean(index) => match self.log.gates.get(index) {
                None => variable((self.origins.boolean)(*index))?,
                Some(Gate::And(inputs)) => format!("and{}", self.literals(inputs)?),
                Some(Gate::Ite(inputs)) => format!("ite{}", self.literals(inputs)?),
            },
        };
        self.atoms.insert(atom, self.atoms.len() + 1);
        self.line(format!("b{} {meaning}", self.atoms.len()))
    }
}
