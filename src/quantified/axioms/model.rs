//! A model of the ground problem as a candidate for the assertions: its counterexamples, and the
//! defaults of its functions.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ground::Ground;
use super::index::{Fingerprint, Index};
use super::interpret::{constant, interpreted, witness};
use crate::budget::{Budget, Limited};
use crate::extension::Encoding;
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::real::Algebraic;
use crate::term::{Assignment, Function, Op, Partial, Sort, Table, Term, Terms, Value};
use crate::theory::Context;

pub struct Candidate {
    model: Assignment,
    /// The rational values of the indexed terms, with 0 and 1 for the Booleans.
    values: FxHashMap<Fingerprint, Rational>,
    /// For each value, the term of the earliest generation that has it.
    terms: FxHashMap<(Sort, Rational), (u32, Term)>,
    /// The quantifiers that must be false.
    universals: Vec<usize>,
}

impl Candidate {
    /// It keeps what the indexed terms need of the model. The elements of a declared sort become 0, 1, ….
    pub fn new(
        terms: &Terms,
        found: &Assignment,
        ground: &Ground,
        index: &Index,
        budget: &Budget,
    ) -> Limited<Candidate> {
        let mut model = Assignment { reals: Default::default(), ..found.clone() };
        model.tables.retain(|function, _| !matches!(function, Partial::Declared(_)));
        let mut roots = ground.formulas().to_vec();
        roots.extend(index.entries().iter().map(|entry| entry.term));
        let all = terms.subterms_within(&roots, budget)?;
        let (mut numbers, mut universes) = (Vec::new(), BTreeMap::<Sort, Table>::new());
        for (&term, value) in all.order.iter().zip(found.values(terms, &all.order, budget)?) {
            let (node, sort) = (terms.node(term), terms.sort(term));
            let number = match (value, sort) {
                (Value::Bool(truth), _) => Rational::from(i32::from(truth)).into(),
                (Value::Real(value), Sort::Declared(_)) => {
                    let universe = universes.entry(sort).or_default();
                    Rational::from(universe.insert(vec![value], Algebraic::ZERO, budget)? as i64)
                        .into()
                }
                (Value::Real(value), _) => value,
            };
            match node.op {
                Op::Variable(_, index) if sort != Sort::Bool => {
                    model.reals.set(Var(index), Algebraic::clone(&number))
                }
                Op::Apply(function) => {
                    let arguments =
                        node.args.iter().map(|&arg| Algebraic::clone(&numbers[all.index(arg)]));
                    let table = model.tables.entry(Partial::Declared(function)).or_default();
                    table.insert(arguments.collect(), number.clone(), budget)?;
                }
                _ => {}
            }
            numbers.push(number);
        }
        let (mut values, mut earliest) = (FxHashMap::default(), FxHashMap::default());
        for entry in index.entries() {
            let Some(value) = numbers[all.index(entry.term)].as_rational() else { continue };
            values.insert(entry.fingerprint, value.clone());
            let own = (entry.generation, entry.term);
            let known = earliest.entry((terms.sort(entry.term), value.clone())).or_insert(own);
            *known = own.min(*known);
        }
        let is_true = |term| numbers[all.index(term)].as_rational() == Some(&Rational::ONE);
        let relevant = relevant(terms, ground, is_true);
        let atom = |&quantifier: &usize| ground.quantifiers()[quantifier].atom;
        let universals =
            ground.universals().filter(|q| relevant.contains(&atom(q)) && !is_true(atom(q)));
        Ok(Candidate { model, values, terms: earliest, universals: universals.collect() })
    }

    pub fn model(&self) -> &Assignment {
        &self.model
    }

    pub fn universals(&self) -> &[usize] {
        &self.universals
    }

    pub fn are_equal(&self, a: Fingerprint, b: Fingerprint) -> bool {
        self.values.get(&a).is_some_and(|value| self.values.get(&b) == Some(value))
    }

