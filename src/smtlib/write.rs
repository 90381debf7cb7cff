//! Assertions as a script that any solver reads.

use std::collections::BTreeSet;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{Script, print};
use crate::optimise::{Goal, Objective, Sense};
use crate::quantified::needs_a_universal;
use crate::term::{Op, Term};

/// A subterm with a longer text is defined under a name, which keeps the time and depth linear.
const MAX_INLINE: usize = 2_000;
/// So is a subterm that is used twice and has a longer text than this.
const MAX_REPEATED: usize = 30;

struct Writer<'a, W> {
    out: W,
    script: &'a Script,
    names: usize,
    /// By degree, the function that takes a root.
    roots: FxHashMap<u32, String>,
    /// If quantifiers are written: the names of their variables, and those that each term has free.
    bound: FxHashMap<Term, String>,
    open: FxHashMap<Term, BTreeSet<Term>>,
}

/// Declares all of the script's constants, asserts the terms, and checks. Sharing is kept. Unless
/// some quantifier is universal, the variables of each become constants.
pub fn write(script: &Script, assertions: &[Term], out: impl Write) -> io::Result<()> {
    write_problem(script, assertions, &[], out)
}

/// The same, with objectives before the check.
pub fn write_problem(
    script: &Script,
    assertions: &[Term],
    goals: &[Goal],
    out: impl Write,
) -> io::Result<()> {
    let stated = Vec::from_iter(assertions.iter().copied().chain(goals.iter().map(Goal::term)));
    let (terms, (roots, bound, open)) = (&script.terms, Default::default());
    let mut writer = Writer { out, script, names: 0, roots, bound, open };
    let (subterms, mut declared) = (terms.subterms(&stated), FxHashMap::default());
    let is_quantified = needs_a_universal(terms, assertions)
        || goals.iter().any(|goal| {
            [true, false].iter().any(|&truth| terms.needs_a_universal(goal.term(), truth))
        });
    if is_quantified {
        writer.find_bound(&subterms.order);
    }
    let logic = if is_quantified { "NRA" } else { "QF_NRA" };
    writeln!(writer.out, "(set-info :smt-lib-version 2.6)\n(set-logic {logic})")?;
    // What needs an extension comes first, since the script may declare a constant of that name.
    for &term in &subterms.order {
        match terms.node(term).op {
            Op::Root(ref poly, index) => {
                declared.insert(term, writer.define(term, &print::root_object(poly, index))?);
            }
            Op::NthRoot(degree) if !writer.roots.contains_key(&degree) => {
                let name = writer.fresh_name();
                writeln!(
                    writer.out,
                    "(define-fun {name} ((x Real)) Real (^ x (/ 1.0 {degree}.0)))"
                )?;
                writer.roots.insert(degree, name);
            }
            _ => {}
        }
    }
    for (name, term) in script.symbols.constants() {
        declared.insert(term, writer.declare(print::symbol(name), term)?);
    }
    let mut uses = vec![0u32; subterms.order.len()];
    let read = subterms.order.iter().flat_map(|&term| &terms.node(term).args);
    read.chain(&stated).for_each(|&term| uses[subterms.place(term)] += 1);
    let mut texts = Vec::<String>::new();
    for (&term, uses) in subterms.order.iter().zip(uses) {
        let args = terms.node(term).args.iter().map(|&arg| texts[subterms.place(arg)].as_str());
        let text = match declared.remove(&term) {
            Some(name) => name,
            None => match writer.text(term, &Vec::from_iter(args))? {
                text if text.len() <= if uses > 1 { MAX_REPEATED } else { MAX_INLINE } => text,
                text => writer.define(term, &text)?,
            },
        };
        texts.push(text);
    }
    for &term in assertions {
        writeln!(writer.out, "(assert {})", texts[subterms.place(term)])?;
    }
    for goal in goals {
        let text = &texts[subterms.place(goal.term())];
        match goal {
            Goal::Optimise(Objective { sense: Sense::Minimise, .. }) => {
                writeln!(writer.out, "(minimize {text})")?
            }
            Goal::Optimise(Objective { sense: Sense::Maximise, .. }) => {
                writeln!(writer.out, "(maximize {text})")?
            }
            Goal::Soft { weight, group, .. } => {
                let id = if group.is_empty() {
                    String::new()
                } else {
                    format!(" :id {}", print::symbol(group))
                };
                writeln!(
                    writer.out,
                    "(assert-soft {text} :weight {}{id})",
                    print::rational(weight)
                )?
            }
        }
    }
    writeln!(writer.out, "(check-sat)")?;
    writer.out.flush()
}

