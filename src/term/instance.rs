//! Instances of quantifiers, with what a certificate needs to know of them.

use rustc_hash::FxHashSet;

use super::{Op, Term, Terms};

/// The body of an `exists` at some values. It implies the `exists`.
#[derive(Clone)]
pub struct Instance {
    pub quantifier: Term,
    /// For the bound variables in turn. That of a Boolean is `true` or `false`.
    pub values: Vec<Term>,
    /// Each variable that is bound inside the body, and the new one that takes its place.
    pub copies: Vec<(Term, Term)>,
    pub body: Term,
}

impl Terms {
    pub fn instance(&mut self, quantifier: Term, values: &[Term]) -> Instance {
        let args = self.node(quantifier).args.clone();
        debug_assert!(self.node(quantifier).op == Op::Exists && args.len() == values.len() + 1);
        let (inner, older) = self.inner_and_older(quantifier);
        let given = args[1..].iter().copied().zip(values.iter().copied());
        let given = given.chain(older.into_iter().map(|term| (term, term)));
        let apply = &mut |terms: &mut Terms, op, args: &[Term]| Ok(terms.apply(op, args));
        let Ok::<_, std::convert::Infallible>(images) =
            self.images(args[0], given.collect(), apply);
        let bound = inner.iter().flat_map(|&term| &self.node(term).args[1..]);
        let copies = bound.filter_map(|old| Some((*old, *images.get(old)?))).collect();
        Instance { quantifier, values: values.to_vec(), copies, body: images[&args[0]] }
    }

    /// The quantifiers in the body of one. The older ones were made before it and only named in it,
    /// and speak of no variable that an instance replaces. So they need no copy.
    fn inner_and_older(&self, quantifier: Term) -> (Vec<Term>, Vec<Term>) {
        let args = &self.node(quantifier).args;
        let (order, mut changing) =
            (self.subterms(&args[..1]).order, FxHashSet::from_iter(&args[1..]));
        loop {
            let count = changing.len();
            for term in &order {
                let node = self.node(*term);
                let is_younger = node.op == Op::Exists && node.args.get(1) > args.get(1);
                if is_younger || node.args.iter().any(|arg| changing.contains(arg)) {
                    changing.insert(term);
                    changing.extend(node.args.iter().skip(1).filter(|_| node.op == Op::Exists));
                }
            }
            if changing.len() == count {
                let quantifiers = order.iter().filter(|&&term| self.node(term).op == Op::Exists);
                return quantifiers.partition(|term| changing.contains(term));
            }
        }
    }
}
