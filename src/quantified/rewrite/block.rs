//! One block of existential quantifiers: gathered, pushed inwards (miniscoping), and eliminated
//! step by step.

use super::{Effort, Rewriter};
use crate::budget::Limited;
use crate::poly::Var;
use crate::quantified::formula::{Component, Formula, View};

impl Rewriter<'_> {
    pub(super) fn exists(&mut self, mut vars: Vec<Var>, mut body: Formula) -> Limited<Formula> {
        if self.effort == Effort::Simplify {
            body = self.rewrite(body)?;
            return Ok(self.formulas.exists(&vars, body));
        }
        // The larger the block, the wider the choice of a variable to begin with.
        body = self.gather(&mut vars, body)?;
        body = self.rewrite(body)?;
        self.block(vars, body)
    }

    /// Moves the existential quantifiers among the conjuncts into the block.
    fn gather(&mut self, vars: &mut Vec<Var>, body: Formula) -> Limited<Formula> {
        let (mut pending, mut parts) = (self.formulas.conjuncts(body), Vec::new());
        while let Some(part) = pending.pop() {
            let View::Exists(inner, body) = self.formulas.view(part) else {
                parts.push(part);
                continue;
            };
            let (inner, body) = self.formulas.renamed(&inner, body, self.budget)?;
            vars.extend(inner);
            pending.extend(self.formulas.conjuncts(body));
        }
        Ok(self.formulas.and(parts))
    }

    /// `∃ vars. body`, for a body that has been rewritten.
    pub(super) fn block(&mut self, vars: Vec<Var>, body: Formula) -> Limited<Formula> {
        let result = self.descend(|this| this.eliminate_block(vars.clone(), body))?;
        Ok(result.unwrap_or_else(|| self.formulas.exists(&vars, body)))
    }

    fn eliminate_block(&mut self, mut vars: Vec<Var>, mut body: Formula) -> Limited<Formula> {
        let mut outside = Vec::new();
        let inside = loop {
            body = self.gather(&mut vars, body)?;
            vars.sort_unstable();
            let is_bound = |var| vars.binary_search(&var).is_ok();
            let mut components = self.formulas.components(body, is_bound, self.budget)?;
            let independent = components.extract_if(.., |component| component.vars.is_empty());
            let independent = Vec::from_iter(independent.flat_map(|component| component.parts));
            for atom in independent.iter().filter_map(|&part| self.formulas.as_atom(part)) {
                self.facts.assume(&atom);
            }
            outside.extend(independent);
            if components.len() != 1 {
                for Component { vars, parts } in components {
                    let body = self.formulas.and(parts);
                    outside.push(self.block(vars, body)?);
                }
                break Formula::TRUE;
            }
            let component = components.remove(0);
            (vars, body) = (component.vars, self.formulas.and(component.parts));
            if let View::Or(cases) = self.formulas.view(body) {
                break self.each_case(&vars, cases)?;
            }
            match self.step(&vars, body)? {
                Some(next) => body = next,
                None => break self.formulas.exists(&vars, body),
            }
        };
        outside.push(inside);
        Ok(self.formulas.and(outside))
    }

    /// The quantifiers go into each case. One that turns out true settles the others.
    pub(super) fn each_case(&mut self, vars: &[Var], cases: Vec<Formula>) -> Limited<Formula> {
        let mut results = Vec::new();
        for case in cases {
            results.push(self.block(vars.to_vec(), case)?);
            if results.last() == Some(&Formula::TRUE) {
                break;
            }
        }
        Ok(self.formulas.or(results))
    }
}
