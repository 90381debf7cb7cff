//! **Instance.** If the body of an `exists` holds at some values, it holds at the witnesses.
//!
//! The script's literal for `exists` is its body at fresh variables, which are taken to be
//! witnesses wherever there are any (Hilbert and Bernays, "Grundlagen der Mathematik II", 1939:
//! the ε-operator and its critical formulas). `forall` is a negated `exists`. So a true `forall`
//! implies each instance, and a false one fails at its own variables.
//!
//! An inner quantifier's witnesses depend on the outer variables, so each instance has a copy of
//! that quantifier, with variables of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{Definitions, Domain, Gate, Real, Term};
use crate::checker::algebra::{Poly, Var};
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::{Age, Comparison, Lit};

/// A real, or the positive literal of an atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Real(Var),
    Boolean(Lit),
}

#[derive(Clone)]
pub enum Image {
    Real(Term),
    Boolean(Lit),
}

impl From<Variable> for Image {
    fn from(variable: Variable) -> Image {
        match variable {
            Variable::Real(var) => Image::Real(Term::var(var)),
            Variable::Boolean(lit) => Image::Boolean(lit),
        }
    }
}

#[derive(Clone)]
pub struct Quantifier {
    pub variables: Vec<Variable>,
    pub body: Lit,
    /// Just before its variables were made. Nothing older depends on them.
    pub age: Age,
    /// The quantifiers from this index up to its own lie inside it.
    pub first_inner: usize,
    /// That of a claim binds the script's constants. This one variable is younger, and is free in it.
    pub parameter: Option<Var>,
}

/// In the order in which they end, so each comes after all whose witnesses its body speaks of.
#[derive(Default)]
pub struct Quantifiers {
    pub all: Vec<Quantifier>,
    by_first_variable: FxHashMap<Variable, usize>,
}

impl Quantifiers {
    pub fn add(&mut self, quantifier: Quantifier) {
        self.by_first_variable.extend(quantifier.variables.first().map(|&v| (v, self.all.len())));
        self.all.push(quantifier);
    }

    pub fn index(&self, first: Variable) -> Checked<usize> {
        let index = self.by_first_variable.get(&first).copied();
        index.map_or_else(|| invalid("this is not the first variable of a quantifier"), Ok)
    }
}

pub struct Instance {
    /// The body at the values, which implies the literal of the quantifier.
    pub body: Lit,
    pub quantifier: Lit,
    pub copies: FxHashMap<Variable, Variable>,
}

pub fn instantiate(
    index: usize,
    values: Vec<Image>,
    definitions: &mut Definitions,
    meter: &Meter,
) -> Checked<Instance> {
    let quantifier = definitions.quantifiers.all[index].clone();
    require(values.len() == quantifier.variables.len(), "each variable needs one value")?;
    for pair in quantifier.variables.iter().zip(&values) {
        let fits = match pair {
            (&Variable::Real(var), Image::Real(term)) => {
                definitions.lies_in(term, definitions.domain(var))
            }
            (Variable::Boolean(_), Image::Boolean(_)) => true,
            _ => false,
        };
        require(fits, "a value is not of its variable's sort")?;
    }
    let mut inner = definitions.quantifiers.all[quantifier.first_inner..index].to_vec();
    let (mut outermost_first, mut copies) = (Vec::from_iter(&mut inner), FxHashMap::default());
    outermost_first.sort_by_key(|inner| inner.age);
    for copy in outermost_first {
        meter.spend(100 * copy.variables.len())?;
        copy.age = definitions.logic.age();
        for variable in &mut copy.variables {
            let fresh = match *variable {
                Variable::Real(var) => Variable::Real(definitions.fresh(definitions.domain(var))),
                Variable::Boolean(_) => Variable::Boolean(definitions.logic.fresh_boolean()),
            };
            copies.insert(std::mem::replace(variable, fresh), fresh);
        }
    }
    let renamed = copies.iter().map(|(&old, &new)| (old, new.into()));
    let images = quantifier.variables.iter().copied().zip(values).chain(renamed).collect();
    let shift = definitions.quantifiers.all.len() - quantifier.first_inner;
    let mut substitution = Substitution { images, age: quantifier.age, definitions, meter };
    for copy in &mut inner {
        (copy.body, copy.first_inner) = (substitution.apply(copy.body)?, copy.first_inner + shift);
    }
    let body = substitution.apply(quantifier.body)?;
    inner.into_iter().for_each(|copy| definitions.quantifiers.add(copy));
    Ok(Instance { body, quantifier: quantifier.body, copies })
}

/// Makes each atom and definition again, from the images of its parts.
struct Substitution<'a> {
    images: FxHashMap<Variable, Image>,
    /// What is older is its own image.
    age: Age,
    definitions: &'a mut Definitions,
    meter: &'a Meter<'a>,
}

