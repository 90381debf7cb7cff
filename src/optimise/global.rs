//! Spatial branch and bound on terms: its local minima become checked models, and its bounds floors.

use super::Tolerance;
use super::probe::{Prober, Witness};
use super::spatial::{Application, Event, LocalMinimum, Rounding, Spatial};
use crate::budget::{Budget, Halt, Limited};
use crate::extension::Encoding;
use crate::formula::Problem;
use crate::lower::{Operation, Scaled};
use crate::number::{Decided, FloatInterval, Integer, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::proof::{Product, Proof, Real, Why};
use crate::quantified::needs_a_universal;
use crate::real::{Algebraic, Constraint, Sample};
use crate::term::enclose::prove_near;
use crate::term::{Assignment, Op, Sort, Term, Terms};

/// The most work for one model near a local minimum.
const MODEL_TICKS: u64 = 3_000_000;
/// That of the first attempt at a critical point. Each later one has six times as much.
const CRITICAL_TICKS: u64 = 1_000_000;
/// A share of a value below which floating point cannot tell a gap.
const PRECISION: f64 = 1e-8;

pub enum Report {
    Model(Witness),
    /// No model is below this. `None` says that there is no model.
    Floor(Option<Algebraic>),
    /// More work will not help, unless the target gets lower.
    Stuck,
}

/// A local minimum whose exact place is still sought.
struct Unsolved {
    minimum: LocalMinimum,
    allowance: u64,
}

pub struct Global {
    spatial: Spatial,
    constraints: Vec<Term>,
    tolerance: Tolerance,
    has_functions: bool,
    /// The search shows that no model is below it.
    target: Option<Algebraic>,
    /// The last local minimum, until a model has been sought near it.
    fresh: Option<LocalMinimum>,
    unsolved: Vec<Unsolved>,
    /// The ticks of the tree, and those of exact solving.
    ticks: [u64; 2],
    is_stuck: bool,
}

/// The elementary functions of an encoding, each with a variable for its argument.
fn applications(encoding: &mut Encoding) -> Vec<Application> {
    let mut found = Vec::new();
    for definition in encoding.definitions().to_vec() {
        let (problem, value) = (&mut encoding.problem, definition.value);
        match definition.operation {
            Operation::Elementary(kind, own) => {
                let argument = match own.poly.variables()[..] {
                    [var] if own == Scaled::var(var) => var,
                    _ => {
                        let var = problem.fresh_real();
                        problem.add_clause([Constraint::new(
                            Scaled::var(var).difference(&own),
                            Relation::Eq,
                        )]);
                        var
                    }
                };
                found.push(Application { value, kind, argument });
            }
            Operation::Pi => {
                let FloatInterval { low, high } = FloatInterval::PI;
                for (relation, end) in [(Relation::Ge, low), (Relation::Le, high)] {
                    let end = Rational::from_f64(end).expect("it is finite");
                    problem.add_clause([Decided::When(Constraint::bound(value, relation, &end))]);
                }
            }
            _ => {}
        }
    }
    found
}

impl Global {
    /// It minimises `objective`, and gives up on a universal quantifier.
    pub fn new(
        constraints: &[Term],
        objective: Term,
        (tolerance, start): (&Tolerance, &[(Term, f64)]),
        prober: &mut Prober,
    ) -> Limited<Global> {
        let (terms, budget) = (&mut *prober.terms, prober.budget);
        let level = terms.variable(Sort::Real);
        let all =
            [constraints, &[terms.apply(Op::Compare(Relation::Eq), &[objective, level])]].concat();
        if needs_a_universal(terms, &all) {
            return Err(Halt::GaveUp);
        }
        let mut encoding = Encoding::new(terms, &all, &[], budget)?;
        let applications = applications(&mut encoding);
        let var = |term: Term| match terms.node(term).op {
            Op::Variable(sort, index) if sort != Sort::Bool => Some(Var(index)),
            _ => None,
        };
        let (level, seed) = (var(level).expect("it is a variable"), prober.solver.settings().seed);
        let mut spatial = Spatial::new(&encoding.problem, &applications, level, seed, budget)?;
        if !start.is_empty() {
            spatial.suggest(|own| {
                start.iter().find(|entry| var(entry.0) == Some(own)).map_or(0.0, |e| e.1)
            });
        }
        Ok(Global {
            spatial,
            constraints: constraints.to_vec(),
            tolerance: tolerance.clone(),
            has_functions: !applications.is_empty(),
            target: None,
            fresh: None,
            unsolved: Vec::new(),
            ticks: [0; 2],
            is_stuck: false,
        })
    }

    pub fn nodes(&self) -> usize {
        self.spatial.nodes()
    }

    /// No model is below it.
    pub fn floor(&self, budget: &Budget) -> Limited<Option<Algebraic>> {
        let (bound, target) = (self.spatial.floor(), self.target.clone());
        let Some(bound) = Rational::from_f64(bound) else {
            return Ok(target.filter(|_| bound > 0.0));
        };
        Ok(Some(match target {
            Some(target) if target.compare_rational(&bound, budget)?.is_le() => target,
            _ => bound.into(),
        }))
    }

    /// A formula that holds at each model below the target, with that target, if the exclusion
    /// regions give one.
    pub fn outside_exclusions(
        &self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<Option<(Term, Algebraic)>> {
        let mut conjuncts = Vec::new();
        for sides in self.spatial.excluded_boxes(budget)? {
            if sides.iter().all(|side| side.0.index() < self.level_index()) {
                let mut exits = Vec::new();
                for (var, ends) in sides {
                    for (relation, end) in [Relation::Lt, Relation::Gt].into_iter().zip(ends) {
                        let pair = [terms.numeric_variable(var.0), terms.number(end)];
                        exits.push(terms.apply(Op::Compare(relation), &pair));
                    }
                }
                conjuncts.push(terms.apply(Op::Or, &exits));
            }
        }
        Ok(self
            .target
            .clone()
            .filter(|_| !conjuncts.is_empty())
            .map(|target| (terms.apply(Op::And, &conjuncts), target)))
    }

    /// The least bound of its open nodes.
    pub fn bound(&self) -> f64 {
        self.spatial.floor()
    }

    /// Whether that has come a good part of the way to the target since it was `before`.
    pub fn has_gained_on(&self, before: f64) -> bool {
        let target = self.target.as_ref().map_or(f64::INFINITY, |target| target.enclosure().high);
        self.bound() > before && self.bound() - before >= 0.05 * (target - before)
    }

    /// Learns of a model that was found elsewhere, and descends from it.
    pub fn start_from(&mut self, model: &Assignment) {
        self.is_stuck = false;
        self.spatial.suggest(|var| {
            model.reals.get(var).map_or(0.0, |_| model.reals.enclosure(var).midpoint())
        });
    }

    /// Whether the tolerance leaves no gap at this value that floating point can tell.
    fn needs_exactness(&self, value: f64) -> bool {
        let width =
            Rational::from_f64(value).map_or(0.0, |value| self.tolerance.width(&value).to_f64());
        width <= PRECISION * value.abs().max(1e-2)
    }

    /// Learns that the search need not show more than what a model of this value asks for.
    pub fn beat(&mut self, value: &Algebraic, budget: &Budget) -> Limited<()> {
        let relaxed = match self.needs_exactness(value.to_f64(budget)?) {
            true => None,
            false => self.tolerance.target(value, budget)?,
        };
        let target = relaxed.map_or_else(|| value.clone(), Algebraic::from);
        if self
            .target
            .as_ref()
            .map_or(Ok(true), |old| target.compare(old, budget).map(|o| o.is_lt()))?
        {
            let [_, cutoff] = target.bounds(100, budget)?;
            self.spatial.lower_cutoff(cutoff);
            (self.target, self.is_stuck) = (Some(target), false);
        }
        Ok(())
    }

    pub fn run(&mut self, prober: &mut Prober) -> Limited<Report> {
        let budget = prober.budget;
        loop {
            if let Some(minimum) = self.fresh.clone() {
                let witness = self.model_near(&minimum, prober)?;
                self.note(minimum, witness.is_some(), budget)?;
                self.fresh = None;
                if let Some(witness) = witness {
                    return Ok(Report::Model(witness));
                }
            }
            let is_due = |own: &Unsolved| {
                self.is_stuck || self.ticks[1] + own.allowance <= 2 * CRITICAL_TICKS + self.ticks[0]
            };
            let next = (0..self.unsolved.len()).min_by_key(|&at| self.unsolved[at].allowance);
            if let Some(at) = next.filter(|&at| is_due(&self.unsolved[at])) {
                let start = budget.spent();
                let witness = self.solve_exactly(at, prober);
                self.ticks[1] += budget.spent() - start;
                match witness? {
                    Some(witness) => return Ok(Report::Model(witness)),
                    None => continue,
                }
            } else if self.is_stuck {
                return Ok(Report::Stuck);
            }
            let start = budget.spent();
            let event = self.spatial.run(prober.solver.context(), budget);
            self.ticks[0] += budget.spent() - start;
            match event? {
                Event::Local(minimum) => self.fresh = Some(*minimum),
                Event::Stuck => self.is_stuck = true,
                Event::Refuted if self.unsolved.is_empty() => {
                    return Ok(Report::Floor(self.target.clone()));
                }
                Event::Refuted => self.is_stuck = true,
            }
        }
    }

    /// A local minimum serves as a cutoff even before a model is known, since no bound rests on it.
    fn note(&mut self, minimum: LocalMinimum, has_model: bool, budget: &Budget) -> Limited<()> {
        log::debug!("a local minimum of {} has a model: {has_model}", minimum.value);
        let slack = PRECISION * minimum.value.abs().max(1e-2);
        self.unsolved.retain(|own| own.minimum.value <= minimum.value + 10.0 * slack);
        if has_model && !self.needs_exactness(minimum.value) {
            return Ok(());
        } else if self.has_functions || minimum.is_on_open_boundary(self.spatial.program()) {
            self.spatial.forget(&minimum);
            return Ok(());
        }
        if !has_model {
            let above = Rational::from_f64(minimum.value + slack).expect("it is finite");
            self.beat(&above.into(), budget)?;
        }
        self.unsolved.push(Unsolved { minimum, allowance: CRITICAL_TICKS });
        Ok(())
    }

    /// Tries the active constraints as equations, and then a point just inside them. Under a gap,
    /// that may be a box in which Krawczyk's test proves a solution.
    fn model_near(&self, minimum: &LocalMinimum, prober: &mut Prober) -> Limited<Option<Witness>> {
        let (program, budget) = (self.spatial.program(), prober.budget);
        let mut attempt = |minimum: &LocalMinimum, is_tight, is_rational| {
            let tolerance = if is_tight { 1e-9 } else { 1e-12 };
            let found = budget.attempt(MODEL_TICKS, || {
                match minimum.feasible_point(
                    program,
                    Rounding { is_tight, tolerance, is_rational },
                    budget,
                )? {
                    Some(point) => self.confirmed(&point, minimum, prober),
                    None => Ok(None),
                }
            });
            found.map(Option::flatten)
        };
        if let Some(witness) = attempt(minimum, true, true)? {
            return Ok(Some(witness));
        }
        let inside = self.spatial.local_solver().descend(program, minimum.clone(), 1e-9, budget)?;
        if let Some(inside) = &inside
            && let Some(witness) = attempt(inside, false, true)?
        {
            return Ok(Some(witness));
        }
        let best = inside.as_ref().unwrap_or(minimum);
        if self.tolerance.is_exact() && !self.has_functions {
            return attempt(best, inside.is_none(), false);
        }
        let mut point = Sample::default();
        for (column, &x) in best.point.iter().enumerate() {
            point.set(Var::new(column), Rational::from_f64(x).expect("it is finite"));
        }
        let near = self.assignment(&point, best, prober.terms);
        let enclosed = budget.attempt(4 * MODEL_TICKS, || {
            let model = prove_near(prober.terms, &self.constraints, &near, budget)?;
            model.map_or(Ok(None), |model| prober.confirmed(&self.constraints, model))
        });
        Ok(enclosed?.flatten())
    }

    /// The point has a value for each of the program's variables.
    fn assignment(&self, point: &Sample, minimum: &LocalMinimum, terms: &Terms) -> Assignment {
        let mut model = Assignment::default();
        for ((_, value), &var) in point.iter().zip(&self.spatial.program().vars) {
            if var.index() < self.level_index() {
                model.reals.set(var, value.clone());
            }
        }
        model.booleans =
            minimum.booleans.iter().copied().take(terms.variable_count(Sort::Bool)).collect();
        model
    }

    /// The variables of the terms come before the objective's, and those of the encoding after it.
    fn level_index(&self) -> usize {
        let program = self.spatial.program();
        program.vars[program.objective].index()
    }

    fn confirmed(
        &self,
        point: &Sample,
        minimum: &LocalMinimum,
        prober: &mut Prober,
    ) -> Limited<Option<Witness>> {
        prober.confirmed(&self.constraints, self.assignment(point, minimum, prober.terms))
    }

    /// One attempt at the critical point of an unsolved minimum.
    fn solve_exactly(&mut self, at: usize, prober: &mut Prober) -> Limited<Option<Witness>> {
        let (Unsolved { minimum, allowance }, budget) = (&self.unsolved[at], prober.budget);
        let program = self.spatial.program();
        prober.solver.stats().add("spatial.exact.calls", 1);
        // It cannot be resumed, so it may run past the end of the slice.
        let own = &Budget::new(budget.limits().clone());
        let solved = own.slice(*allowance, || {
            let (budget, prober) =
                (own, &mut Prober { solver: prober.solver, terms: prober.terms, budget: own });
            let Some((point, exclusion)) = minimum.critical_point(program, budget)? else {
                return Ok(None);
            };
            let value = point
                .get(Var::new(program.objective))
                .expect("it is a variable")
                .simplified(budget)?;
            Ok(self.confirmed(&point, minimum, prober)?.map(|witness| (witness, value, exclusion)))
        });
        budget.charge(own.spent());
        if own.stopped().is_some() {
            return budget.follow(own).and(Err(Halt::Exhausted));
        }
        log::debug!(
            "the critical point at {}: {:?}",
            minimum.value,
            solved.as_ref().map(|own| own.as_ref().map(|own| own.2.is_some()))
        );
        match solved {
            Err(Halt::Exhausted) => self.unsolved[at].allowance = allowance.saturating_mul(6),
            Err(Halt::TooLarge | Halt::GaveUp) | Ok(None) => {
                self.spatial.forget(&self.unsolved.swap_remove(at).minimum);
                self.is_stuck &= self.spatial.floor() < f64::INFINITY;
            }
            Ok(Some((witness, value, exclusion))) => {
                // The target is now at most the value, as the exclusion needs.
                self.beat(&value, &Budget::new(budget.limits().clone()))?;
                exclusion.into_iter().for_each(|exclusion| self.spatial.exclude(exclusion));
                self.unsolved.swap_remove(at);
                self.is_stuck = false;
                prober.solver.stats().add("spatial.exact.successes", 1);
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}

/// A search that logs a refutation of the assertions. It minimises the polynomial that the last one
/// bounds, if that is an inequality.
pub fn refuter(
    terms: &Terms,
    assertions: &[Term],
    proof: &Proof,
    budget: &Budget,
) -> Limited<Spatial> {
    let Encoding { mut problem, last, .. } =
        Encoding::traced(terms, assertions, Some(proof), budget)?;
    let bound = last.and_then(|lit| problem.atoms.constraint(lit));
    let objective =
        match bound.filter(|bound| ![Relation::Eq, Relation::Ne].contains(&bound.relation)) {
            Some(bound) => name_objective(&bound, &mut problem, proof),
            None => *problem.used_reals().first().ok_or(Halt::GaveUp)?,
        };
    Spatial::new(&problem, &[], objective, 0, budget)
}

/// A new variable for what a unit bounds from above, with its definition and that bound as units.
fn name_objective(bound: &Constraint, problem: &mut Problem, proof: &Proof) -> Var {
    let is_upper = matches!(bound.relation, Relation::Lt | Relation::Le);
    let (poly, relation) = match is_upper {
        true => (Poly::clone(&bound.poly), bound.relation),
        false => (-&*bound.poly, bound.relation.flipped()),
    };
    let varying = &poly - &Poly::constant(poly.constant_term());
    let denominator = varying.terms().iter().map(|term| term.1.abs()).max().unwrap_or(Integer::ONE);
    let limit = Rational::new(-poly.constant_term(), denominator.clone());
    let meaning = Scaled { poly: varying, denominator }.cancelled();
    if let [var] = meaning.poly.variables()[..]
        && meaning == Scaled::var(var)
    {
        return var;
    }
    let var = proof.define_real(problem.fresh_real(), Real::Name(meaning.fraction()));
    let definition =
        Constraint::new(Scaled::var(var).difference(&meaning), Relation::Eq).expect("it is new");
    proof.state([proof.constraint(&definition)], Why::Definition);
    let cutoff = Constraint::bound(var, relation, &limit);
    // The cutoff is a combination of the two, and each coefficient shows in one term.
    let slope = |poly: &Poly| poly.coefficient(var, 1).constant_term();
    let (own, its) = (slope(&cutoff.poly), slope(&definition.poly));
    let rest = cutoff.poly.scale(&its) - definition.poly.scale(&own);
    let (a, b) = (rest.terms()[0].1.clone(), bound.poly.terms()[0].1.clone());
    let term =
        |coefficient, of: &Constraint| Product { coefficient, powers: vec![(of.poly.clone(), 1)] };
    let identity = vec![term(&its * &b, &cutoff), term(-(&own * &b), &definition), term(-a, bound)];
    proof.infer(
        &[proof.constraint(&cutoff)],
        &[definition.clone(), bound.clone()],
        Why::Identity(identity),
    );
    [definition, cutoff].into_iter().for_each(|unit| problem.add_clause([Decided::When(unit)]));
    // The search would not know that this is the cutoff again.
    let stated = problem.atoms.literal(bound.clone());
    problem.clauses.retain(|clause| clause[..] != [stated]);
    var
}
