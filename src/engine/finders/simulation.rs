//! Random simulation, for assertions that define many variables from a few bounded ones.
//!
//! A neural network or an unrolled controller is a program, and running it is far cheaper than
//! solving it. It runs in floating point on random inputs. Inputs that seem to satisfy the other
//! assertions are run again exactly.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::formula::Model;
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::settings::Settings;
use crate::term::{Assignment, Op, Sort, Term, Terms, Value};

/// The most inputs that it takes, and the fewest definitions for each.
const MAX_INPUTS: usize = 16;
const DEFINITIONS_PER_INPUT: usize = 16;
/// The number of inputs that run side by side. That spares most of the cost of interpreting.
const LANES: usize = 16;

/// The work of a whole search.
const TICKS: u64 = 60_000_000;

pub fn suits(terms: &Terms, assertions: &[Term]) -> bool {
    Program::of(terms, assertions).is_some()
}

/// Values for the variables of the terms.
pub fn find_model(
    terms: &Terms,
    assertions: &[Term],
    settings: &Settings,
    budget: &Budget,
) -> Limited<Option<Model>> {
    let Some(program) = Program::of(terms, assertions) else { return Ok(None) };
    let found =
        budget.attempt(TICKS, || program.search(terms, assertions, settings.seed, budget))?;
    Ok(found.map(|found| Model { reals: found.reals, booleans: found.booleans }))
}

/// A truth value is 0 or 1.
type Lanes = [f64; LANES];

enum Instruction {
    Constant(f64),
    Input(Var, [f64; 2]),
    /// A variable that equals this term, whose slot is the one argument.
    Defined(Var, Term),
    Apply(Op),
}

struct Program {
    /// Each writes the slot with its own index, and reads earlier ones.
    instructions: Vec<(Instruction, Range<usize>)>,
    arguments: Vec<usize>,
    /// The slots of the assertions that are no definitions.
    conditions: Vec<usize>,
}

#[derive(Default)]
struct Roles {
    definitions: FxHashMap<Term, Term>,
    bounds: FxHashMap<Term, [f64; 2]>,
    conditions: Vec<Term>,
}

impl Roles {
    fn of(terms: &Terms, assertions: &[Term]) -> Roles {
        let (mut roles, mut pending) = (Roles::default(), assertions.to_vec());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(conjunct) = pending.pop() {
            match (&terms.node(conjunct).op, &terms.node(conjunct).args[..]) {
                _ if !seen.insert(conjunct) => {}
                (Op::And, parts) => pending.extend(parts),
                (&Op::Compare(relation), &[a, b])
                    if roles.note(terms, a, relation, b)
                        || roles.note(terms, b, relation.flipped(), a) => {}
                _ => roles.conditions.push(conjunct),
            }
        }
        roles
    }

    /// Notes a bound or a definition, and returns whether it is the latter.
    fn note(&mut self, terms: &Terms, var: Term, relation: Relation, other: Term) -> bool {
        if !matches!(terms.node(var).op, Op::Variable(..)) || self.definitions.contains_key(&var) {
            return false;
        }
        let ends = self.bounds.entry(var).or_insert([f64::NEG_INFINITY, f64::INFINITY]);
        match (relation, terms.as_number(other).map(Rational::to_f64)) {
            (Relation::Eq, _) => return self.definitions.insert(var, other).is_none(),
            (Relation::Ge | Relation::Gt, Some(end)) => ends[0] = ends[0].max(end),
            (Relation::Le | Relation::Lt, Some(end)) => ends[1] = ends[1].min(end),
            _ => {}
        }
        false
    }
}

