//! Assertions as a script that any solver reads.

use std::collections::BTreeSet;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{Script, print};
use crate::optimise::{Goal, Objective, Sense};
use crate::quantified::needs_a_universal;
use crate::term::{Op, Sort, Term, Theory};

/// A subterm with a longer text is defined under a name, which keeps the time and depth linear.
const MAX_INLINE: usize = 2_000;
/// So is a subterm that is used twice and has a longer text than this.
const MAX_REPEATED: usize = 30;

struct Writer<'a> {
    out: &'a mut dyn Write,
    script: &'a Script,
    names: usize,
    /// The names of the declared functions, and of the definitions that stand for extensions.
    functions: FxHashMap<Op, String>,
    /// If quantifiers are written: the names of their variables, and those that each term has free.
    bound: FxHashMap<Term, String>,
    open: FxHashMap<Term, BTreeSet<Term>>,
}

/// Declares all of the script's constants, asserts the terms, and checks. Sharing is kept. Unless
/// some quantifier is universal, the variables of each become constants.
pub fn write(script: &Script, assertions: &[Term], mut out: impl Write) -> io::Result<()> {
    write_problem(script, assertions, &[], &mut out)
}

/// The same, with objectives before the check.
pub fn write_problem(
    script: &Script,
    assertions: &[Term],
    goals: &[Goal],
    out: &mut dyn Write,
) -> io::Result<()> {
    let stated = Vec::from_iter(assertions.iter().copied().chain(goals.iter().map(Goal::term)));
    let (terms, (functions, bound, open)) = (&script.terms, Default::default());
    let mut writer = Writer { out, script, names: 0, functions, bound, open };
    let is_quantified = needs_a_universal(terms, assertions)
        || goals.iter().any(|goal| {
            [true, false].iter().any(|&truth| terms.needs_a_universal(goal.term(), truth))
        });
    let (mut subterms, mut declared) = (terms.subterms(&stated), FxHashMap::default());
    if is_quantified {
        // The patterns of a quantifier must have their texts before it does.
        let patterns = subterms.order.iter().flat_map(|&term| terms.patterns(term)).flatten();
        subterms = terms.subterms(&Vec::from_iter(patterns.chain(&stated).copied()));
        writer.find_bound(&subterms.order);
    }
    let logic = logic(script, &subterms.order, is_quantified);
    writeln!(writer.out, "(set-info :smt-lib-version 2.6)\n(set-logic {logic})")?;
    // What needs an extension comes first, since the script may declare a constant of that name.
    for &term in &subterms.order {
        if let Op::Root(ref poly, index) = terms.node(term).op {
            declared.insert(term, writer.define(term, &print::root_object(poly, index))?);
        } else {
            writer.define_extension(term)?;
        }
    }
    writer.declare_sorts_and_functions(&subterms.order)?;
    for (name, term) in script.symbols.constants() {
        declared.insert(term, writer.declare(print::symbol(name), term)?);
    }
    let mut texts = Vec::<String>::new();
    for (&term, uses) in subterms.order.iter().zip(subterms.uses(terms, &stated)) {
        let args = terms.node(term).args.iter().map(|&arg| texts[subterms.index(arg)].as_str());
        let text = match declared.remove(&term) {
            Some(name) => name,
            None => {
                match writer.text(term, &Vec::from_iter(args), |it| &texts[subterms.index(it)])? {
                    text if text.len() <= if uses > 1 { MAX_REPEATED } else { MAX_INLINE } => text,
                    text => writer.define(term, &text)?,
                }
            }
        };
        texts.push(text);
    }
    for &term in assertions {
        writeln!(writer.out, "(assert {})", texts[subterms.index(term)])?;
    }
    for goal in goals {
        let text = &texts[subterms.index(goal.term())];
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

/// The sorts that some terms and all the script's constants have or take.
fn sorts(script: &Script, order: &[Term]) -> BTreeSet<Sort> {
    let constants = script.symbols.constants().map(|constant| constant.1);
    let sorts = |term| match script.terms.node(term).op {
        Op::Apply(function) => {
            let signature = script.terms.signature(function);
            [&signature.arguments[..], &[signature.result]].concat()
        }
        _ => vec![script.terms.sort(term)],
    };
    order.iter().copied().chain(constants).flat_map(sorts).collect()
}

fn logic(script: &Script, order: &[Term], is_quantified: bool) -> String {
    let sorts = sorts(script, order);
    let has = |theory| order.iter().any(|&it| script.terms.node(it).op.theory() == Some(theory));
    let has_sorts = sorts.iter().any(|sort| matches!(sort, Sort::Declared(_)));
    let parts = [
        (!is_quantified, "QF_"),
        (has_sorts || has(Theory::Functions), "UF"),
        (true, if sorts.contains(&Sort::Int) { "NIRA" } else { "NRA" }),
        (has(Theory::Transcendentals), "T"),
    ];
    parts.into_iter().filter(|part| part.0).map(|part| part.1).collect()
}

impl Writer<'_> {
    fn sort(&self, sort: Sort) -> String {
        print::symbol(&self.script.symbols.sort_name(sort))
    }

    /// Defines a function for a root, and for an operator whose name the script has taken.
    fn define_extension(&mut self, term: Term) -> io::Result<()> {
        let (node, sort) = (self.script.terms.node(term), self.script.terms.sort(term));
        let is_extension = node.op == Op::ToReal || node.op.theory().is_some();
        let parameters = &["x", "y"][..node.args.len().min(2)];
        let body = match node.op {
            _ if self.functions.contains_key(&node.op) => return Ok(()),
            Op::NthRoot(degree) => format!("(^ x (/ 1.0 {degree}.0))"),
            Op::Variable(..) | Op::Apply(_) => return Ok(()),
            _ if !is_extension => return Ok(()),
            _ => print::application(&node.op, parameters),
        };
        let head = body.trim_start_matches('(').split(' ').next().unwrap_or_default();
        if is_extension && self.script.symbols.is_free(head) {
            return Ok(());
        }
        let takes =
            if matches!(node.op, Op::IntDiv | Op::Mod | Op::ToReal) { "Int" } else { "Real" };
        let parameters = Vec::from_iter(parameters.iter().map(|it| format!("({it} {takes})")));
        let name = self.fresh_name();
        writeln!(self.out, "(define-fun {name} ({}) {sort:?} {body})", parameters.join(" "))?;
        self.functions.insert(node.op.clone(), name);
        Ok(())
    }

    fn declare_sorts_and_functions(&mut self, order: &[Term]) -> io::Result<()> {
        let Script { terms, symbols, .. } = self.script;
        for sort in sorts(self.script, order) {
            if let Sort::Declared(_) = sort {
                writeln!(self.out, "(declare-sort {} 0)", self.sort(sort))?;
            }
        }
        let names = FxHashMap::from_iter(symbols.functions().map(|(name, it)| (it, name)));
        for op in order.iter().map(|&term| &terms.node(term).op) {
            if let (&Op::Apply(function), false) = (op, self.functions.contains_key(op)) {
                let name = names.get(&function).map(|name| print::symbol(name));
                let (name, signature) =
                    (name.unwrap_or_else(|| self.fresh_name()), terms.signature(function));
                let arguments = Vec::from_iter(signature.arguments.iter().map(|&it| self.sort(it)));
                let result = self.sort(signature.result);
                writeln!(self.out, "(declare-fun {name} ({}) {result})", arguments.join(" "))?;
                self.functions.insert(op.clone(), name);
            }
        }
        Ok(())
    }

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
        let sorted =
            |v: &Term| format!("({} {})", self.bound[v], self.sort(self.script.terms.sort(*v)));
        Vec::from_iter(variables.into_iter().map(sorted)).join(" ")
    }

    fn declare(&mut self, name: String, term: Term) -> io::Result<String> {
        let sort = self.sort(self.script.terms.sort(term));
        writeln!(self.out, "(declare-fun {name} () {sort})").map(|()| name)
    }

    /// Names a text that has the sort of `term`, as a function of the bound variables in that.
    fn define(&mut self, term: Term, text: &str) -> io::Result<String> {
        let (name, sort) = (self.fresh_name(), self.sort(self.script.terms.sort(term)));
        let open = Vec::from_iter(self.open.get(&term).into_iter().flatten());
        let parameters = self.parameters(open.iter().copied());
        writeln!(self.out, "(define-fun {name} ({parameters}) {sort} {text})")?;
        let arguments = String::from_iter(open.iter().map(|v| format!(" {}", self.bound[v])));
        Ok(if open.is_empty() { name } else { format!("({name}{arguments})") })
    }

    fn text<'t>(
        &mut self,
        term: Term,
        args: &[&str],
        known: impl Fn(Term) -> &'t String,
    ) -> io::Result<String> {
        Ok(match &self.script.terms.node(term).op {
            op if self.functions.contains_key(op) => match args {
                [] => self.functions[op].clone(),
                _ => format!("({} {})", self.functions[op], args.join(" ")),
            },
            Op::Exists if self.bound.is_empty() => args[0].into(),
            Op::Exists => {
                let variables = self.parameters(&self.script.terms.node(term).args[1..]);
                let patterns = self.script.terms.patterns(term).iter().map(|pattern| {
                    let texts = Vec::from_iter(pattern.iter().map(|&part| known(part).as_str()));
                    format!(" :pattern ({})", texts.join(" "))
                });
                match String::from_iter(patterns) {
                    none if none.is_empty() => format!("(exists ({variables}) {})", args[0]),
                    patterns => format!("(exists ({variables}) (! {}{patterns}))", args[0]),
                }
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
                let is_whole = self.script.terms.sort(term) == Sort::Int;
                print::joined("*", factors, if is_whole { "1" } else { "1.0" })
            }
            op => print::application(op, args),
        })
    }
}
