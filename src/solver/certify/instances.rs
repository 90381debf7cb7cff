//! The certificate of a refutation by instances of quantifiers.
//!
//! Each quantifier becomes a Boolean variable. Its instances imply it, and it implies its body at
//! its own variables. The problem that results has no quantifier, and is solved with a proof.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::number::Relation;
use crate::poly::Var;
use crate::proof::{self, Argument, Gate, Proof, Variable, Why};
use crate::solver::{Answer, Solver};
use crate::term::{Instance, Op, Sort, Term, Terms};

impl Solver {
    /// As [`Solver::check_into`], for assertions that these instances refute. With an instance of a
    /// quantifier inside another instance, they must have that other one too.
    pub fn refute_instances(
        &mut self,
        proof: &Proof,
        terms: &mut Terms,
        assertions: &[Term],
        instances: &[Instance],
        budget: &Budget,
    ) -> Answer {
        let mut formulas = assertions.to_vec();
        for instance in instances {
            let fails = terms.not(instance.body);
            formulas.push(terms.apply(Op::Or, &[fails, instance.quantifier]));
        }
        let mut atoms = FxHashMap::default();
        for (quantifier, is_positive) in terms.polarities(&formulas) {
            atoms.entry(quantifier).or_insert_with(|| terms.variable(Sort::Bool));
            if is_positive {
                let fails = terms.not(quantifier);
                formulas.push(terms.apply(Op::Or, &[fails, terms.node(quantifier).args[0]]));
            }
        }
        // The log learns each value's polynomial from an equation with a new variable.
        let (mut names, mut equations) = (FxHashMap::default(), Vec::new());
        for &value in instances.iter().flat_map(|instance| &instance.values) {
            if terms.sort(value) != Sort::Bool && !names.contains_key(&value) {
                let name = terms.variable(Sort::Real);
                names.insert(value, name);
                equations.push((formulas.len(), name));
                formulas.push(terms.apply(Op::Compare(Relation::Eq), &[name, value]));
            }
        }
        // The last argument keeps the conjunction from being its only other one.
        formulas.push(terms.apply(Op::Truth(true), &[]));
        let all = terms.apply(Op::And, &formulas);
        let all = terms.substitute(all, atoms.iter().map(|(&term, &atom)| (term, atom)));
        let ground = terms.node(all).args.to_vec();
        let answer = self.check_into(Some(proof), terms, &ground, budget);
        if answer != Answer::Unsat {
            return answer;
        }
        let variable = |term| variable(terms, term);
        for (&quantifier, &atom) in &atoms {
            let Variable::Boolean(index) = variable(atom) else { unreachable!("it is a Boolean") };
            proof.define_gate(index, Gate::Exists(first_variable(terms, quantifier, proof)));
        }
        let var = |name| match variable(name) {
            Variable::Real(var) => var,
            Variable::Boolean(_) => unreachable!("it is a real"),
        };
        let values = proof
            .name_by_equations(equations.iter().map(|&(index, name)| (index, var(name))).collect());
        let mut indices = Vec::new();
        for instance in instances {
            let (numbers, truths): (Vec<Term>, Vec<Term>) =
                instance.values.iter().partition(|value| names.contains_key(value));
            let numbers =
                numbers.iter().map(|value| Argument::Number(values[&var(names[value])].clone()));
            let truths = truths
                .iter()
                .map(|&truth| Argument::Truth(terms.node(truth).op == Op::Truth(true)));
            indices.push(
                proof.instantiate(proof::Instance {
                    quantifier: first_variable(terms, instance.quantifier, proof),
                    values: numbers.chain(truths).collect(),
                    copies: instance
                        .copies
                        .iter()
                        .map(|&(old, new)| (variable(old), variable(new)))
                        .collect(),
                }),
            );
        }
        proof.justify_formulas(|index| {
            let instance = indices.get(index.checked_sub(assertions.len())?);
            Some(instance.map_or(Why::Definition, |&index| Why::Instance(index)))
        });
        answer
    }
}

fn variable(terms: &Terms, term: Term) -> Variable {
    match terms.node(term).op {
        Op::Variable(Sort::Bool, index) => Variable::Boolean(index),
        Op::Variable(_, index) => Variable::Real(Var(index)),
        _ => unreachable!("it is a variable"),
    }
}

/// The variable by which a certificate knows a quantifier.
pub fn first_variable(terms: &Terms, quantifier: Term, proof: &Proof) -> Variable {
    let bound = &terms.node(quantifier).args[1..];
    let first = bound.iter().find(|&&term| terms.sort(term) != Sort::Bool).unwrap_or(&bound[0]);
    let first = variable(terms, *first);
    proof.mention(first);
    first
}