impl Program {
    /// `None` unless the assertions have that shape.
    fn of(terms: &Terms, assertions: &[Term]) -> Option<Program> {
        (terms.variable_count(Sort::Real) > DEFINITIONS_PER_INPUT).then_some(())?;
        let Roles { definitions, bounds, conditions } = Roles::of(terms, assertions);
        (definitions.len() >= DEFINITIONS_PER_INPUT).then_some(())?;
        let (mut instructions, mut arguments, mut inputs) = (Vec::new(), Vec::new(), 0);
        // `None` while its arguments are being compiled.
        let mut slots = FxHashMap::<Term, Option<usize>>::default();
        let roots = conditions.iter().chain(definitions.keys());
        let mut pending = Vec::from_iter(roots.map(|&root| (root, false)));
        while let Some((term, arguments_done)) = pending.pop() {
            let (node, definition) = (terms.node(term), definitions.get(&term));
            let args = definition.map_or(&node.args[..], std::slice::from_ref);
            if !arguments_done {
                match slots.get(&term) {
                    // The definitions go round in a circle.
                    Some(None) => return None,
                    Some(Some(_)) => {}
                    None => {
                        slots.insert(term, None);
                        pending.push((term, true));
                        pending.extend(args.iter().map(|&arg| (arg, false)));
                    }
                }
                continue;
            }
            let instruction = match (&node.op, definition) {
                (&Op::Variable(_, index), Some(&value)) => Instruction::Defined(Var(index), value),
                (&Op::Variable(_, index), None) => {
                    inputs += 1;
                    let ends = bounds.get(&term).filter(|ends| (ends[1] - ends[0]).is_finite());
                    Instruction::Input(Var(index), *ends.filter(|_| inputs <= MAX_INPUTS)?)
                }
                (Op::Number(value), _) => Instruction::Constant(value.to_f64()),
                (&Op::Truth(truth), _) => Instruction::Constant(truth.into()),
                (Op::Root(..) | Op::NthRoot(_) | Op::Exists, _) => return None,
                (op, _) => Instruction::Apply(op.clone()),
            };
            let first = arguments.len();
            arguments.extend(args.iter().map(|arg| slots[arg].expect("it is compiled")));
            slots.insert(term, Some(instructions.len()));
            instructions.push((instruction, first..arguments.len()));
        }
        let conditions =
            conditions.iter().map(|term| slots[term].expect("it is compiled")).collect();
        (inputs > 0 && definitions.len() >= DEFINITIONS_PER_INPUT * inputs).then_some(Program {
            instructions,
            arguments,
            conditions,
        })
    }

    /// Goes on until it has a model or the budget ends.
    fn search(
        &self,
        terms: &Terms,
        assertions: &[Term],
        seed: u64,
        budget: &Budget,
    ) -> Limited<Assignment> {
        budget.afford(self.instructions.len() * size_of::<Lanes>())?;
        let (mut rng, mut slots) = (fastrand::Rng::with_seed(seed), Vec::new());
        loop {
            budget.spend(self.instructions.len() + self.arguments.len() / 2)?;
            slots.clear();
            for (instruction, arguments) in &self.instructions {
                let args = self.arguments[arguments.clone()].iter().map(|&slot| &slots[slot]);
                let value = execute(instruction, args, &mut rng);
                slots.push(value);
            }
            let holds =
                |&lane: &usize| self.conditions.iter().all(|&slot| slots[slot][lane] == 1.0);
            if let Some(lane) = (0..LANES).find(holds) {
                let model = self.run_exactly(|slot| slots[slot][lane], terms, budget)?;
                if model.check(terms, assertions, budget)?.is_some() {
                    return Ok(model);
                }
            }
        }
    }

    fn run_exactly(
        &self,
        input: impl Fn(usize) -> f64,
        terms: &Terms,
        budget: &Budget,
    ) -> Limited<Assignment> {
        let mut model = Assignment::default();
        for (slot, (instruction, _)) in self.instructions.iter().enumerate() {
            match *instruction {
                Instruction::Input(var, _) => {
                    model.reals.set(var, Rational::from_f64(input(slot)).unwrap_or_default())
                }
                Instruction::Defined(var, term) => {
                    match model.values(terms, &[term], budget)?.pop() {
                        Some(Value::Real(value)) => model.reals.set(var, value),
                        _ => unreachable!("a definition is of a real"),
                    }
                }
                Instruction::Constant(_) | Instruction::Apply(_) => {}
            }
        }
        Ok(model)
    }
}