impl Substitution<'_> {
    fn apply(&mut self, lit: Lit) -> Checked<Lit> {
        let mut pending = vec![(Variable::Boolean(lit.atom()), false)];
        while let Some((node, has_parts)) = pending.pop() {
            self.meter.spend(100)?;
            if self.images.contains_key(&node) {
                continue;
            } else if node.is_older_than(self.age) {
                self.images.insert(node, node.into());
            } else if has_parts {
                let image = self.rebuilt(node)?;
                self.images.insert(node, image);
            } else {
                pending.push((node, true));
                pending.extend(self.definitions.parts(node).into_iter().map(|part| (part, false)));
            }
        }
        Ok(self.lit(lit))
    }

    fn rebuilt(&mut self, node: Variable) -> Checked<Image> {
        let atom = match node {
            Variable::Boolean(atom) => atom,
            Variable::Real(var) => {
                let Some(mut real) = self.definitions.meaning(var).cloned() else {
                    return Ok(node.into());
                };
                for argument in real.arguments_mut() {
                    *argument = self.term(argument)?;
                }
                if let Real::Ite(condition, ..) = &mut real {
                    *condition = self.lit(*condition);
                }
                return self.definitions.term(real, self.meter).map(Image::Real);
            }
        };
        let comparison = self.definitions.logic.comparison(atom);
        Ok(Image::Boolean(match (self.definitions.gate_of(atom).cloned(), comparison) {
            (Some(Gate::And(failure)), _) => {
                let inputs = Vec::from_iter(failure.lits().iter().map(|&lit| !self.lit(lit)));
                self.definitions.and(inputs)
            }
            (Some(Gate::Ite(inputs)), _) => {
                let [condition, then, otherwise] = inputs.map(|lit| self.lit(lit));
                self.definitions.ite(condition, then, otherwise)
            }
            (None, Some(comparison)) => {
                require(comparison.root.is_none(), "a body has an atom about a root")?;
                let poly = self.definitions.logic[comparison.poly].clone();
                let image = self.term(&Term::new(poly, 1.into()))?;
                self.definitions.logic.has_sign(image.poly().clone(), comparison.sign)
            }
            (None, None) => atom,
        }))
    }

    fn lit(&self, lit: Lit) -> Lit {
        match self.images[&Variable::Boolean(lit.atom())] {
            Image::Boolean(image) if lit == lit.atom() => image,
            Image::Boolean(image) => !image,
            Image::Real(_) => unreachable!("the sorts are checked"),
        }
    }

    fn term(&self, term: &Term) -> Checked<Term> {
        let mut sum = Term::number(0.into());
        for (monomial, coefficient) in term.poly().terms() {
            let mut product =
                Term::new(Poly::constant(coefficient.clone()), term.denominator().clone());
            for (var, exponent) in monomial.powers() {
                let Image::Real(image) = &self.images[&Variable::Real(var)] else {
                    unreachable!("the sorts are checked")
                };
                product = (0..exponent).try_fold(product, |all, _| all.times(image, self.meter))?;
            }
            sum.afford_sum(&product, self.meter)?;
            sum = sum.plus(&product, 1);
        }
        Ok(sum)
    }
}

impl Variable {
    pub fn is_older_than(self, age: Age) -> bool {
        match self {
            Variable::Real(var) => age.has_real(var),
            Variable::Boolean(lit) => age.has_atom(lit),
        }
    }
}

impl Definitions {
    /// What an atom, a gate or a defined real is made of.
    fn parts(&self, node: Variable) -> Vec<Variable> {
        let logic = &self.logic;
        let (lits, polys): (Vec<Lit>, Vec<&Poly>) = match node {
            Variable::Real(var) => self.meaning(var).map_or_else(Default::default, |real| {
                let condition = if let Real::Ite(lit, ..) = *real { vec![lit] } else { Vec::new() };
                (condition, real.arguments().into_iter().map(Term::poly).collect())
            }),
            Variable::Boolean(atom) => match (self.gate_of(atom), logic.comparison(atom)) {
                (Some(Gate::And(failure)), _) => (failure.lits().to_vec(), Vec::new()),
                (Some(Gate::Ite(inputs)), _) => (inputs.to_vec(), Vec::new()),
                (None, atom) => (Vec::new(), Vec::from_iter(atom.map(|atom| &logic[atom.poly]))),
            },
        };
        let reals =
            polys.into_iter().flat_map(|poly| poly.degrees().into_keys().map(Variable::Real));
        lits.into_iter().map(|lit| Variable::Boolean(lit.atom())).chain(reals).collect()
    }

    /// Whether a real keeps its value when the quantifier's variables take new ones: it is older, or
    /// is defined by older variables alone.
    pub fn is_fixed(&self, var: Var, quantifier: &Quantifier, meter: &Meter) -> Checked<bool> {
        let (mut pending, mut seen) = (vec![Variable::Real(var)], FxHashSet::default());
        while let Some(node) = pending.pop() {
            meter.spend(20)?;
            let is_given = node.is_older_than(quantifier.age)
                || quantifier.parameter.map(Variable::Real) == Some(node);
            let is_defined = match node {
                Variable::Real(var) => self.meaning(var).is_some(),
                Variable::Boolean(atom) => {
                    let is_sign = |comparison: Comparison| comparison.root.is_none();
                    self.gate_of(atom).is_some() || self.logic.comparison(atom).is_some_and(is_sign)
                }
            };
            if !is_given && !is_defined {
                return Ok(false);
            } else if !is_given && seen.insert(node) {
                pending.extend(self.parts(node));
            }
        }
        Ok(true)
    }

    /// Whether each value of the term lies in the domain. A declared sort may be finite, so only
    /// its own variables do.
    fn lies_in(&self, term: &Term, domain: Domain) -> bool {
        domain == Domain::Reals || domain == self.domain_of(term)
    }
}
