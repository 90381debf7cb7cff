//! Formulas over polynomial constraints, with quantifiers, shared in one arena.
//!
//! The arena holds atoms, conjunctions and existential quantifiers, and a reference to one may be
//! negated. [`Formulas::view`] pushes that negation inwards, so every formula looks as if it were
//! in negation normal form.
//!
//! No quantifier binds a variable that is bound or free around it, so substitution never captures.

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Constraint};
use crate::sort::StableSort;

/// Twice the index of a node, plus 1 if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(u32);

impl Formula {
    pub const TRUE: Formula = Formula(0);
    pub const FALSE: Formula = Formula(1);

    pub fn of(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }

    /// Itself, or its negation.
    pub fn with_truth(self, truth: bool) -> Formula {
        if truth { self } else { !self }
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// The relation is `<`, `=` or `>`.
    Atom(Constraint),
    And(Arc<[Formula]>),
    Exists(Arc<[Var]>, Formula),
}

/// The top of a formula. `true` is the empty conjunction, and `false` the empty disjunction.
pub enum View {
    Atom(Constraint),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Exists(Vec<Var>, Formula),
    Forall(Vec<Var>, Formula),
}

/// Conjuncts that are linked by variables, and those variables, ascending.
pub struct Component {
    pub vars: Vec<Var>,
    pub parts: Vec<Formula>,
}

struct Entry {
    node: Node,
    /// Ascending.
    free: Box<[Var]>,
    is_quantified: bool,
}

pub struct Formulas {
    entries: Vec<Entry>,
    known: FxHashMap<Node, Formula>,
    vars: usize,
}

impl Formulas {
    /// An arena whose fresh variables come after `0..vars`.
    pub fn new(vars: usize) -> Formulas {
        let mut formulas = Formulas { entries: Vec::new(), known: FxHashMap::default(), vars };
        formulas.intern(Node::And([].into()));
        formulas
    }

    pub fn fresh(&mut self) -> Var {
        self.vars += 1;
        Var::new(self.vars - 1)
    }

    pub fn view(&self, formula: Formula) -> View {
        match (&self.entry(formula).node, formula.is_negated()) {
            (Node::Atom(atom), false) => View::Atom(atom.clone()),
            (Node::Atom(atom), true) => View::Atom(atom.negated()),
            (Node::And(parts), false) => View::And(parts.to_vec()),
            (Node::And(parts), true) => View::Or(parts.iter().map(|&part| !part).collect()),
            (Node::Exists(vars, body), false) => View::Exists(vars.to_vec(), *body),
            (Node::Exists(vars, body), true) => View::Forall(vars.to_vec(), !*body),
        }
    }

    pub fn as_atom(&self, formula: Formula) -> Option<Constraint> {
        let Node::Atom(atom) = &self.entry(formula).node else { return None };
        Some(if formula.is_negated() { atom.negated() } else { atom.clone() })
    }

    /// The parts of a conjunction, or else the formula alone.
    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        match &self.entry(formula).node {
            Node::And(parts) if !formula.is_negated() => parts.to_vec(),
            _ => vec![formula],
        }
    }

    pub fn disjuncts(&self, formula: Formula) -> Vec<Formula> {
        self.conjuncts(!formula).into_iter().map(Not::not).collect()
    }