fn execute<'a>(
    instruction: &Instruction,
    mut args: impl Iterator<Item = &'a Lanes>,
    rng: &mut fastrand::Rng,
) -> Lanes {
    fn fold<'a>(
        first: Lanes,
        rest: impl Iterator<Item = &'a Lanes>,
        f: impl Fn(f64, f64) -> f64,
    ) -> Lanes {
        rest.fold(first, |all, next| std::array::from_fn(|lane| f(all[lane], next[lane])))
    }
    let mut next = || *args.next().expect("the numbers of arguments are checked");
    match instruction {
        Instruction::Constant(value) => [*value; LANES],
        // Single precision keeps the exact numbers short.
        Instruction::Input(_, [low, high]) => {
            std::array::from_fn(|_| f64::from((low + (high - low) * rng.f64()) as f32))
        }
        Instruction::Defined(..) => next(),
        Instruction::Apply(op) => match op {
            Op::Not => next().map(|x| 1.0 - x),
            Op::Negate => next().map(|x| -x),
            Op::Pow(exponent) => next().map(|x| x.powi(*exponent as i32)),
            Op::And | Op::Mul => fold([1.0; LANES], args, |a, b| a * b),
            Op::Add => fold([0.0; LANES], args, |a, b| a + b),
            Op::Or => fold([0.0; LANES], args, f64::max),
            Op::Iff => fold(next(), args, |a, b| (a == b).into()),
            Op::Div => fold(next(), args, |a, b| if b == 0.0 { 0.0 } else { a / b }),
            Op::Compare(relation) => fold(next(), args, |a, b| {
                a.partial_cmp(&b).is_some_and(|ordering| relation.holds(ordering.into())).into()
            }),
            Op::Ite => {
                let [condition, then, otherwise] = [next(), next(), next()];
                std::array::from_fn(|lane| {
                    if condition[lane] == 1.0 { then[lane] } else { otherwise[lane] }
                })
            }
            _ => unreachable!("no other operator is compiled"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tent map, forty times from `0 < x < 1`, and that the last value exceeds a number.
    fn tent(threshold: Rational, terms: &mut Terms) -> Vec<Term> {
        let [zero, one, half, slope, threshold] =
            [0.into(), 1.into(), Rational::new(1, 2), Rational::new(5, 4), threshold]
                .map(|n| terms.number(n));
        let mut x = terms.variable(Sort::Real);
        let less = |terms: &mut Terms, a, b| terms.apply(Op::Compare(Relation::Lt), &[a, b]);
        let mut assertions = vec![less(terms, zero, x), less(terms, x, one)];
        for _ in 0..40 {
            let (negated, is_low) = (terms.apply(Op::Negate, &[x]), less(terms, x, half));
            let mirrored = terms.apply(Op::Add, &[one, negated]);
            let folded = terms.apply(Op::Ite, &[is_low, x, mirrored]);
            let value = terms.apply(Op::Mul, &[slope, folded]);
            x = terms.variable(Sort::Real);
            assertions.push(terms.apply(Op::Compare(Relation::Eq), &[value, x]));
        }
        assertions.push(less(terms, threshold, x));
        assertions.reverse();
        assertions
    }

    #[test]
    fn a_rare_value_of_an_iterated_map_is_found_and_an_impossible_one_is_not() {
        // The map's greatest value is 5/8.
        for (threshold, is_sat) in [(624, true), (625, false)] {
            let (terms, budget) = (&mut Terms::default(), Budget::unlimited());
            let assertions = tent(Rational::new(threshold, 1000), terms);
            let program = Program::of(terms, &assertions).unwrap();
            let found = budget.slice(1_000_000, || program.search(terms, &assertions, 0, &budget));
            assert_eq!(found.is_ok(), is_sat);
        }
    }
}
