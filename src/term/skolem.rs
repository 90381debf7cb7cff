//! Skolemization of the outermost existential quantifiers.

use rustc_hash::FxHashMap;

use super::arena::Node;
use super::{Op, Term, Terms};

impl Terms {
    /// An equisatisfiable formula without the quantifiers that are existential by polarity and
    /// under no other. Their variables are replaced by new, free ones.
    pub fn skolemize(&mut self, formula: Term) -> Term {
        // The image of each subterm that was met, by the truth value that is asked of it.
        let mut images = FxHashMap::default();
        let mut pending = vec![(formula, true, false)];
        while let Some((term, positive, arguments_done)) = pending.pop() {
            if images.contains_key(&(term, positive)) {
                continue;
            }
            let Node { op, mut args } = self.node(term).clone();
            let (open, inside) = match op {
                Op::Not => (0..1, !positive),
                Op::And | Op::Or => (0..args.len(), positive),
                Op::Ite => (1..3, positive),
                Op::Exists if positive => (0..1, positive),
                _ => (0..0, positive),
            };
            if !arguments_done {
                pending.push((term, positive, true));
                pending.extend(args[open].iter().map(|&arg| (arg, inside, false)));
                continue;
            }
            args[open].iter_mut().for_each(|arg| *arg = images[&(*arg, inside)]);
            let image = if op == Op::Exists && positive {
                let names = args[1..].iter().map(|&var| (var, self.variable(self.sort(var))));
                let names = Vec::from_iter(names);
                self.substitute(args[0], names)
            } else {
                self.apply(op, &args)
            };
            images.insert((term, positive), image);
        }
        images[&(formula, true)]
    }
}
