//! Taking a term apart.

use super::{Algebraic, Bool, Error, Expr, Function, Term, Value};
use crate::budget::Budget;
use crate::number::Rational;
use crate::real::real_roots;
use crate::smtlib::print;
use crate::term::{self, Op};

/// The top of a term. Shorthand is gone: `a - b` is `a + (-b)`, `p => q` is `(not p) or q`, and
/// `forall` is `not exists not`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<T = Expr> {
    /// A number or a truth value.
    Value(Value),
    /// A variable, by its name.
    Variable(String),
    /// What [`Context::apply`](super::Context::apply) takes to build this term.
    Apply(&'static str, Vec<T>),
    /// A body that holds for some values of the variables. These are new at each call, and differ
    /// from all others, whatever their names.
    Exists(Vec<T>, Bool),
    /// The same with its patterns. Only [`Term::view`] shows those.
    WithPatterns(Vec<T>, Bool, Vec<Vec<T>>),
    /// An application of an uninterpreted function.
    Call(Function, Vec<T>),
}

impl Term {
    /// The top of the term.
    pub fn view(&self) -> Result<View<Term>, Error> {
        let (arena, term) = self.located()?;
        let store = &mut *arena.lock();
        let mut node = store.terms.node(term).clone();
        // The reader makes this of `(^ t (/ 1 n))`.
        if node.op == Op::Pow(1) && matches!(store.terms.node(node.args[0]).op, Op::NthRoot(_)) {
            node = store.terms.node(node.args[0]).clone();
        }
        let wrapped =
            |all: &[term::Term]| Vec::from_iter(all.iter().map(|&t| Term(arena.handle(Ok(t)))));
        match &node.op {
            Op::Truth(value) => return Ok(View::Value(Value::Bool(*value))),
            Op::Number(value) | Op::IntNumber(value) => {
                return Ok(View::Value(Value::Real(Algebraic::rational(value))));
            }
            Op::Root(poly, index) => {
                let budget = &Budget::unlimited();
                let root =
                    real_roots(poly, budget).and_then(|r| Algebraic::new(&r[*index], budget));
                return Ok(View::Value(Value::Real(Error::unless_finished(root, budget)?)));
            }
            Op::Variable(..) => {
                return Ok(View::Variable(
                    store.label(term).expect("it has one").text().to_string(),
                ));
            }
            Op::Exists => {
                let patterns = store.terms.patterns(term).to_vec();
                let images =
                    store.renamed(&node.args[1..], &[&node.args[..1], &patterns.concat()].concat());
                let renamed =
                    |all: &[term::Term]| wrapped(&Vec::from_iter(all.iter().map(|t| images[t])));
                let (bound, body) =
                    (renamed(&node.args[1..]), Bool(arena.handle(Ok(images[&node.args[0]]))));
                return Ok(match patterns.is_empty() {
                    true => View::Exists(bound, body),
                    false => View::WithPatterns(
                        bound,
                        body,
                        patterns.iter().map(|p| renamed(p)).collect(),
                    ),
                });
            }
            &Op::Apply(own) => {
                return Ok(View::Call(store.export_function(own), wrapped(&node.args)));
            }
            &Op::Pow(exponent) => node.args.push(store.terms.number(i64::from(exponent))),
            &Op::NthRoot(degree) => {
                node.args.push(store.terms.number(Rational::new(1, i64::from(degree))));
            }
            _ => {}
        }
        Ok(View::Apply(print::operator(&node.op), wrapped(&node.args)))
    }
}
