//! The commands that give names, and the names that a command spoils if it is passed over.

use super::sexpr::Expr;
use super::{Context, Name, Script, Sort, Symbol, Value, datatypes, functions};
use crate::checker::fault::{Checked, Fault, invalid, within_limit};
use crate::checker::rules::definition::{Domain, Function, Term};
use crate::checker::rules::quantifier::Image;

/// The most parts of a sort, which is read recursively.
const MAX_SORT_SIZE: usize = 100;

impl Script {
    pub(super) fn declare(&mut self, command: &Expr, cx: &mut Context) -> Checked<()> {
        let items = command.list()?;
        let is_empty = |list: &Expr| list.list().is_ok_and(|items| items.is_empty());
        let (name, symbol) = match (items[0].word().unwrap_or_default(), &items[1..]) {
            ("declare-const", [name, sort]) => (name, self.constant(sort, cx)?),
            ("declare-fun", [name, none, sort]) if is_empty(none) => {
                (name, self.constant(sort, cx)?)
            }
            ("declare-fun", [name, parameters, sort]) => {
                (name, self.uninterpreted(parameters, sort, cx)?)
            }
            ("declare-sort", [name, arity @ ..]) if arity.len() < 2 => {
                let arity = arity.first().map_or(Ok(0), |_| super::count(arity))? as usize;
                let constructor = Symbol::SortConstructor { command: self.command(), arity };
                return self.give(Name::Sort(name.symbol()?.into()), constructor);
            }
            (head @ ("declare-datatype" | "declare-datatypes"), [first, second]) => {
                let all = datatypes::read(head, first, second)?;
                return all.iter().try_for_each(|datatype| self.declare_datatype(datatype));
            }
            ("define-const", [name, sort, body]) => (name, self.abbreviation(sort, body, cx)?),
            ("define-fun", [name, none, sort, body]) if is_empty(none) => {
                (name, self.abbreviation(sort, body, cx)?)
            }
            ("define-fun", [name, parameters, sort, body]) => {
                // Each call would give a label in the body anew, so none of them can be used.
                for label in labels(body) {
                    let fault = Fault::Invalid("a label in a function cannot be used".into());
                    self.give(label, Symbol::Unusable(fault))?;
                }
                let parameters = parameters.pairs()?.into_iter();
                let parameters = parameters.map(|(name, sort)| Ok((name, self.sort(&sort, NOW)?)));
                let (parameters, sort) =
                    (parameters.collect::<Checked<_>>()?, self.sort(sort, NOW)?);
                (name, Symbol::Function { parameters, sort, body: body.clone() })
            }
            ("define-sort", [name, none, sort]) if is_empty(none) => {
                let sort = self.sort(sort, NOW)?;
                return self.give(Name::Sort(name.symbol()?.into()), Symbol::Sort(sort));
            }
            _ => return invalid("this declaration is not understood"),
        };
        // A definition that repeats an earlier one leaves no doubt about the name.
        let name = Name::Term(name.symbol()?.into());
        let is_repeated =
            self.lookup(&name, NOW) == Ok(Some(&symbol)) && labels(command).is_empty();
        if is_repeated { Ok(()) } else { self.give(name, symbol) }
    }

    fn constant(&mut self, sort: &Expr, cx: &mut Context) -> Checked<Symbol> {
        self.variable(self.sort(sort, NOW)?, cx).map(Symbol::Declared)
    }

    fn abbreviation(&mut self, sort: &Expr, body: &Expr, cx: &mut Context) -> Checked<Symbol> {
        self.evaluate(body, cx)?.coerced(self.sort(sort, NOW)?).map(Symbol::Constant)
    }

    pub(super) fn variable(&mut self, sort: Sort, cx: &mut Context) -> Checked<Value> {
        let command = self.command();
        let leaves = self.leaves(sort);
        cx.assemble(sort, &leaves, |cx, domain| {
            let Some(domain) = domain else {
                let lit = cx.definitions.logic.fresh_boolean();
                self.booleans.entry(command).or_default().push(lit);
                return Ok(Image::Boolean(lit));
            };
            let var = cx.definitions.fresh(domain);
            self.reals.entry(command).or_default().push(var);
            Ok(Image::Real(Term::var(var)))
        })
    }

    fn uninterpreted(
        &mut self,
        parameters: &Expr,
        sort: &Expr,
        cx: &mut Context,
    ) -> Checked<Symbol> {
        let parameters = parameters.list()?.into_iter().map(|sort| self.sort(&sort, NOW));
        let (parameters, sort) = (parameters.collect::<Checked<Vec<_>>>()?, self.sort(sort, NOW)?);
        let arity = parameters.iter().map(|&sort| self.leaves(sort).len()).sum();
        let mut functions = Vec::new();
        for domain in self.leaves(sort).into_iter().flat_map(Sort::domains) {
            cx.meter.spend(100)?;
            self.function_count += 1;
            let range = domain.unwrap_or(Domain::Reals);
            functions.push(Function { id: self.function_count, arity, range });
        }
        self.functions.insert(self.command(), functions.clone());
        Ok(Symbol::Uninterpreted { parameters, sort, functions })
    }

