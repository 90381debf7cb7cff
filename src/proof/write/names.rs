//! The lines that name reals, polynomials and atoms.

use std::fmt::Write;
use std::sync::Arc;

use super::{Origin, Writer};
use crate::poly::{Poly, Var};
use crate::proof::{Argument, Atom, Fraction, Gap, Gate, Literal, Log, Real, Variable};
use crate::real::cell::{Condition, Root};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Thing {
    Real(Var),
    Atom(usize),
    Instance(usize),
}

/// A word, the place of something in the script, what follows it, and its name for the reader.
fn placed(word: &str, origin: Option<Origin>, rest: &str) -> Result<String, Gap> {
    let Origin { command, index, name, .. } = origin.ok_or(Gap::Relaxed)?;
    let comment = name.map(|name| format!(" ; {}", name.escape_debug())).unwrap_or_default();
    Ok(format!("{word} {command} {index}{rest}{comment}"))
}

impl Log {
    /// A Boolean that a quantifier binds has its atom, even if no clause has it.
    fn thing(&self, variable: Variable) -> Thing {
        match variable {
            Variable::Real(var) => Thing::Real(var),
            Variable::Boolean(index) => {
                Thing::Atom(self.literals.booleans[index as usize].expect("it is logged").atom())
            }
        }
    }

    /// What its line refers to.
    pub(super) fn parts(&self, thing: Thing) -> Vec<Thing> {
        let copied = |variable| {
            let copy = self.copies.get(&variable).into_iter();
            copy.flat_map(|&(instance, original)| [Thing::Instance(instance), self.thing(original)])
                .collect()
        };
        let (mut parts, mut polys) = (Vec::new(), Vec::new());
        let atoms =
            |literals: &[Literal]| Vec::from_iter(literals.iter().map(|l| Thing::Atom(l.atom())));
        match thing {
            Thing::Real(var) => {
                let Some(meaning) = self.reals.get(&var) else {
                    return copied(Variable::Real(var));
                };
                if let &Real::Ite(condition, ..) = meaning {
                    parts = atoms(&[condition]);
                }
                polys.extend(meaning.arguments().into_iter().map(|argument| &argument.poly));
            }
            Thing::Atom(atom) => match &self.atoms[atom] {
                Atom::Condition(condition) => polys.push(&condition.poly),
                &Atom::Boolean(index) => {
                    parts = match self.gates.get(&index) {
                        None => copied(Variable::Boolean(index)),
                        Some(Gate::And(inputs)) => atoms(inputs),
                        Some(Gate::Ite(inputs)) => atoms(inputs),
                        Some(&Gate::Exists(variable)) => vec![self.thing(variable)],
                    }
                }
            },
            Thing::Instance(index) => {
                parts.push(self.thing(self.instances[index].quantifier));
                for value in &self.instances[index].values {
                    polys.extend(if let Argument::Number(n) = value {
                        Some(&n.poly)
                    } else {
                        None
                    });
                }
            }
        }
        parts.extend(polys.into_iter().flat_map(|poly| poly.variables()).map(Thing::Real));
        parts
    }
}