impl<W: Write> Writer<'_, W> {
    fn fresh_name(&mut self) -> String {
        loop {
            self.names += 1;
            let name = format!("t!{}", self.names);
            if self.script.symbols.terms.get(&name).is_none() {
                return name;
            }
        }
    }

    /// For terms that each come after their arguments.
    fn find_bound(&mut self, order: &[Term]) {
        let terms = &self.script.terms;
        let quantifiers = order.iter().map(|&term| terms.node(term)).filter(|n| n.op == Op::Exists);
        for &variable in quantifiers.flat_map(|node| &node.args[1..]) {
            let name = self.fresh_name();
            self.bound.insert(variable, name);
        }
        for &term in order {
            let node = terms.node(term);
            let below = node.args.iter().flat_map(|arg| &self.open[arg]).copied();
            let mut open =
                BTreeSet::from_iter(below.chain(self.bound.contains_key(&term).then_some(term)));
            if node.op == Op::Exists {
                open.retain(|variable| !node.args[1..].contains(variable));
            }
            self.open.insert(term, open);
        }
    }

    fn parameters<'t>(&self, variables: impl IntoIterator<Item = &'t Term>) -> String {
        let sorted = |v: &Term| format!("({} {:?})", self.bound[v], self.script.terms.sort(*v));
        Vec::from_iter(variables.into_iter().map(sorted)).join(" ")
    }

    fn declare(&mut self, name: String, term: Term) -> io::Result<String> {
        let sort = self.script.terms.sort(term);
        writeln!(self.out, "(declare-fun {name} () {sort:?})").map(|()| name)
    }

    /// Names a text that has the sort of `term`, as a function of the bound variables in that.
    fn define(&mut self, term: Term, text: &str) -> io::Result<String> {
        let (name, sort) = (self.fresh_name(), self.script.terms.sort(term));
        let open = Vec::from_iter(self.open.get(&term).into_iter().flatten());
        let parameters = self.parameters(open.iter().copied());
        writeln!(self.out, "(define-fun {name} ({parameters}) {sort:?} {text})")?;
        let arguments = String::from_iter(open.iter().map(|v| format!(" {}", self.bound[v])));
        Ok(if open.is_empty() { name } else { format!("({name}{arguments})") })
    }

    fn text(&mut self, term: Term, args: &[&str]) -> io::Result<String> {
        Ok(match &self.script.terms.node(term).op {
            Op::NthRoot(degree) => format!("({} {})", self.roots[degree], args[0]),
            Op::Exists if self.bound.is_empty() => args[0].into(),
            Op::Exists => {
                let variables = self.parameters(&self.script.terms.node(term).args[1..]);
                format!("(exists ({variables}) {})", args[0])
            }
            Op::Variable(..) if self.bound.contains_key(&term) => self.bound[&term].clone(),
            Op::Variable(..) => {
                let name = self.fresh_name();
                self.declare(name, term)?
            }
            Op::Pow(exponent) => {
                let (mut factors, mut square) = (Vec::new(), self.define(term, args[0])?);
                for bit in 0..32 - exponent.leading_zeros() {
                    if bit > 0 {
                        square = self.define(term, &format!("(* {square} {square})"))?;
                    }
                    factors.extend((exponent >> bit & 1 == 1).then(|| square.clone()));
                }
                print::joined("*", factors, "1.0")
            }
            op => print::application(op, args),
        })
    }
}