    /// What a name meant at the command `horizon`. No definition can thus use itself.
    pub(super) fn lookup(&self, name: &Name, horizon: usize) -> Checked<Option<&Symbol>> {
        match self.symbols.get(name) {
            Some((command, Symbol::Unusable(fault))) if *command <= horizon => Err(fault.clone()),
            Some((command, symbol)) if *command < horizon => Ok(Some(symbol)),
            _ => Ok(None),
        }
    }

    pub(super) fn sort(&self, sort: &Expr, horizon: usize) -> Checked<Sort> {
        within_limit(sort.parts().nth(MAX_SORT_SIZE).is_none(), "a sort is too large")?;
        let items = sort.list().unwrap_or_default();
        let (name, args) = match &items[..] {
            [name, args @ ..] if !args.is_empty() && !name.is_binder() => (name.symbol()?, args),
            _ => (sort.symbol()?, &[][..]),
        };
        match (name, self.lookup(&Name::Sort(name.into()), horizon)?, args.len()) {
            (_, Some(&Symbol::SortConstructor { command, arity }), count) if count == arity => {
                let args =
                    args.iter().map(|arg| self.sort(arg, horizon)).collect::<Checked<_>>()?;
                let sorts = &mut *self.declared_sorts.borrow_mut();
                let next = sorts.len();
                Ok(Sort::Declared(*sorts.entry((command, args)).or_insert(next)))
            }
            (_, Some(&Symbol::Sort(sort)), 0) => Ok(sort),
            ("Bool", None, 0) => Ok(Sort::Bool),
            ("Real", None, 0) => Ok(Sort::Real),
            ("Int", None, 0) => Ok(Sort::Int),
            _ => invalid(format!("the sort '{name:.40}' is not understood")),
        }
    }

    pub(super) fn give(&mut self, name: Name, symbol: Symbol) -> Checked<()> {
        let (is_standard, text) = match &name {
            Name::Term(text) => (functions::is_standard(text), text),
            Name::Sort(text) => (text == "Bool" || text == "Real", text),
        };
        if is_standard || self.symbols.contains_key(&name) {
            return invalid(format!("'{text:.40}' has a meaning already"));
        }
        self.symbols.insert(name.clone(), (self.command(), symbol));
        self.names.push(name);
        Ok(())
    }

    /// Another reader may have given these names any meaning, even a name that is built in. Only a
    /// declared constant or function keeps its own, since no reader refuses its declaration.
    pub(super) fn spoil(&mut self, names: Vec<Name>, fault: &Fault) {
        for name in names {
            let unusable = Symbol::Unusable(fault.clone());
            match self.symbols.get_mut(&name) {
                Some((_, Symbol::Declared(_) | Symbol::Uninterpreted { .. })) => {}
                Some((_, symbol)) => *symbol = unusable,
                None => {
                    self.symbols.insert(name.clone(), (self.command(), unusable));
                    self.names.push(name);
                }
            }
        }
    }

    /// Takes back all names but the oldest `count`.
    pub(super) fn forget(&mut self, count: usize) {
        for name in self.names.drain(count.min(self.names.len())..) {
            self.symbols.remove(&name);
        }
    }
}

/// The horizon from which all names are seen.
pub const NOW: usize = usize::MAX;

/// Whatever a reader may take for the label of a `:named`, wherever it cuts words at colons.
pub fn labels(expr: &Expr) -> Vec<Name> {
    let (mut labels, mut is_label) = (Vec::new(), false);
    for part in expr.parts() {
        if let Some(text) = part.text().filter(|_| is_label) {
            let ends = text.match_indices(':').map(|cut| cut.0).filter(|_| part.word().is_some());
            labels.extend(ends.chain([text.len()]).map(|end| Name::Term(text[..end].into())));
        }
        is_label = part.word().is_some_and(|word| word.ends_with(":named"));
    }
    labels
}

/// The names that a declaration or definition means to give. It fails if they cannot be told.
pub fn introduced(head: &str, args: &[Expr]) -> Checked<Vec<Name>> {
    let term = |name: &Expr| leader(name).map(Name::Term);
    match (head, args) {
        ("declare-datatype" | "declare-datatypes" | "declare-codatatypes", [first, second]) => {
            let mut names = Vec::new();
            for datatypes::Datatype { name, constructors, .. } in
                datatypes::read(head, first, second)?
            {
                names.push(Name::Sort(name));
                for constructor in constructors {
                    names.push(Name::Term(format!("is-{}", leader(&constructor)?)));
                    for part in constructor.list().unwrap_or(vec![constructor]) {
                        names.push(term(&part)?);
                    }
                }
            }
            Ok(names)
        }
        ("define-funs-rec", [signatures, _]) => signatures.list()?.iter().map(term).collect(),
        (_, [name, ..]) if !head.contains("datatype") && name.text().is_some() => {
            let name = name.text().unwrap_or_default().into();
            Ok(vec![if head.contains("sort") { Name::Sort(name) } else { Name::Term(name) }])
        }
        _ => invalid("the names that it declares cannot be told"),
    }
}

/// The symbol that something is, or starts with.
pub fn leader(expr: &Expr) -> Checked<String> {
    let items = expr.list().unwrap_or_default();
    items.first().unwrap_or(expr).symbol().map(String::from)
}
