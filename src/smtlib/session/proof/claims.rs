//! Certificates of the answers that rest on a universal quantifier, besides `unsat`: a model, an
//! elimination, and an optimum that is not attained. Each refutes the formula that the checker makes
//! of the claim. An answer that gets none stands, with a warning.

use super::{Evidence, NoCertificate};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Relation;
use crate::optimise::{self, Objective, Optimum, Priority, Sense};
use crate::poly::Var;
use crate::proof::{Proof, Real};
use crate::quantified;
use crate::real::Algebraic;
use crate::smtlib::session::{Checked, Session};
use crate::smtlib::{Notation, builtin, print};
use crate::solver::Answer;
use crate::term::{Op, Sort, Term, Terms, Value};
use crate::theory::Context;

const NO_RULE: &str = "under a universal quantifier, certificates cover only real arithmetic, \
     and no value of a function outside its domain";

/// The search for a claim's refutation ends after about a minute, since the answer stands without it.
const CLAIM_TICKS: u64 = 6_000_000_000;

pub fn refutation(
    terms: &Terms,
    formulas: &[Term],
    claim: Option<Term>,
    proof: Proof,
    cx: &mut Context,
    budget: &Budget,
) -> Evidence {
    match quantified::refute(terms, formulas, claim, &proof, cx, budget) {
        Ok(()) => Evidence::Log(proof),
        Err(Halt::GaveUp) => Evidence::Missing(NoCertificate::new(NO_RULE)),
        Err(_) if budget.stopped().is_none() => {
            Evidence::Missing(NoCertificate::new("it takes too long"))
        }
        Err(halt) => Evidence::Missing(NoCertificate::of(halt.into(), budget)),
    }
}

/// What a warning calls a claim.
pub fn subject(claim: &str) -> &'static str {
    match claim.split(' ').next() {
        Some("sat") => "the model",
        Some("equivalent") => "the result of the elimination",
        Some("unbounded") => "that an objective is unbounded",
        _ => "that an objective comes arbitrarily close to its bound",
    }
}

/// The lines that state a claim, and what is to be refuted for it.
struct Claim {
    text: String,
    bounds: Vec<String>,
    formula: Term,
    /// The `exists` over the declared constants, and its parameter.
    quantifier: Option<(Term, Var)>,
}

