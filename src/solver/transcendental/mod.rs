//! Decides assertions with elementary functions. Three methods take turns of growing length:
//! descent from random points finds models, branch and prune refutes on boxes, and refinement by
//! lemmas hands the problem to the engines for polynomials. The points at which the last two end
//! are starts for the descent too.
//!
//! They are no rows of the portfolio. A row returns exact values for the variables of a problem, and
//! knows nothing of the other rows. These return enclosures for the terms, share one descent, and
//! the last of them runs a portfolio itself.

mod angles;
mod finder;

use super::portfolio::Portfolio;
use super::refinement::{self, Abstraction, Found};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::enclosure::{Event, TaylorSearch};
use crate::extension::Encoding;
use crate::formula::{Model, Problem};
use crate::proof::Proof;
use crate::settings::EngineKind;
pub use crate::term::enclose::is_transcendental as applies;
use crate::term::{Assignment, Term, Terms};
use crate::theory::Context;
use finder::Finder;
pub use finder::NearMiss;

/// The ticks of the first turn. Each is longer than the one before by half.
const FIRST_TURN: u64 = 200_000;
/// With no more axes, branch and prune is likely to finish or to give up, and gets longer turns.
const FEW_AXES: usize = 8;
/// Once the other methods have given up, the descent gets this many more starts.
const LAST_STARTS: usize = 300;
/// Branch and prune ends after this many of its points in a row have led to no model.
const MAX_CANDIDATES: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Descent,
    Boxes,
    Lemmas,
}

/// An encoding whose models are repaired if they can be.
struct Repairing<'a, 'b> {
    encoding: &'a mut Encoding,
    finder: &'a mut Finder<'b>,
}

impl Abstraction for Repairing<'_, '_> {
    fn problem(&self) -> &Problem {
        &self.encoding.problem
    }

    fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        let Repairing { encoding, finder } = self;
        let Finder { terms, assertions, .. } = **finder;
        let definitions = encoding.definitions().to_vec();
        budget.spend(50 * definitions.len())?;
        let (point, is_accepted) = encoding.examine(model, budget)?;
        if point.is_proved(terms, assertions, budget)? {
            return Ok(Some(point));
        }
        if let Some(model) = angles::by_inverses(&point, terms, &definitions, budget)?
            && model.is_proved(terms, assertions, budget)?
        {
            return Ok(Some(model));
        }
        match finder.near(&point, budget)? {
            None if is_accepted => Err(Halt::GaveUp),
            model => Ok(model),
        }
    }
}

/// A model that is proved, or `None` after a refutation. It gives up once no method can go on.
/// Until there is a verdict, `near_miss` has the best one.
pub fn decide(
    proof: Option<&Proof>,
    terms: &Terms,
    assertions: &[Term],
    near_miss: &mut Option<NearMiss>,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Assignment>> {
    let finder = Finder::new(terms, assertions, near_miss, cx.settings.seed, budget)?;
    let mut search = Search { finder, encoding: None, boxes: None, candidates: 0, portfolio: None };
    let mut methods = match cx.settings.engine {
        EngineKind::Auto => vec![Method::Descent, Method::Boxes, Method::Lemmas],
        _ => vec![Method::Lemmas],
    };
    let (mut ticks, mut last_start) = (FIRST_TURN, usize::MAX);
    while !methods.is_empty() {
        for method in methods.clone() {
            // A proof names the fresh variables of one encoding only, so no turn may cut this short.
            if method != Method::Descent && search.encoding.is_none() {
                search.encoding = Some(Encoding::traced(terms, assertions, proof, budget)?);
            }
            let spent = budget.spent();
            let is_small = search.boxes.as_ref().is_some_and(|boxes| boxes.dimension() <= FEW_AXES);
            let share = if method == Method::Boxes && is_small { 3 } else { 1 };
            let turn = budget.attempt(ticks.saturating_mul(share), || {
                match search.run(method, last_start, cx, budget) {
                    Err(Halt::GaveUp | Halt::TooLarge) => Ok(None),
                    verdict => verdict.map(Some),
                }
            });
            cx.stats.add(format!("engine.{}.ticks", method.name()), budget.spent() - spent);
            match turn? {
                Some(Some(verdict)) => {
                    cx.stats.set_text("answered-by", method.name());
                    return Ok(verdict);
                }
                Some(None) => methods.retain(|&other| other != method),
                None => {}
            }
        }
        if methods == [Method::Descent] {
            last_start = last_start.min(search.finder.starts + LAST_STARTS);
        }
        ticks = ticks.saturating_add(ticks / 2);
    }
    Err(Halt::GaveUp)
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Method::Descent => "descent",
            Method::Boxes => "taylor-models",
            Method::Lemmas => "lemmas",
        }
    }
}

/// Each part is built when its method first needs it.
struct Search<'a> {
    finder: Finder<'a>,
    encoding: Option<Encoding>,
    boxes: Option<TaylorSearch>,
    candidates: usize,
    portfolio: Option<Portfolio>,
}

impl Search<'_> {
    fn run(
        &mut self,
        method: Method,
        last_start: usize,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        let Search { finder, encoding, boxes, candidates, portfolio } = self;
        if method == Method::Descent {
            while finder.starts < last_start {
                cx.stats.add("descent.starts", 1);
                if let Some(model) = finder.start_again(budget)? {
                    return Ok(Some(model));
                }
            }
            return Err(Halt::GaveUp);
        }
        let encoding = encoding.as_mut().expect("it is built before such a turn");
        if method == Method::Lemmas {
            return match refinement::refine(
                None,
                portfolio,
                &mut Repairing { encoding, finder },
                cx,
                budget,
            )? {
                Found::Model(model) => Ok(Some(model)),
                Found::Refutation(_) => Ok(None),
                Found::Nothing => Err(Halt::GaveUp),
            };
        }
        let boxes = match boxes {
            Some(boxes) => boxes,
            None => {
                let search = TaylorSearch::new(
                    &encoding.problem,
                    encoding.asserted(),
                    encoding.definitions(),
                    budget,
                )?;
                boxes.insert(search.ok_or(Halt::GaveUp)?)
            }
        };
        while *candidates < MAX_CANDIDATES {
            let event = boxes.run(budget);
            cx.stats.add("taylor-models.regions", std::mem::take(&mut boxes.regions));
            let Model { reals, booleans } = match event? {
                Event::Refuted => return Ok(None),
                Event::Candidate(centre) => centre,
                Event::Stuck(centre) => {
                    *candidates = MAX_CANDIDATES;
                    centre
                }
            };
            *candidates += 1;
            if let Some(model) =
                finder.near(&Assignment { reals, booleans, ..Assignment::default() }, budget)?
            {
                return Ok(Some(model));
            }
        }
        Err(Halt::GaveUp)
    }
}
