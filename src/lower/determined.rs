//! Whether a term has its value whatever a model chooses outside the domains of functions.

use super::{Lowering, Target};
use crate::budget::Limited;
use crate::number::Relation;
use crate::term::{Op, Partial, Term};

impl<T: Target> Lowering<'_, T> {
    /// That the values of the roots do not depend on what is chosen for these functions. This goes
    /// by Kleene's logic, so a quotient in a branch that is not taken does not count.
    pub fn determined(
        &mut self,
        roots: &[Term],
        matters: impl Fn(Partial) -> bool,
    ) -> Limited<T::Formula> {
        let (mut all, truth) = (Vec::new(), self.target.truth(true));
        for index in 0..self.subterms.order.len() {
            let node = self.terms.node(self.subterms.order[index]);
            self.budget.spend(10 + 4 * node.args.len())?;
            let mut args =
                Vec::from_iter(node.args.iter().map(|&arg| all[self.subterms.index(arg)]));
            match node.op {
                Op::NthRoot(degree) if degree % 2 == 0 && matters(Partial::Root(degree)) => {
                    args.push(self.sign_of(node.args[0], Relation::Ge));
                }
                Op::Div if matters(Partial::Division) => {
                    args.push(self.sign_of(node.args[1], Relation::Ne));
                }
                Op::IntDiv | Op::Mod if matters(Partial::IntDiv) => {
                    args.push(self.sign_of(node.args[1], Relation::Ne));
                }
                _ if args.iter().all(|&arg| arg == truth) => {}
                Op::Ite => {
                    let taken = self.target.ite(self.formula(node.args[0]), [args[1], args[2]]);
                    args = vec![args[0], taken];
                }
                // Either all arguments are determined, or one is that settles the matter.
                Op::And | Op::Or => {
                    let mut failures = vec![!self.target.and(args.clone())?];
                    for (&arg, is_determined) in node.args.iter().zip(args) {
                        let value = self.formula(arg);
                        let settles = if node.op == Op::Or { value } else { !value };
                        failures.push(!self.target.and(vec![is_determined, settles])?);
                    }
                    args = vec![!self.target.and(failures)?];
                }
                _ => {}
            }
            all.push(self.target.and(args)?);
        }
        self.target.and(roots.iter().map(|&root| all[self.subterms.index(root)]).collect())
    }

    fn sign_of(&mut self, term: Term, relation: Relation) -> T::Formula {
        self.target.compare(self.scaled(term).poly.clone(), relation)
    }
}
