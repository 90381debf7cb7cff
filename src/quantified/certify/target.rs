//! The target of lowering that keeps quantifiers and definitions apart from the clauses.

use std::collections::BTreeMap;

use crate::budget::{Halt, Limited};
use crate::extension::{Specification, specification};
use crate::formula::{BoolVar, Lit};
use crate::lower::{Clauses, Definition, Naming, Operation, Scaled, Signal, Target};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, UPoly, Var};
use crate::proof::Gate;
use crate::real::Constraint;
use crate::term::{Sort, Term};

/// One case of a definition. Where the guard holds, the facts leave the variable one value.
pub struct Branch {
    pub guard: Option<Lit>,
    /// An equation comes first.
    pub facts: Vec<Lit>,
}

/// As [`Clauses`], but it requires nothing of quantifiers and defined variables.
pub struct Opaque<'a> {
    pub clauses: Clauses<'a>,
    /// Each with its variable and its body, the inner ones first.
    pub quantifiers: Vec<(Term, BoolVar, Lit)>,
    /// Each variable is higher than those that define it.
    pub definitions: BTreeMap<Var, Vec<Branch>>,
    /// For a quotient or a radical, what it is a function of outside its domain. No branch need say so.
    pub arguments: BTreeMap<Var, Vec<Var>>,
}

impl Opaque<'_> {
    fn signal(&mut self, constraint: Decided<Constraint>) -> Signal {
        match constraint {
            Decided::When(atom) => Signal::Lit(self.clauses.circuit.problem.atoms.literal(atom)),
            decided => Signal::Constant(decided == Decided::Always),
        }
    }

    fn branch(&mut self, guard: Signal, facts: Vec<Decided<Constraint>>) -> Option<Branch> {
        let literal = |signal| if let Signal::Lit(lit) = signal { Some(lit) } else { None };
        let facts = facts.into_iter().filter_map(|fact| literal(self.signal(fact))).collect();
        (guard != Signal::Constant(false)).then_some(Branch { guard: literal(guard), facts })
    }
}

impl Target for Opaque<'_> {
    type Formula = Signal;

    fn naming(&self) -> Naming {
        self.clauses.naming()
    }

    fn truth(&self, value: bool) -> Signal {
        self.clauses.truth(value)
    }

    fn boolean(&mut self, index: u32) -> Signal {
        self.clauses.boolean(index)
    }

    fn compare(&mut self, poly: Poly, relation: Relation) -> Signal {
        self.clauses.compare(poly, relation)
    }

    fn and(&mut self, parts: Vec<Signal>) -> Limited<Signal> {
        self.clauses.and(parts)
    }

    fn ite(&mut self, condition: Signal, branches: [Signal; 2]) -> Signal {
        self.clauses.ite(condition, branches)
    }

    /// To the checker, the variable is one more name of the body.
    fn exists(&mut self, term: Term, body: Signal) -> Signal {
        let Signal::Lit(body) = body else { return body };
        let problem = &mut self.clauses.circuit.problem;
        let (output, tracer) = (problem.atoms.fresh(), problem.tracer().expect("it has a proof"));
        tracer.proof.define_gate(output.0, Gate::And(vec![tracer.literal(body)]));
        self.quantifiers.push((term, output, body));
        Signal::Lit(output.lit(true))
    }

    fn variable(&mut self, sort: Sort, index: u32) -> Limited<Var> {
        self.clauses.variable(sort, index)
    }

    fn root(&mut self, term: Term, poly: &UPoly, index: usize) -> Limited<Scaled> {
        self.clauses.root(term, poly, index)
    }

    fn cases(&mut self, term: Term, cases: Vec<(Signal, Scaled)>) -> Var {
        let name = self.clauses.cases(term, cases.clone());
        let branches = cases.into_iter().filter_map(|(guard, value)| {
            let equation = Constraint::new(Scaled::var(name).difference(&value), Relation::Eq);
            self.branch(guard, vec![equation])
        });
        let branches = branches.collect();
        self.definitions.insert(name, branches);
        name
    }

    fn define(&mut self, term: Term, operation: Operation) -> Limited<Var> {
        let value = self.clauses.define(term, operation.clone())?;
        let Specification { application, otherwise } =
            specification(&Definition { value, operation }).ok_or(Halt::GaveUp)?;
        let arguments = application.arguments.iter().flat_map(|argument| argument.poly.variables());
        self.arguments.insert(value, arguments.collect());
        let is_chosen = self.signal(application.is_chosen);
        let branches = Vec::from_iter(self.branch(!is_chosen, otherwise));
        self.definitions.insert(value, branches);
        Ok(value)
    }

    fn relax(&mut self, _: bool) -> Limited<Var> {
        Err(Halt::GaveUp)
    }
}