    /// The conjuncts, grouped by the linking variables that they share.
    pub fn components(
        &self,
        formula: Formula,
        links: impl Fn(Var) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<Component>> {
        let (conjuncts, mut uses) = (self.conjuncts(formula), FxHashMap::<_, Vec<_>>::default());
        for &part in &conjuncts {
            budget.spend(10 + 4 * self.free(part).len())?;
            let linking = self.free(part).iter().filter(|&&var| links(var));
            linking.for_each(|&var| uses.entry(var).or_default().push(part));
        }
        let (mut seen, mut components) = (FxHashSet::default(), Vec::new());
        for first in conjuncts {
            let (mut vars, mut parts, mut pending) = (Vec::new(), Vec::new(), vec![first]);
            while let Some(part) = pending.pop() {
                if seen.insert(part) {
                    parts.push(part);
                    for (var, users) in self.free(part).iter().filter_map(|v| uses.remove_entry(v))
                    {
                        vars.push(var);
                        pending.extend(users);
                    }
                }
            }
            vars.sort_unstable();
            components.extend((!parts.is_empty()).then_some(Component { vars, parts }));
        }
        Ok(components)
    }

    /// Ascending.
    pub fn free(&self, formula: Formula) -> &[Var] {
        &self.entry(formula).free
    }

    pub fn mentions(&self, formula: Formula, var: Var) -> bool {
        self.free(formula).binary_search(&var).is_ok()
    }

    pub fn is_quantified(&self, formula: Formula) -> bool {
        self.entry(formula).is_quantified
    }

    /// Whether its top is a universal quantifier.
    pub fn is_universal(&self, formula: Formula) -> bool {
        formula.is_negated() && matches!(self.entry(formula).node, Node::Exists(..))
    }

    pub fn compare(&mut self, poly: Poly, relation: Relation) -> Formula {
        self.decided(Constraint::new(poly, relation))
    }

    pub fn decided(&mut self, constraint: Decided<Constraint>) -> Formula {
        match constraint {
            Decided::Always => Formula::TRUE,
            Decided::Never => Formula::FALSE,
            Decided::When(constraint) => self.atom(constraint),
        }
    }

    pub fn atom(&mut self, constraint: Constraint) -> Formula {
        match constraint.relation {
            Relation::Lt | Relation::Eq | Relation::Gt => self.intern(Node::Atom(constraint)),
            _ => !self.intern(Node::Atom(constraint.negated())),
        }
    }

    /// That a variable has this value.
    pub fn pinned(&mut self, var: Var, value: &Algebraic, budget: &Budget) -> Limited<Formula> {
        Ok(self.all(Constraint::pinning(var, value, budget)?))
    }

    /// The conjunction of some constraints.
    pub fn all(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Formula {
        let atoms: Vec<_> = constraints.into_iter().map(|atom| self.atom(atom)).collect();
        self.and(atoms)
    }

    /// The disjunction of some conjunctions of constraints.
    pub fn any(&mut self, cases: Vec<Vec<Constraint>>) -> Formula {
        let cases: Vec<_> = cases.into_iter().map(|case| self.all(case)).collect();
        self.or(cases)
    }

    /// Flattens conjunctions, and merges the atoms on one polynomial.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        let mut places = FxHashMap::<Arc<Poly>, usize>::default();
        for part in parts.into_iter().flat_map(|part| self.conjuncts(part)).collect::<Vec<_>>() {
            let Some(Constraint { poly, relation }) = self.as_atom(part) else {
                flat.push(part);
                continue;
            };
            let place = *places.entry(poly.clone()).or_insert(flat.len());
            let Some(earlier) = flat.get(place).and_then(|&atom| self.as_atom(atom)) else {
                flat.push(part);
                continue;
            };
            let both = Relation::allowing(|s| relation.holds(s) && earlier.relation.holds(s));
            flat[place] = self
                .decided(both.and_then(|relation| Decided::When(Constraint { poly, relation })));
            if flat[place] == Formula::FALSE {
                return Formula::FALSE;
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [only] => only,
            [Formula::FALSE, ..] => Formula::FALSE,
            _ if flat.windows(2).any(|pair| pair[0] == !pair[1]) => Formula::FALSE,
            _ => self.intern(Node::And(flat.into())),
        }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub fn exists(&mut self, vars: &[Var], body: Formula) -> Formula {
        let mut used: Vec<_> = vars.iter().copied().filter(|&v| self.mentions(body, v)).collect();
        used.sort_unstable();
        used.dedup();
        if used.is_empty() { body } else { self.intern(Node::Exists(used.into(), body)) }
    }

    pub fn forall(&mut self, vars: &[Var], body: Formula) -> Formula {
        !self.exists(vars, !body)
    }

    /// A formula and its subformulas, each once for each polarity and after its own parts.
    pub fn subformulas(&self, root: Formula) -> Vec<Formula> {
        self.subformulas_where(root, |_| true)
    }

    /// The same, without looking inside those that are not to be `opened`.
    pub fn subformulas_where(
        &self,
        root: Formula,
        opened: impl Fn(Formula) -> bool,
    ) -> Vec<Formula> {
        let (mut seen, mut found) = (FxHashSet::from_iter([root]), vec![root]);
        let mut next = 0;
        while let Some(&formula) = found.get(next) {
            next += 1;
            let parts = match &self.entry(formula).node {
                Node::And(parts) if opened(formula) => parts,
                Node::Exists(_, body) if opened(formula) => std::slice::from_ref(body),
                _ => &[],
            };
            let signed = parts.iter().map(|part| part.with_truth(!formula.is_negated()));
            found.extend(signed.filter(|&part| seen.insert(part)));
        }
        // A part is older than the whole.
        found.sort_unstable();
        found
    }

    /// The distinct constraints of the negation normal form.
    pub fn constraints(&self, root: Formula) -> Vec<Constraint> {
        self.subformulas(root).into_iter().filter_map(|part| self.as_atom(part)).collect()
    }

    /// A line for the log.
    pub fn summary(&self, root: Formula) -> String {
        let (atoms, bound) = (self.constraints(root), self.bound_variables(root));
        let degree = atoms.iter().map(|atom| atom.poly.total_degree()).max().unwrap_or(0);
        let (atoms, free) = (atoms.len(), self.free(root).len());
        format!("{atoms} atoms of degree {degree} in {free} free and {bound} bound variables")
    }

    /// Counted for each quantifier.
    pub fn bound_variables(&self, root: Formula) -> usize {
        let parts = self.subformulas_where(root, |part| self.is_quantified(part));
        let count = |part| match &self.entry(part).node {
            Node::Exists(vars, _) => vars.len(),
            _ => 0,
        };
        parts.into_iter().map(count).sum()
    }

    /// Whether the negation normal form has no universal quantifier.
    pub fn is_existential(&self, root: Formula) -> bool {
        let parts = self.subformulas_where(root, |part| self.is_quantified(part));
        !parts.into_iter().any(|part| self.is_universal(part))
    }

    fn entry(&self, formula: Formula) -> &Entry {
        &self.entries[formula.0 as usize / 2]
    }

    fn intern(&mut self, node: Node) -> Formula {
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let (mut free, is_quantified): (Vec<_>, _) = match &node {
            Node::Atom(atom) => (atom.poly.variables(), false),
            Node::And(parts) => (
                parts.iter().flat_map(|&part| self.free(part)).copied().collect(),
                parts.iter().any(|&part| self.is_quantified(part)),
            ),
            Node::Exists(vars, body) => {
                let all = self.free(*body).iter().copied();
                (all.filter(|var| vars.binary_search(var).is_err()).collect(), true)
            }
        };
        free.stable_sort();
        free.dedup();
        let formula = Formula(2 * self.entries.len() as u32);
        self.entries.push(Entry { node: node.clone(), free: free.into(), is_quantified });
        self.known.insert(node, formula);
        formula
    }
}
