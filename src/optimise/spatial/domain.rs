//! What is known in a node: a range for each column, and the truth of some Boolean variables.
//!
//! If a certificate is wanted, each such fact is also a vertex of an implication graph.

use super::cuts::Combination;
use super::program::{Program, Source};
use crate::formula::{BoolVar, Lit};
use crate::number::{FloatInterval, Relation};

/// The index of a fact in the graph. Without a graph it means nothing.
pub type FactId = usize;

/// One end of a column's range.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound {
    pub column: usize,
    pub is_upper: bool,
    pub value: f64,
}

#[derive(Clone, Copy)]
pub enum Claim {
    Bound(Bound),
    /// The column is greater than the value.
    Above(usize, f64),
    Literal(Lit),
    /// The combination that is its reason is at most 0.
    Sum,
    False,
}

pub enum Reason {
    /// It is the wall of a split.
    Wall,
    /// It is a stated bound.
    Stated,
    /// Interval arithmetic shows it from the premises alone, or with one equation or inequality.
    Intervals,
    Row(usize),
    Term(usize),
    /// It is the truth of an atom whose variables are fixed.
    Atom,
    /// Its premise bounds an integer.
    Rounding,
    Clause(usize),
    /// The premises contradict each other as literals.
    Resolution,
    Combination(Combination),
}

pub struct Fact {
    pub claim: Claim,
    pub reason: Reason,
    pub premises: Vec<FactId>,
}

/// `None` unless a certificate is wanted.
pub type Graph = Option<Vec<Fact>>;

/// The node has no model, as this fact says.
pub struct Conflict(pub FactId);

#[derive(Clone, Default)]
pub struct Domain {
    pub ranges: Vec<FloatInterval>,
    pub values: Vec<Option<bool>>,
    /// With a graph: the facts of the two ends of each range, and then those of the values.
    facts: Vec<Option<FactId>>,
}

/// Adds a fact, and looks at its premises only if there is a graph.
pub fn record(
    graph: &mut Graph,
    claim: Claim,
    reason: Reason,
    premises: impl FnOnce() -> Vec<FactId>,
) -> FactId {
    let Some(facts) = graph else { return 0 };
    facts.push(Fact { claim, reason, premises: premises() });
    facts.len() - 1
}

impl Domain {
    pub fn everything(program: &Program, graph: &Graph) -> Domain {
        let (columns, booleans) = (program.columns.len(), program.atoms.count());
        Domain {
            ranges: vec![FloatInterval::ALL; columns],
            values: vec![None; booleans],
            facts: vec![None; if graph.is_some() { 2 * columns + booleans } else { 0 }],
        }
    }

    pub fn end(&self, column: usize, is_upper: bool) -> Bound {
        let FloatInterval { low, high } = self.ranges[column];
        Bound { column, is_upper, value: if is_upper { high } else { low } }
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        self.ranges[column].low == self.ranges[column].high
    }

    pub fn truth(&self, lit: Lit) -> Option<bool> {
        self.values[lit.var().index()].map(|value| value == lit.is_positive())
    }

    /// How a row compares with 0, if that is known.
    pub fn relation(&self, program: &Program, row: usize) -> Option<Relation> {
        let Source::Atom(var) = program.rows[row].source else { return Some(Relation::Eq) };
        let relation = program.atoms.atom(var)?.relation;
        Some(if self.values[var.index()]? { relation } else { relation.negated() })
    }

    pub fn fact_of_end(&self, column: usize, is_upper: bool) -> Option<FactId> {
        *self.facts.get(2 * column + usize::from(is_upper))?
    }

    pub fn facts_of_range(&self, column: usize) -> impl Iterator<Item = FactId> {
        [false, true].into_iter().filter_map(move |is_upper| self.fact_of_end(column, is_upper))
    }

    pub fn fact_of_value(&self, var: BoolVar) -> Option<FactId> {
        *self.facts.get(2 * self.ranges.len() + var.index())?
    }

    /// That of the literal which a row rests on.
    pub fn fact_of_row(&self, program: &Program, row: usize) -> Option<FactId> {
        match program.rows[row].source {
            Source::Atom(var) | Source::Multiple(var) => self.fact_of_value(var),
            Source::Definition => None,
        }
    }

    /// The range must not become empty.
    pub fn set_end(&mut self, Bound { column, is_upper, value }: Bound, fact: FactId) {
        let range = &mut self.ranges[column];
        *(if is_upper { &mut range.high } else { &mut range.low }) = value;
        debug_assert!(range.low <= range.high);
        if let Some(slot) = self.facts.get_mut(2 * column + usize::from(is_upper)) {
            *slot = Some(fact);
        }
    }

    pub fn set_value(&mut self, lit: Lit, fact: FactId) {
        self.values[lit.var().index()] = Some(lit.is_positive());
        if let Some(slot) = self.facts.get_mut(2 * self.ranges.len() + lit.var().index()) {
            *slot = Some(fact);
        }
    }
}
