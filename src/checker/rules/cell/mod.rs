//! **Cell.** Hypotheses cannot all hold if some of them confine the lower variables to a cell, and
//! over all of that cell the others leave no value for one more variable.
//!
//! The cell is built from the bottom up, around a sample: at each level it is a root of a
//! polynomial, or lies between two (Nalbach, Ábrahám, Specht, Brown, Davenport and England,
//! "Levelwise construction of a single cylindrical algebraic cell", 2024). Each such root is a
//! continuous function on the cell below, so the cell is connected. Under McCallum's theorems the
//! root is analytic, and the cell an analytic submanifold.
//!
//! Nothing is assumed to be invariant. [`Region::invariants`] starts empty, `level.rs` adds to it
//! only what `theorems.rs` derives from the levels below, and `cover.rs` draws the conclusion.

mod cover;
mod level;
mod theorems;
pub mod witness;

use std::rc::Rc;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::factors::Claims;
use crate::checker::algebra::{Point, Root, Stack, Var};
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::{Hypotheses, Logic, PolyId};

pub struct Cell {
    pub theorems: Theorems,
    pub levels: Vec<Level>,
    /// The variable that is left without a value.
    pub var: Var,
    /// The polynomial of a hypothesis that is an equation, if only its roots are to be looked at.
    pub equation: Option<PolyId>,
}

/// One cell rests on one family, since McCallum's needs more of the cell than Collins' gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theorems {
    Collins,
    McCallum,
}

pub struct Level {
    pub var: Var,
    pub value: Coordinate,
    pub shape: Shape,
    /// The polynomials that are to keep their signs from this level up.
    pub kept: Vec<PolyId>,
}

#[derive(Clone, PartialEq)]
pub enum Coordinate {
    Rational(RBig),
    /// A root, counted from 0, of a polynomial in the level's variable alone.
    Root(PolyId, usize),
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// The root of this polynomial that the sample lies on.
    Section(PolyId),
    /// Between the nearest roots of these polynomials. Without one, that side is unbounded.
    Sector { lower: Option<PolyId>, upper: Option<PolyId> },
}

/// What a polynomial does throughout the cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Invariant {
    /// It keeps one strict sign, and so the order of vanishing 0.
    Nonzero,
    /// It is zero, but its order of vanishing may change.
    Zero,
    ZeroOfOneOrder,
}

/// For a polynomial and a variable: the last stack, with the other coordinates that it was over.
#[derive(Default)]
pub struct Stacks(FxHashMap<(PolyId, Var), (Vec<Coordinate>, Rc<Stack>)>);

/// What a check of a cell reads.
pub struct Context<'a> {
    pub given: &'a Hypotheses,
    pub logic: &'a Logic,
    pub claims: &'a Claims,
    pub stacks: &'a mut Stacks,
    pub meter: &'a Meter<'a>,
}

/// The cell so far. It holds the sample, and every point at which the hypotheses are true.
struct Region<'a> {
    cx: Context<'a>,
    theorems: Theorems,
    sample: Point<'a>,
    coordinates: FxHashMap<Var, Coordinate>,
    values: FxHashMap<Var, Rc<Root>>,
    invariants: FxHashMap<PolyId, Invariant>,
}

pub fn check(cell: &Cell, cx: Context) -> Checked<()> {
    let mut region = Region::new(cell.theorems, cx);
    region.add_levels(&cell.levels, true)?;
    require(!region.coordinates.contains_key(&cell.var), "the last variable has a level")?;
    region.check_cover(cell.var, cell.equation)
}

impl<'a> Region<'a> {
    fn new(theorems: Theorems, cx: Context<'a>) -> Self {
        let (coordinates, values, invariants) = Default::default();
        Region { theorems, sample: Point::new(cx.meter), coordinates, values, invariants, cx }
    }

    /// Unless the hypotheses are to confine their variables, the levels are only shown to exist.
    fn add_levels(&mut self, levels: &[Level], is_confined: bool) -> Checked<()> {
        levels.iter().try_for_each(|level| {
            let number = self.coordinates.len() + 1;
            self.add_level(level, is_confined)
                .map_err(|fault| fault.at(format_args!("level {number}")))
        })
    }

    /// Fails if the polynomial has a variable, other than `var`, that has no level yet.
    fn stack(&mut self, poly: PolyId, var: Var) -> Checked<Rc<Stack>> {
        self.cx.meter.spend(self.cx.logic[poly].words())?;
        let others = self.cx.logic[poly].degrees().into_keys().filter(|&other| other != var);
        let over: Option<Vec<_>> =
            others.map(|other| self.coordinates.get(&other).cloned()).collect();
        let Some(over) = over else {
            return invalid("a polynomial has a variable of no lower level");
        };
        if let Some((_, stack)) = self.cx.stacks.0.get(&(poly, var)).filter(|known| known.0 == over)
        {
            return Ok(stack.clone());
        }
        let stack = Rc::new(self.sample.stack(&self.cx.logic[poly], var)?);
        self.cx.stacks.0.insert((poly, var), (over, stack.clone()));
        Ok(stack)
    }

    fn is_in_alone(&self, poly: PolyId, var: Var) -> bool {
        self.cx.logic[poly].degrees().into_keys().eq([var])
    }

    fn extend_sample(&mut self, var: Var, value: &Coordinate) -> Checked<Rc<Root>> {
        require(!self.coordinates.contains_key(&var), "the variable has a level already")?;
        let root = match *value {
            Coordinate::Rational(ref value) => Rc::new(Root::rational(value.clone())),
            Coordinate::Root(poly, index) => {
                require(self.is_in_alone(poly, var), "the coordinate has another variable")?;
                let root = self.stack(poly, var)?.roots.get(index).cloned();
                root.map_or_else(|| invalid("the coordinate does not exist"), Ok)?
            }
        };
        self.coordinates.insert(var, value.clone());
        self.values.insert(var, root.clone());
        self.sample.set(var, root.clone());
        Ok(root)
    }
}
