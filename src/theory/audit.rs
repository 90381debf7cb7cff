//! Checks that a test can switch on inside the engines. They use no projection and no cache.

use fastrand::Rng;

use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Model};
use crate::number::Rational;
use crate::poly::{Poly, Var};
use crate::real::cell::Condition;
use crate::real::{Algebraic, RealSet, Sample, SignTable};

/// The points that are drawn from each explanation, and the most ticks for one.
const POINTS: usize = 12;
const POINT_TICKS: u64 = 60_000;

#[derive(Default)]
pub struct Audit {
    /// A model of the problem, which no learned clause may exclude.
    pub witness: Option<Model>,
    /// Switches on the checks of MCSAT's trail and explanations, and draws the points for the latter.
    pub prober: Option<Rng>,
    /// Makes the next slice of MCSAT start as after a stall, and collect its atoms.
    pub stall: bool,
    /// How many clauses and points have been checked.
    pub clauses: usize,
    pub points: usize,
}

/// An atom, and whether it is affirmed.
type Claim = (Condition, bool);

impl Audit {
    /// Fails if the clause excludes the witness.
    pub fn check_clause(&mut self, clause: &[Lit], atom: impl Fn(BoolVar) -> Option<Condition>) {
        let Some(model) = &self.witness else { return };
        let holds = |lit: &Lit| match atom(lit.var()) {
            Some(atom) => {
                atom.holds_at(&model.reals, &Budget::unlimited()) == Ok(lit.is_positive())
            }
            None => model.boolean(lit.var()) == lit.is_positive(),
        };
        let spelled = || Vec::from_iter(clause.iter().map(|lit| (lit, atom(lit.var()))));
        assert!(clause.iter().any(holds), "{:?} excludes {model:?}", spelled());
        self.clauses += 1;
    }

    /// Fails if a constraint on the trail is false at the values on the trail.
    pub fn check_trail(&self, trail: impl Iterator<Item = Condition>, sample: &Sample) {
        for condition in trail.filter(|_| self.prober.is_some()) {
            let has_values = condition.poly.variables().iter().all(|&v| sample.get(v).is_some());
            // A root atom is evaluated under one order of the variables only.
            if has_values && condition.root.is_none() {
                let holds = condition.holds_at(sample, &Budget::unlimited());
                assert_eq!(holds, Ok(true), "{condition:?} is on the trail at {sample:?}");
            }
        }
    }

    /// Fails if the premises leave `var` a value over the sample, or over some other point that
    /// meets the conditions. The sample's variables got their values in this `order`.
    pub fn check_explanation(
        &mut self,
        premises: &[Claim],
        var: Var,
        conditions: &[Condition],
        order: &[Var],
        sample: &Sample,
    ) {
        let Some(rng) = &mut self.prober else { return };
        let budget = &Budget::unlimited();
        let Ok(Some(probe)) =
            budget.attempt(POINT_TICKS, || Probe::new(premises, var, conditions, order, budget))
        else {
            return;
        };
        for round in 0..POINTS {
            let _too_costly = budget.attempt(POINT_TICKS, || {
                let point = if round == 0 {
                    Some(sample.clone())
                } else {
                    probe.draw(sample, rng, budget)?
                };
                let Some(point) = point else { return Ok(()) };
                let left = solutions(premises, var, &point, budget)?;
                assert!(
                    left.is_empty(),
                    "{premises:?} leave {left:?} for {var} at {point:?}, \
                     which meets {conditions:?} from {sample:?}"
                );
                self.points += 1;
                Ok(())
            });
        }
    }
}

/// The values of `var` over the point at which all the claims hold.
fn solutions(claims: &[Claim], var: Var, point: &Sample, budget: &Budget) -> Limited<RealSet> {
    claims.iter().try_fold(RealSet::everything(), |all, (atom, affirmed)| {
        let table = SignTable::new(&atom.poly, var, point, budget)?;
        let set = match atom.root {
            Some(root) => table.beside_root(root.index, atom.relation),
            None => table.solutions(atom.relation),
        };
        all.intersection(&if *affirmed { set } else { set.complement() }, budget)
    })
}

/// The set that an explanation describes, one variable after the other.
struct Probe(Vec<Level>);

struct Level {
    var: Var,
    /// The conditions whose last variable this is.
    conditions: Vec<Claim>,
    /// At their roots the premises may change, so a wrong cell is likely to fail there or beyond.
    suspects: Vec<Poly>,
}

impl Probe {
    fn new(
        premises: &[Claim],
        var: Var,
        conditions: &[Condition],
        order: &[Var],
        budget: &Budget,
    ) -> Limited<Probe> {
        let mut suspects = Vec::new();
        for (at, (Condition { poly, .. }, _)) in premises.iter().enumerate() {
            suspects.extend(poly.coefficients(var));
            suspects.push(poly.discriminant(var, budget)?);
            for (other, _) in &premises[..at] {
                suspects.push(poly.resultant(&other.poly, var, budget)?);
            }
        }
        let (mut levels, mut conditions) = (Vec::new(), conditions.to_vec());
        for &var in order.iter().rev() {
            let own = conditions.extract_if(.., |c| c.poly.contains(var)).map(|c| (c, true));
            let level = Level {
                var,
                conditions: own.collect(),
                suspects: suspects.extract_if(.., |poly| poly.contains(var)).collect(),
            };
            suspects.extend(level.suspects.iter().flat_map(|poly| poly.coefficients(var)));
            levels.push(level);
        }
        assert!(conditions.is_empty(), "{conditions:?} are not about the sample");
        levels.reverse();
        Ok(Probe(levels))
    }

    /// `None` if the first values leave none for a later variable, which a cell never does.
    fn draw(&self, sample: &Sample, rng: &mut Rng, budget: &Budget) -> Limited<Option<Sample>> {
        let mut point = Sample::default();
        for Level { var, conditions, suspects } in &self.0 {
            let inside = solutions(conditions, *var, &point, budget)?;
            let ends = inside.intervals().flat_map(|(low, high)| [low, high]).flatten();
            let mut marks: Vec<_> = ends.map(|cut| cut.value.clone()).collect();
            marks.extend(sample.get(*var).cloned());
            marks.push(Rational::new(rng.i32(-40..40), rng.i32(1..9)).into());
            for suspect in suspects.iter().filter(|_| rng.bool()) {
                marks.extend(point.roots(suspect, *var, budget)?.unwrap_or_default());
            }
            let mut sorted: Vec<Algebraic> = Vec::new();
            for mark in marks {
                if let Err(at) = mark.search(&sorted, budget)? {
                    sorted.insert(at, mark);
                }
            }
            let mut regions: Vec<_> = (0..=2 * sorted.len()).collect();
            rng.shuffle(&mut regions);
            loop {
                let Some(region) = regions.pop() else { return Ok(None) };
                let value = Algebraic::of_region(&sorted, region, budget)?;
                if inside.contains(&value, budget)? {
                    point.set(*var, value);
                    break;
                }
            }
        }
        Ok(Some(point))
    }
}
