//! Records and enumerations. A record is the list of its fields, and an enumeration's constructor
//! is its index. So neither needs a rule.

use std::ops::Range;

use super::declare::{NOW, leader};
use super::sexpr::Expr;
use super::value::number;
use super::{Context, Name, Script, Sort, Symbol, Value};
use crate::checker::fault::{Checked, invalid, require, within_limit};
use crate::checker::logic::Lit;

/// Records of records can grow exponentially.
const MAX_LEAVES: usize = 10_000;

/// A function that a datatype brings.
#[derive(Clone, PartialEq)]
pub enum Member {
    Constructor { sort: Sort, index: usize, fields: Vec<Sort> },
    Tester { sort: Sort, index: usize },
    Selector { record: Sort, sort: Sort, leaves: Range<usize> },
}

pub struct Datatype {
    pub name: String,
    pub constructors: Vec<Expr>,
    pub has_parameters: bool,
}

/// Reads the standard's two forms, and Z3's older `(declare-datatypes (T…) ((NAME CONSTRUCTOR…)…))`.
pub fn read(head: &str, first: &Expr, second: &Expr) -> Checked<Vec<Datatype>> {
    let standard = |(name, body): (&Expr, &Expr)| {
        let arity = name.list().ok().map(|items| items.len() == 2 && items[1].word() == Some("0"));
        let (constructors, has_parameters) = match &body.list()?[..] {
            [word, _, constructors] if word.text() == Some("par") => (constructors.list()?, true),
            constructors => (constructors.to_vec(), arity == Some(false)),
        };
        Ok(Datatype { name: leader(name)?, constructors, has_parameters })
    };
    if head == "declare-datatype" {
        return Ok(vec![standard((first, second))?]);
    }
    let (names, bodies) = (first.list()?, second.list()?);
    if names.iter().all(|name| name.text().is_some()) {
        let older = |body: &Expr| {
            let (name, has_parameters) = (leader(body)?, !names.is_empty());
            Ok(Datatype { name, constructors: body.list()?.split_off(1), has_parameters })
        };
        return bodies.iter().map(older).collect();
    }
    require(names.len() == bodies.len(), "each datatype needs its constructors")?;
    names.iter().zip(&bodies).map(standard).collect()
}

impl Script {
    pub(super) fn declare_datatype(&mut self, datatype: &Datatype) -> Checked<()> {
        let (id, count) = (self.datatypes.len(), datatype.constructors.len());
        require(count > 0 && !datatype.has_parameters, "a datatype is no record or enumeration")?;
        let mut leaves = Vec::new();
        let mut own = Sort::Enumeration(id, count);
        for (index, constructor) in datatype.constructors.iter().enumerate() {
            let mut fields = Vec::new();
            for field in constructor.list().unwrap_or_default().iter().skip(1) {
                let ([name, sort], 1) = (&field.list()?[..], count) else {
                    return invalid("a datatype is no record or enumeration");
                };
                let (sort, start) = (self.sort(sort, NOW)?, leaves.len());
                leaves.extend(self.leaves(sort));
                within_limit(leaves.len() <= MAX_LEAVES, "a record has too many fields")?;
                own = Sort::Record(id);
                let selector = Member::Selector { record: own, sort, leaves: start..leaves.len() };
                self.give(Name::Term(name.symbol()?.into()), Symbol::Member(selector))?;
                fields.push(sort);
            }
            let (name, sort) = (leader(constructor)?, own);
            self.give(
                Name::Term(format!("is-{name}")),
                Symbol::Member(Member::Tester { sort, index }),
            )?;
            self.give(
                Name::Term(name),
                Symbol::Member(Member::Constructor { sort, index, fields }),
            )?;
        }
        self.datatypes.push(leaves);
        self.give(Name::Sort(datatype.name.clone()), Symbol::Sort(own))
    }

    /// The sorts of [`Value::leaves`].
    pub(super) fn leaves(&self, sort: Sort) -> Vec<Sort> {
        if let Sort::Record(index) = sort { self.datatypes[index].clone() } else { vec![sort] }
    }
}

impl Member {
    pub(super) fn apply(&self, args: &[Value], cx: &mut Context) -> Checked<Value> {
        match (self, args) {
            (&Member::Constructor { sort: sort @ Sort::Enumeration(..), index, .. }, []) => {
                Ok(Value::Number(sort, number(index)))
            }
            (Member::Constructor { sort, fields, .. }, _) if fields.len() == args.len() => {
                let mut leaves = Vec::new();
                for (arg, &field) in args.iter().zip(fields) {
                    leaves.extend_from_slice(arg.coerced(field)?.leaves());
                }
                cx.meter.spend(10 * leaves.len()).map(|()| Value::from_leaves(*sort, &leaves))
            }
            (&Member::Tester { sort: sort @ Sort::Record(_), .. }, [value]) => {
                value.coerced(sort).map(|_| Value::Bool(Lit::TRUE))
            }
            (&Member::Tester { sort, index }, [value]) => {
                cx.relate("=", value, &Value::Number(sort, number(index))).map(Value::Bool)
            }
            (Member::Selector { record, sort, leaves }, [value]) => {
                Ok(Value::from_leaves(*sort, &value.coerced(*record)?.leaves()[leaves.clone()]))
            }
            _ => invalid("a function of a datatype has the wrong number of arguments"),
        }
    }

    /// `((_ is MEMBER) t)` and `((_ update MEMBER) t v)`.
    pub(super) fn apply_indexed(
        &self,
        word: &str,
        args: &[Value],
        cx: &mut Context,
    ) -> Checked<Value> {
        match (word, self, args) {
            ("is", &Member::Constructor { sort, index, .. }, _) => {
                Member::Tester { sort, index }.apply(args, cx)
            }
            (
                "update" | "update-field",
                Member::Selector { record, sort, leaves },
                [whole, field],
            ) => {
                let mut all = whole.coerced(*record)?.leaves().to_vec();
                all[leaves.clone()].clone_from_slice(field.coerced(*sort)?.leaves());
                cx.meter.spend(10 * all.len()).map(|()| Value::from_leaves(*record, &all))
            }
            _ => invalid("an indexed function is not understood"),
        }
    }
}
