//! Conflict analysis: the first-UIP clause, minimised, and the assumptions behind a failure.

use super::trail::Reason;
use super::{Core, Theory};
use crate::formula::{BoolVar, Lit};
use crate::sort::StableSort;

/// How deep minimisation follows reasons.
const MINIMIZE_DEPTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by literals that are.
    Seen,
    /// Not implied by the clause's literals.
    Needed,
}

#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<BoolVar>,
    /// By level: whether the clause has a literal there.
    levels: Vec<bool>,
    /// The literals of the reasons being read.
    stack: Vec<Lit>,
}

impl Analysis {
    pub fn add_var(&mut self) {
        self.marks.push(Mark::None);
    }

    fn mark(&mut self, var: BoolVar, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    fn clear(&mut self) {
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::None);
    }
}

/// A clause that is false under the trail, with its literals of the highest levels first.
pub struct Learned {
    pub lits: Vec<Lit>,
    pub glue: usize,
    pub ticks: usize,
}

impl Core {
    /// Resolves a conflict at the current level until one literal of that level is left, or only
    /// evaluated ones, which have no reason to resolve with.
    pub(super) fn analyze(&mut self, mut clause: Vec<Lit>, theory: &mut impl Theory) -> Learned {
        let level = self.level();
        let (mut lits, mut open, mut evaluated) = (Vec::new(), 0, 0);
        let mut at = self.trail.lits.len();
        loop {
            for lit in clause.drain(..) {
                let var = lit.var();
                if self.analysis.marks[var.index()] == Mark::Seen || self.level_of(var) == 0 {
                    continue;
                }
                self.analysis.mark(var, Mark::Seen);
                if self.level_of(var) == level && self.trail.reason(var) != Reason::Evaluated {
                    open += 1;
                } else {
                    evaluated += usize::from(self.level_of(var) == level);
                    lits.push(lit);
                }
            }
            if open == 0 {
                break;
            }
            let resolvable = |lit: &Lit| {
                self.analysis.marks[lit.var().index()] == Mark::Seen
                    && self.trail.reason(lit.var()) != Reason::Evaluated
            };
            at = self.trail.lits[..at].iter().rposition(resolvable).expect("an open literal");
            let lit = self.trail.lits[at];
            open -= 1;
            if open + evaluated == 0 {
                lits.push(!lit);
                break;
            }
            // Resolving on a literal with no reason would drop it from the clause.
            debug_assert!(self.trail.reason(lit.var()) != Reason::Decision);
            if let Reason::Clause(reason) = self.trail.reason(lit.var()) {
                self.note_use(reason);
            }
            self.push_reason(lit, &mut clause, theory);
        }
        let involved = self.analysis.marked.clone();
        let glue = self.minimize(&mut lits, theory);
        let ticks = 30 + 8 * self.analysis.marked.len();
        self.analysis.clear();
        lits.stable_sort_by_key(|lit| std::cmp::Reverse(self.level_of(lit.var())));
        involved.iter().for_each(|&var| self.bump(var, 1.0));
        theory.learned(self, &lits, &involved);
        Learned { lits, glue, ticks }
    }

    /// Adds the false literals that forced the true `lit`.
    pub(super) fn push_reason(&self, lit: Lit, clause: &mut Vec<Lit>, theory: &mut impl Theory) {
        let known = clause.len();
        match self.trail.reason(lit.var()) {
            Reason::Binary(other) => clause.push(other),
            Reason::Clause(reason) => {
                debug_assert_eq!(self.clauses.lits(reason)[0], lit);
                clause.extend(&self.clauses.lits(reason)[1..]);
            }
            Reason::Theory => theory.explain(lit, clause),
            Reason::Decision | Reason::Evaluated => {}
        }
        debug_assert!(clause[known..].iter().all(|&other| self.value(other) == Some(false)));
    }

    /// Drops the literals that the others imply (Sörensson and Biere), and returns the glue.
    fn minimize(&mut self, lits: &mut Vec<Lit>, theory: &mut impl Theory) -> usize {
        let level = self.level();
        self.analysis.levels.clear();
        self.analysis.levels.resize(level + 1, false);
        let mut glue = 0;
        for lit in lits.iter() {
            let present = &mut self.analysis.levels[self.trail.level(lit.var())];
            glue += usize::from(!std::mem::replace(present, true));
        }
        lits.retain(|&lit| self.level_of(lit.var()) == level || !self.is_implied(lit, 0, theory));
        glue
    }

    fn is_implied(&mut self, lit: Lit, depth: usize, theory: &mut impl Theory) -> bool {
        let (var, level) = (lit.var(), self.level_of(lit.var()));
        let mark = self.analysis.marks[var.index()];
        if level == 0 || (depth > 0 && mark == Mark::Seen) {
            return true;
        }
        let given = matches!(self.trail.reason(var), Reason::Decision | Reason::Evaluated);
        if given || mark == Mark::Needed || depth > MINIMIZE_DEPTH || !self.analysis.levels[level] {
            return false;
        }
        let mut stack = std::mem::take(&mut self.analysis.stack);
        let start = stack.len();
        self.push_reason(!lit, &mut stack, theory);
        let end = stack.len();
        self.analysis.stack = stack;
        let implied =
            (start..end).all(|at| self.is_implied(self.analysis.stack[at], depth + 1, theory));
        self.analysis.stack.truncate(start);
        if depth > 0 {
            self.analysis.mark(var, if implied { Mark::Seen } else { Mark::Needed });
        }
        implied
    }

    /// The evaluated literals from which the true `lit` was propagated. A proof is told so.
    pub fn evaluated_behind(&mut self, lit: Lit, theory: &mut impl Theory) -> Vec<Lit> {
        let evaluated = self.behind(!lit, Reason::Evaluated, theory);
        if self.trace.is_some() {
            let clause = Vec::from_iter(evaluated.iter().map(|&other| !other).chain([lit]));
            let source = self.reason_of(lit, theory);
            self.trace_derived(&clause, &source, theory);
        }
        evaluated
    }

    /// The assumption `failed`, which is false, and those that made it so.
    pub(super) fn failed_assumptions(&mut self, failed: Lit, theory: &mut impl Theory) -> Vec<Lit> {
        [vec![failed], self.behind(failed, Reason::Decision, theory)].concat()
    }

    /// The true literals with this reason that made `failed` false.
    fn behind(&mut self, failed: Lit, reason: Reason, theory: &mut impl Theory) -> Vec<Lit> {
        let (mut needed, mut pending) = (Vec::new(), vec![failed]);
        while let Some(lit) = pending.pop() {
            let var = lit.var();
            if self.analysis.marks[var.index()] == Mark::None && self.level_of(var) > 0 {
                self.analysis.mark(var, Mark::Seen);
                needed.extend((self.trail.reason(var) == reason).then_some(!lit));
                self.push_reason(!lit, &mut pending, theory);
            }
        }
        self.analysis.clear();
        needed
    }
}
