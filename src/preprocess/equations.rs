//! Solving unit equations for a variable whose coefficient has a known strict sign.

use smallvec::SmallVec;

use super::{Undo, WayBack};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Problem};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::proof::{Proof, Why};
use crate::real::contract::Ranges;
use crate::real::{Constraint, Integers};
use crate::sort::StableSort;

/// The count of terms that an elimination may add beyond those of its equation. It never raises a degree.
const MAX_GROWTH: usize = 8;

/// An atom as the eliminations so far have left it.
struct Atom {
    var: BoolVar,
    original: Constraint,
    current: Decided<Constraint>,
    is_changed: bool,
}

impl Atom {
    /// `None` once it is a truth value, which no elimination changes.
    fn open(&self) -> Option<&Constraint> {
        match &self.current {
            Decided::When(constraint) => Some(constraint),
            Decided::Always | Decided::Never => None,
        }
    }
}

struct Elimination {
    atoms: Vec<Atom>,
    /// By real variable: the places of the atoms that hold it, or once did.
    occurrences: Vec<SmallVec<[usize; 2]>>,
    bounds: Ranges,
    integers: Integers,
    /// It has that each atom is equivalent to what has become of it.
    proof: Option<Proof>,
}

pub fn solve(problem: &mut Problem, way_back: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let mut equations: Vec<_> =
        problem.units().filter(|unit| unit.1.relation == Relation::Eq).collect();
    let Some(bounds) = problem.stated_bounds().filter(|_| !equations.is_empty()) else {
        return Ok(false);
    };
    equations.stable_sort_by_key(|(_, equation)| {
        (equation.poly.total_degree(), equation.poly.terms().len())
    });
    let atom = |(var, constraint): (BoolVar, &Constraint)| Atom {
        var,
        original: constraint.clone(),
        current: Decided::When(constraint.clone()),
        is_changed: false,
    };
    let mut state = Elimination {
        atoms: problem.used_atoms().into_iter().map(atom).collect(),
        occurrences: vec![SmallVec::new(); problem.reals],
        bounds,
        integers: problem.integers.clone(),
        proof: problem.proof.clone(),
    };
    problem.trace_stated_bounds();
    for (place, atom) in state.atoms.iter().enumerate() {
        for (var, _) in atom.original.poly.terms().iter().flat_map(|term| term.0.powers()) {
            let own = &mut state.occurrences[var.index()];
            own.extend((own.last() != Some(&place)).then_some(place));
        }
    }
    let finished = equations.iter().try_for_each(|(lit, _)| {
        let place = state.atoms.partition_point(|atom| atom.var < lit.var());
        state.eliminate(place, budget).map(|undo| way_back.0.extend(undo))
    });
    let both = |atom: Atom| {
        let negated = atom.current.negated();
        [(atom.var.lit(true), vec![atom.current]), (atom.var.lit(false), vec![negated])]
    };
    let changed = problem
        .replace(state.atoms.into_iter().filter(|atom| atom.is_changed).flat_map(both).collect());
    finished.map(|()| changed)
}

impl Elimination {
    /// Tries the equation's variables, the rarest first. All of an elimination happens, or none.
    fn eliminate(&mut self, place: usize, budget: &Budget) -> Limited<Option<Undo>> {
        const TRIES: usize = 3;
        let Some(equation) = self.atoms[place].open().cloned() else { return Ok(None) };
        let mut candidates: Vec<_> = equation
            .poly
            .degrees()
            .into_iter()
            .filter(|entry| entry.1 == 1)
            .map(|entry| entry.0)
            .collect();
        candidates.stable_sort_by_key(|var| self.occurrences[var.index()].len());
        let mut tries = 0;
        for var in candidates {
            budget.spend(5 * equation.poly.terms().len())?;
            let Ok([constant, slope]) = <[Poly; 2]>::try_from(equation.poly.coefficients(var))
            else {
                continue;
            };
            let (numerator, denominator) = match self.bounds.strict_sign(&slope, budget)? {
                Some(Sign::Positive) => (-constant, slope),
                Some(_) => (constant, -slope),
                None => continue,
            };
            // What is put for a whole variable must be whole at every point.
            let is_whole = || denominator == Poly::one() && self.integers.make_whole(&numerator);
            if self.integers.contains(var) && !is_whole() {
                continue;
            }
            if let Some(images) = self.images(place, var, &numerator, &denominator, budget)? {
                self.trace(place, var, &denominator, &images);
                let brought = equation.poly.variables().into_iter().filter(|&other| other != var);
                brought.for_each(|other| {
                    self.occurrences[other.index()].extend(images.iter().map(|image| image.0))
                });
                for (at, current) in images.into_iter().chain([(place, Decided::Always)]) {
                    (self.atoms[at].current, self.atoms[at].is_changed) = (current, true);
                }
                return Ok(Some(Undo::Solve(var, vec![equation])));
            }
            tries += 1;
            if tries == TRIES {
                break;
            }
        }
        Ok(None)
    }