    /// Values at which the body of an `exists` is true, as known terms where they can be.
    pub fn counterexample(
        &self,
        terms: &mut Terms,
        quantifier: Term,
        depth: usize,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<Term>>> {
        let Some(values) = witness(terms, quantifier, &self.model, depth, cx, budget)? else {
            return Ok(None);
        };
        let variables = terms.node(quantifier).args.clone();
        let named = values.into_iter().zip(&variables[1..]).map(|(value, &variable)| {
            let (Value::Real(value), sort) = (value.clone(), terms.sort(variable)) else {
                return Ok(terms.apply(Op::Truth(matches!(value, Value::Bool(true))), &[]));
            };
            match value.as_rational().and_then(|value| self.terms.get(&(sort, value.clone()))) {
                Some(&(_, term)) => Ok(term),
                None if matches!(sort, Sort::Declared(_)) => Ok(variable),
                None => constant(terms, &value, sort, budget),
            }
        });
        named.collect::<Limited<_>>().map(Some)
    }

    /// Gives other defaults to the functions of a quantifier that fails. Returns whether it has any.
    pub fn vary_defaults(
        &mut self,
        terms: &mut Terms,
        quantifier: Term,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Limited<bool> {
        let order = terms.subterms(&[quantifier]).order;
        let mut defaults = BTreeMap::new();
        for &term in &order {
            let Op::Apply(function) = terms.node(term).op else { continue };
            let signature = terms.signature(function);
            let table = self.model.tables.entry(Partial::Declared(function)).or_default();
            let listed = table.entries().iter().filter_map(|entry| entry.1.as_rational());
            let listed = Vec::from_iter(
                listed.map(|v| (Poly::constant(v.numerator().clone()), v.denominator().clone())),
            );
            let projections = (0..signature.arguments.len())
                .filter(|&at| signature.arguments[at] == signature.result);
            let mut options =
                Vec::from_iter(projections.map(|at| (Poly::var(Var::new(at)), Integer::ONE)));
            options.extend(listed.last().into_iter().chain(rng.choice(&listed)).cloned());
            if !matches!(signature.result, Sort::Declared(_)) {
                options.push((Poly::constant(rng.i32(0..2)), Integer::ONE));
            }
            defaults.extend(rng.choice(options).map(|default| (function, default)));
        }
        for &term in &order {
            // A comparison may also be a condition, or be met on one side of its equation only.
            if let Some((function, (numerator, denominator))) =
                self.definition(terms, term, quantifier, budget)?
                && let Some(offset) =
                    [Some(0), Some(0), Some(0), Some(1), Some(-1), None][rng.usize(..6)]
            {
                let offset = Poly::constant(&denominator * &Integer::from(offset));
                defaults.insert(function, (numerator + offset, denominator));
            }
        }
        let has_any = !defaults.is_empty();
        for (function, (numerator, denominator)) in defaults {
            self.model
                .tables
                .entry(Partial::Declared(function))
                .or_default()
                .set_default(numerator, denominator);
        }
        Ok(has_any)
    }

    /// The default that an equation f(x, y) = p calls for, if p is a polynomial in x and y in the model.
    fn definition(
        &self,
        terms: &mut Terms,
        equation: Term,
        quantifier: Term,
        budget: &Budget,
    ) -> Limited<Option<(Function, (Poly, Integer))>> {
        let (node, bound) =
            (terms.node(equation).clone(), terms.node(quantifier).args[1..].to_vec());
        let is_head = |&side: &Term| {
            let head = terms.node(side);
            let is_numeric = matches!(terms.sort(side), Sort::Real | Sort::Int);
            is_numeric
                && matches!(head.op, Op::Apply(_))
                && head.args.iter().all(|arg| bound.contains(arg))
        };
        let Some(at) =
            node.args.iter().position(is_head).filter(|_| matches!(node.op, Op::Compare(_)))
        else {
            return Ok(None);
        };
        let head = terms.node(node.args[at]).clone();
        let Op::Apply(function) = head.op else { unreachable!("it is a head") };
        // The other functions count with their defaults alone.
        let mut model = Assignment { reals: self.model.reals.clone(), ..Assignment::default() };
        for (&other, table) in &self.model.tables {
            let (numerator, denominator) = table.default_value();
            model
                .tables
                .entry(other)
                .or_default()
                .set_default(numerator.clone(), denominator.clone());
        }
        let mark = terms.mark();
        let first = terms.variable_count(Sort::Real);
        let parameters =
            Vec::from_iter(head.args.iter().map(|&arg| (arg, terms.variable(Sort::Real))));
        let result = terms.variable(Sort::Real);
        let encoding =
            interpreted(terms, node.args[1 - at], parameters, &model, budget).and_then(|value| {
                let equation = terms.apply(Op::Compare(Relation::Eq), &[result, value]);
                Encoding::new(terms, &[equation], &[], budget)
            });
        terms.forget_since(mark);
        let (problem, result) = (encoding?.problem, Var::new(first + head.args.len()));
        let Some((_, unit)) = problem.units().next().filter(|_| problem.clauses.len() == 1) else {
            return Ok(None);
        };
        let is_closed =
            unit.poly.variables().iter().all(|var| (first..=result.index()).contains(&var.index()));
        // The result is the highest variable, so its coefficient is positive.
        Ok(is_closed.then(|| {
            let numerator =
                -unit.poly.coefficient(result, 0).rename(|var| Var::new(var.index() - first));
            (function, (numerator, unit.poly.coefficient(result, 1).constant_term()))
        }))
    }
}

/// The subformulas that make the ground formulas true. Of a true disjunction, one part is enough.
fn relevant(terms: &Terms, ground: &Ground, is_true: impl Fn(Term) -> bool) -> FxHashSet<Term> {
    let (mut found, mut pending) = (FxHashSet::default(), ground.formulas().to_vec());
    while let Some(term) = pending.pop() {
        let node = terms.node(term);
        if !found.insert(term) {
            continue;
        }
        match node.op {
            Op::And | Op::Or if is_true(term) == (node.op == Op::Or) => {
                pending.extend(node.args.iter().find(|&&arg| is_true(arg) == is_true(term)));
            }
            Op::Ite => {
                pending.extend([node.args[0], node.args[2 - usize::from(is_true(node.args[0]))]])
            }
            _ => pending.extend(&node.args),
        }
    }
    found
}
