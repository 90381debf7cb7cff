//! Claims, decided and explained.

use super::arena::Images;
use super::{Bool, Error, Limits, Methods, Real, Term};
use crate::analysis::prove::{self, Task};
use crate::solver::Solver;
use crate::term::Op;
use crate::typed::{Markup, Report, spell};

/// The result of [`Bool::prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// `None` if that is unknown.
    pub holds: Option<bool>,
    /// For a false claim: variables with their values, where those are exact.
    pub counterexample: Vec<(Term, Term)>,
    /// For a true claim: the two sides of an identity for each case, or none.
    pub identities: Vec<(Real, Real)>,
    /// What `realsat prove` prints.
    pub text: String,
    /// What it prints under `--latex`.
    pub latex: String,
}

impl Bool {
    /// Decides whether this claim holds wherever the assumptions do, and tells why in a way that can be
    /// checked by hand. A comparison is false where one of its terms is undefined.
    ///
    /// ```
    /// let a = realsat::Context::new().real("a");
    /// let verdict = (&a + 1 / &a).ge(2).prove(&[a.gt(0)], &Default::default(), &Default::default())?;
    /// assert!(verdict.holds == Some(true) && verdict.text.contains("a*(a + 1/a - 2) = (a - 1)^2"));
    /// # Ok::<(), realsat::Error>(())
    /// ```
    pub fn prove(
        &self,
        assumptions: &[Bool],
        methods: &Methods,
        limits: &Limits,
    ) -> Result<Verdict, Error> {
        let arena = &self.0.arena;
        let originals =
            arena.terms([self].into_iter().chain(assumptions).map(|formula| &formula.0))?;
        let (mut store, copies, forth) = arena.copy(&originals);
        let task = Task { claim: copies[0], assumptions: &copies[1..], is_typed: true };
        let mut solver = Solver::new(methods.settings.clone());
        let verdict = &prove::prove(&task, &mut solver, &mut store.terms, &limits.start());

        let labels = rustc_hash::FxHashMap::from_iter(store.variable_names(&copies));
        let name = |term| match store.terms.node(term).op {
            Op::Apply(own) => store.symbols.function_name(own).map(ToString::to_string),
            _ => labels.get(&term).cloned(),
        };
        let name = |term| name(term).unwrap_or("?".into());
        let spelled = |term| spell(&name(term), |word| labels.values().any(|label| label == word));
        let report = |markup, name| {
            let (terms, certificate) = (&store.terms, "A solver can write a certificate.");
            Report { verdict, terms, name, markup, is_for_a_model: false, certificate }.text()
        };
        let (text, latex) = (report(Markup::Typed, &spelled), report(Markup::Latex, &name));

        let mut back = Images::from_iter(forth.into_iter().map(|(from, to)| (to, from)));
        let mut adopt = |term| arena.adopt(&mut store, term, &mut back);
        let mut result =
            Verdict { holds: None, counterexample: vec![], identities: vec![], text, latex };
        match verdict {
            prove::Verdict::True { identities, .. } => {
                let sides =
                    |each: &prove::Identity| (Real(adopt(each.left)), Real(adopt(each.right)));
                (result.holds, result.identities) =
                    (Some(true), identities.iter().map(sides).collect());
            }
            prove::Verdict::False { point, .. } => {
                let pair = |each: &prove::Coordinate| {
                    Some((Term(adopt(each.variable)), Term(adopt(each.exact?))))
                };
                (result.holds, result.counterexample) =
                    (Some(false), point.iter().filter_map(pair).collect());
            }
            prove::Verdict::Unknown(_) => {}
        }
        Ok(result)
    }
}