    /// Logs that each image is equivalent to its atom, given the equation and the denominator's sign.
    fn trace(&self, equation: usize, var: Var, denominator: &Poly, images: &[Image]) {
        let Some(proof) = &self.proof else { return };
        let current = |atom: &Atom| atom.current.clone().expect("it has the variable");
        let literals = |atom: &Atom| [&atom.original, &current(atom)].map(|c| proof.constraint(c));
        let [original, solved] = literals(&self.atoms[equation]);
        proof.resolve([solved], [proof.cite([original]), proof.cite([!original, solved])]);
        let mut units = vec![current(&self.atoms[equation])];
        if let Some(positive) = Constraint::new(denominator.clone(), Relation::Gt).satisfied() {
            proof.enclose(&positive, &self.bounds);
            units.push(positive);
        }
        for (place, image) in images {
            let [original, old] = literals(&self.atoms[*place]);
            for (original, old, new) in
                [(original, old, image.clone()), (!original, !old, image.negated())]
            {
                let Some(new) = proof.disjunction(&[new]) else { continue };
                let step =
                    proof.infer(&[&new[..], &[!old]].concat(), &units, Why::Elimination(var));
                if original != old {
                    let reasons = [proof.cite([!original, old]), Some(step)];
                    proof.resolve(new.into_iter().chain([!original]), reasons);
                }
            }
        }
    }

    /// The other atoms with the fraction put for `var`, unless that makes them too large.
    fn images(
        &mut self,
        equation: usize,
        var: Var,
        numerator: &Poly,
        denominator: &Poly,
        budget: &Budget,
    ) -> Limited<Option<Vec<Image>>> {
        let places = &mut self.occurrences[var.index()];
        places.sort_unstable();
        places.dedup();
        let is_linear = numerator.is_linear() && denominator.is_constant();
        let is_simple = is_linear && numerator.terms().len() <= 1;
        let mut slack = (numerator.terms().len() + MAX_GROWTH) as isize;
        if !is_simple {
            // Terms seldom cancel, so a count spares most substitutions that would fail.
            let polys =
                places.iter().filter_map(|&place| self.atoms[place].open()).map(|c| &c.poly);
            budget.spend(polys.clone().map(|poly| poly.terms().len()).sum())?;
            let uses =
                polys.flat_map(|poly| poly.terms()).filter(|term| term.0.degree(var) > 0).count();
            if uses.saturating_sub(denominator.terms().len())
                * numerator.terms().len().saturating_sub(1)
                > 3 * slack as usize
            {
                return Ok(None);
            }
        }
        let mut images = Vec::new();
        for &place in places.iter().filter(|&&place| place != equation) {
            let Some(Constraint { poly, relation }) =
                self.atoms[place].open().filter(|c| c.poly.contains(var))
            else {
                continue;
            };
            budget.spend(20 + 10 * poly.terms().len())?;
            if !is_simple && poly.degree(var) > 4 {
                return Ok(None);
            }
            let image = poly.substitute_fraction(var, numerator, denominator, budget)?;
            slack -= image.terms().len() as isize - poly.terms().len() as isize;
            let limit = poly.total_degree().max(numerator.total_degree());
            if !is_simple && (slack < 0 || image.total_degree() > limit) {
                return Ok(None);
            }
            images.push((place, Constraint::new(image, *relation)));
        }
        Ok(Some(images))
    }
}

type Image = (usize, Decided<Constraint>);