impl Session<'_> {
    /// Does what the command line asks for with a claim's certificate. The terms that it takes are
    /// forgotten afterwards.
    fn deliver_claim(&mut self, budget: &Budget, make: impl FnOnce(&mut Self) -> Limited<Claim>) {
        if !self.config.certify && self.config.proof_file.is_none() {
            return;
        }
        // A later `get-proof` is still about the last check.
        let last_check = self.provenance.check;
        self.provenance.note_check(&self.script);
        let mark = self.script.terms.mark();
        match make(self) {
            Err(_) => log::warn!("the answer is not certified: its claim cannot be stated"),
            Ok(Claim { text, bounds, formula, quantifier }) => {
                let (proof, what) = (Proof::default(), subject(&text));
                quantifier
                    .inspect(|&(_, parameter)| _ = proof.define_real(parameter, Real::Parameter));
                let (terms, cx) = (&self.script.terms, self.solver.context());
                let evidence = budget.slice(CLAIM_TICKS, || {
                    refutation(terms, &[formula], quantifier.map(|q| q.0), proof, cx, budget)
                });
                let claimed =
                    Checked { bounds, ..Checked::new(Answer::Unsat, Vec::new(), evidence) };
                let checked = self.checked.replace(claimed);
                self.provenance.claim = Some(text);
                if let Err(message) = self.deliver_certificate(budget) {
                    log::warn!("{what} is not certified: {message}");
                }
                (self.checked, self.provenance.claim) = (checked, None);
            }
        }
        self.script.terms.forget_since(mark);
        self.provenance.check = last_check;
    }

    /// Reads back what has been printed, as the checker will.
    fn reread(&mut self, text: &str, sort: Sort) -> Limited<Term> {
        self.script.read_term(text, sort).map_err(|_| Halt::GaveUp)
    }

    fn conjunction(&mut self, formulas: &[Term]) -> Term {
        builtin::build(&mut self.script.terms, "and", formulas)
    }

    /// After a `sat` for these formulas. Evaluation has checked it, unless they need a universal.
    pub(in crate::smtlib::session) fn deliver_model(&mut self, formulas: &[Term], budget: &Budget) {
        if !quantified::needs_a_universal(&self.script.terms, formulas) {
            return;
        }
        self.deliver_claim(budget, |this| {
            let constants = Vec::from_iter(
                this.script.symbols.constants().map(|(name, term)| (print::symbol(name), term)),
            );
            let variables = Vec::from_iter(constants.iter().map(|constant| constant.1));
            let model = this.solver.model().ok_or(Halt::GaveUp)?;
            let values = model.values(&this.script.terms, &variables, budget)?;
            let all = this.conjunction(formulas);
            let (mut pairs, mut conjuncts) = (Vec::new(), vec![this.script.terms.not(all)]);
            for ((name, variable), value) in constants.into_iter().zip(values) {
                let text = match value {
                    Value::Bool(truth) => truth.to_string(),
                    Value::Real(number) => print::real(&number, Notation::RootObj, budget)?,
                };
                let sort = if this.script.terms.sort(variable) == Sort::Bool {
                    Sort::Bool
                } else {
                    Sort::Real
                };
                let value = this.reread(&text, sort)?;
                conjuncts.push(builtin::build(&mut this.script.terms, "=", &[variable, value]));
                pairs.push(format!("({name} {text})"));
            }
            let (text, formula) =
                (format!("sat ({})", pairs.join(" ")), this.conjunction(&conjuncts));
            Ok(Claim { text, bounds: Vec::new(), formula, quantifier: None })
        })
    }

    /// After an elimination from these formulas, with the result as it is printed.
    pub(in crate::smtlib::session) fn deliver_elimination(
        &mut self,
        formulas: &[Term],
        result: &str,
        budget: &Budget,
    ) {
        self.deliver_claim(budget, |this| {
            let sides = [this.conjunction(formulas), this.reread(result, Sort::Bool)?];
            let formula = builtin::build(&mut this.script.terms, "xor", &sides);
            let text = format!("equivalent {}", result.replace('\n', " "));
            Ok(Claim { text, bounds: Vec::new(), formula, quantifier: None })
        })
    }

    /// After an optimisation: for each objective that is unbounded or approaches a limit.
    pub(in crate::smtlib::session) fn deliver_unattained(
        &mut self,
        constraints: &[Term],
        objectives: &[Objective],
        priority: Priority,
        optima: &[Optimum],
        budget: &Budget,
    ) {
        let groups = optimise::grouped(&self.script.goals);
        let stated = |index: usize| {
            let value = match &optima[index] {
                Optimum::Attained(value) | Optimum::Approached(value) => Some(value),
                _ => None,
            };
            (&objectives[index], &groups[index][..], value)
        };
        for (last, optimum) in optima.iter().enumerate() {
            if matches!(optimum, Optimum::Approached(_) | Optimum::Unbounded) {
                let first = if priority == Priority::Lexicographic { 0 } else { last };
                self.deliver_limit(
                    constraints,
                    &Vec::from_iter((first..=last).map(stated)),
                    budget,
                );
            }
        }
    }

    /// That the last of the objectives is unbounded, or approaches a limit, while the others have
    /// these values. Each objective comes with the indices of its goals.
    fn deliver_limit(
        &mut self,
        constraints: &[Term],
        objectives: &[(&Objective, &[usize], Option<&Algebraic>)],
        budget: &Budget,
    ) {
        self.deliver_claim(budget, |this| {
            let mut stated = Vec::new();
            for &(objective, goals, value) in objectives {
                let commands =
                    goals.iter().map(|&goal| format!("{} ", this.provenance.command_of_goal(goal)));
                let commands = String::from_iter(commands);
                let text =
                    value.map(|value| print::real(value, Notation::RootObj, budget)).transpose()?;
                let value = text.as_ref().map(|text| this.reread(text, Sort::Real)).transpose()?;
                stated.push((objective, commands, text.zip(value)));
            }
            let (objective, commands, limit) = stated.pop().expect("there is an objective");
            let (mut conjuncts, mut bounds) = (constraints.to_vec(), Vec::new());
            for (earlier, commands, value) in stated {
                let (text, value) = value.ok_or(Halt::GaveUp)?;
                conjuncts.push(
                    this.script.terms.apply(Op::Compare(Relation::Eq), &[earlier.term, value]),
                );
                bounds.push(format!("{commands}= {text}"));
            }
            let (model, terms) = (this.conjunction(&conjuncts), &mut this.script.terms);
            let (var, parameter) =
                (Var::new(terms.variable_count(Sort::Real)), terms.variable(Sort::Real));
            let better =
                if objective.sense == Sense::Minimise { Relation::Lt } else { Relation::Gt };
            let is_better = terms.apply(Op::Compare(better), &[objective.term, parameter]);
            let mut args = vec![terms.apply(Op::And, &[model, is_better])];
            args.extend(this.script.symbols.constants().map(|constant| constant.1));
            let exists = terms.apply(Op::Exists, &args);
            let mut denial = vec![terms.not(exists)];
            denial.extend(
                limit.iter().map(|limit| terms.apply(Op::Compare(better), &[limit.1, parameter])),
            );
            let text = match limit {
                Some((text, _)) => format!("approached {commands}{text}"),
                None => format!("unbounded {}", commands.trim_end()),
            };
            Ok(Claim {
                text,
                bounds,
                formula: this.conjunction(&denial),
                quantifier: Some((exists, var)),
            })
        })
    }
}