impl Writer<'_> {
    pub(super) fn real(&mut self, var: Var) -> Result<String, Gap> {
        self.name(Thing::Real(var))?;
        Ok(format!("x{}", self.reals[&var]))
    }

    pub(super) fn variable(&mut self, variable: Variable) -> Result<String, Gap> {
        match self.log.thing(variable) {
            Thing::Atom(atom) => {
                self.name(Thing::Atom(atom)).map(|()| format!("b{}", self.atoms[&atom]))
            }
            Thing::Real(var) => self.real(var),
            Thing::Instance(_) => unreachable!("it is a variable"),
        }
    }

    pub(super) fn instance(&mut self, index: usize) -> Result<String, Gap> {
        self.name(Thing::Instance(index))?;
        Ok(format!("i{}", self.instances[&index]))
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

    pub(super) fn fraction(
        &mut self,
        Fraction { poly, denominator }: &Fraction,
    ) -> Result<String, Gap> {
        let name = self.poly(poly)?;
        Ok(if denominator.is_one() { name } else { format!("{name}/{denominator}") })
    }

    fn is_named(&self, thing: Thing) -> bool {
        match thing {
            Thing::Real(var) => self.reals.contains_key(&var),
            Thing::Atom(atom) => self.atoms.contains_key(&atom),
            Thing::Instance(index) => self.instances.contains_key(&index),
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
                Thing::Instance(index) if has_parts => self.define_instance(index)?,
                _ => {
                    pending.push((thing, true));
                    pending
                        .extend(self.log.parts(thing).into_iter().rev().map(|part| (part, false)));
                }
            }
        }
        Ok(())
    }

    /// For a variable that has no definition.
    fn source(&mut self, variable: Variable) -> Result<String, Gap> {
        match (self.log.copies.get(&variable), variable) {
            (Some(&(instance, original)), _) => {
                Ok(format!("copy {} {}", self.instance(instance)?, self.variable(original)?))
            }
            (None, Variable::Real(var)) => placed("variable", (self.origins.real)(var), ""),
            (None, Variable::Boolean(index)) => {
                placed("variable", (self.origins.boolean)(index), "")
            }
        }
    }

    fn define_real(&mut self, var: Var) -> Result<(), Gap> {
        let meaning = self.log.reals.get(&var);
        let mut arguments = String::new();
        for argument in meaning.into_iter().flat_map(Real::arguments) {
            arguments += &format!(" {}", self.fraction(argument)?);
        }
        let meaning = match meaning {
            None => self.source(Variable::Real(var))?,
            Some(Real::Name(_)) => format!("name{arguments}"),
            Some(Real::Radical(degree, _)) => format!("radical {degree}{arguments}"),
            Some(Real::Quotient(..)) => format!("quotient{arguments}"),
            Some(Real::Ite(condition, ..)) => {
                format!("ite{}{arguments}", self.literals(&[*condition])?)
            }
            Some(Real::Algebraic(poly, index)) => {
                let coefficients = Poly::from_univariate(var, poly).coefficients(var).into_iter();
                let coefficients = coefficients.map(|c| format!(" {}", c.constant_term()));
                format!("algebraic {index}{}", String::from_iter(coefficients))
            }
            Some(Real::Floor(_)) => format!("floor{arguments}"),
            Some(Real::Div(..)) => format!("div{arguments}"),
            Some(Real::Mod(..)) => format!("mod{arguments}"),
            Some(&Real::Apply(function, _)) => {
                placed("apply", (self.origins.function)(function), &arguments)?
            }
            Some(Real::Elementary(name, _)) => format!("{name}{arguments}"),
            Some(Real::Parameter) => "parameter".into(),
            Some(Real::Pi) => "pi".into(),
            Some(Real::Power(..)) => format!("power{arguments}"),
        };
        self.reals.insert(var, self.reals.len() + 1);
        self.line(format!("x{} {meaning}", self.reals.len()))
    }

    fn define_instance(&mut self, index: usize) -> Result<(), Gap> {
        let instance = &self.log.instances[index];
        let mut text = format!("instance {}", self.variable(instance.quantifier)?);
        for value in &instance.values {
            text += &match value {
                Argument::Number(value) => format!(" {}", self.fraction(value)?),
                Argument::Truth(value) => format!(" {value}"),
            };
        }
        self.instances.insert(index, self.instances.len() + 1);
        self.line(format!("i{} {text}", self.instances.len()))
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
                None => self.source(Variable::Boolean(*index))?,
                Some(&Gate::Exists(variable)) => format!("exists {}", self.variable(variable)?),
                Some(Gate::And(inputs)) => format!("and{}", self.literals(inputs)?),
                Some(Gate::Ite(inputs)) => format!("ite{}", self.literals(inputs)?),
            },
        };
        self.atoms.insert(atom, self.atoms.len() + 1);
        self.line(format!("b{} {meaning}", self.atoms.len()))
    }
}
