//! Instances of quantifiers, with what a certificate needs to know of them.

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
        // A quantifier with older variables was only named in the body, and needs no copy.
        let mut quantifiers = self.subterms(&args[..1]).order;
        quantifiers.retain(|&term| self.node(term).op == Op::Exists);
        let is_inner = |&term: &Term| self.node(term).args.get(1) > args.get(1);
        let (inner, older): (Vec<_>, Vec<_>) = quantifiers.into_iter().partition(is_inner);
        let given = args[1..].iter().copied().zip(values.iter().copied());
        let given = given.chain(older.into_iter().map(|term| (term, term)));
        let apply = |terms: &mut Terms, op, args: &[Term]| Ok(terms.apply(op, args));
        let Ok::<_, std::convert::Infallible>(images) = self.images(args[0], given, apply);
        let bound = inner.iter().flat_map(|&term| &self.node(term).args[1..]);
        let copies = bound.filter_map(|old| Some((*old, *images.get(old)?))).collect();
        Instance { quantifier, values: values.to_vec(), copies, body: images[&args[0]] }
    }
}
