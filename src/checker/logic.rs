//! Polynomials, atoms and literals. Each is stored once, so equal things have equal numbers,
//! whether the script or the certificate brought them.

use std::hash::Hash;
use std::ops::{Index, Not};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::{Poly, Sign, Signs, Var};

/// A normalized polynomial that is not constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PolyId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit {
    atom: u32,
    positive: bool,
}

impl Lit {
    pub const TRUE: Lit = Lit { atom: 0, positive: true };
    pub const FALSE: Lit = Lit { atom: 0, positive: false };

    pub fn of(truth: bool) -> Lit {
        Lit { atom: 0, positive: truth }
    }

    /// The positive one of this and its negation.
    pub fn atom(self) -> Lit {
        Lit { positive: true, ..self }
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit { positive: !self.positive, ..self }
    }
}

/// A disjunction, sorted, with no repeated literal and without `FALSE`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Clause(Box<[Lit]>);

impl Clause {
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Clause {
        let mut lits = Vec::from_iter(lits.into_iter().filter(|&lit| lit != Lit::FALSE));
        lits.sort_unstable();
        lits.dedup();
        Clause(lits.into())
    }

    pub fn lits(&self) -> &[Lit] {
        &self.0
    }

    pub fn is_tautology(&self) -> bool {
        self.0.contains(&Lit::TRUE) || self.0.windows(2).any(|two| two[0] == !two[1])
    }
}

/// The numbers of reals and atoms at some time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Age {
    reals: u32,
    atoms: usize,
}

impl Age {
    pub fn has_real(self, var: Var) -> bool {
        var.0 < self.reals
    }

    pub fn has_atom(self, lit: Lit) -> bool {
        (lit.atom as usize) < self.atoms
    }
}

/// A distinct real root in `var`, counted from 0 in ascending order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Indexed {
    pub var: Var,
    pub index: usize,
}

/// The sign of a polynomial, or how `root.var` compares with a root of it. An atom about a root is
/// false where there is no such root, and where the polynomial vanishes on the whole line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub poly: PolyId,
    pub root: Option<Indexed>,
    pub sign: Sign,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    /// A Boolean variable, by its number.
    Boolean(usize),
    Comparison(Comparison),
}

struct Table<T> {
    items: Vec<Rc<T>>,
    numbers: FxHashMap<Rc<T>, u32>,
}

impl<T: Eq + Hash> Table<T> {
    fn new() -> Self {
        Table { items: Vec::new(), numbers: FxHashMap::default() }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item.into()).or_insert_with_key(|item| {
            self.items.push(item.clone());
            u32::try_from(self.items.len() - 1).expect("memory ends first")
        })
    }
}

pub struct Logic {
    polys: Table<Poly>,
    atoms: Table<Atom>,
    reals: u32,
}

impl Default for Logic {
    fn default() -> Logic {
        let mut logic = Logic { polys: Table::new(), atoms: Table::new(), reals: 1 };
        let truth = logic.fresh_boolean();
        debug_assert_eq!(truth, Lit::TRUE);
        logic
    }
}

impl Index<PolyId> for Logic {
    type Output = Poly;
    fn index(&self, id: PolyId) -> &Poly {
        &self.polys.items[id.0 as usize]
    }
}

impl Logic {
    /// The `x` in the polynomial of an algebraic constant. No fresh variable is this one.
    pub const X: Var = Var(0);

    pub fn age(&self) -> Age {
        Age { reals: self.reals, atoms: self.atoms.items.len() }
    }

    pub fn comparison(&self, lit: Lit) -> Option<Comparison> {
        if let Atom::Comparison(atom) = *self.atoms.items[lit.atom as usize] {
            Some(atom)
        } else {
            None
        }
    }

    pub fn fresh_real(&mut self) -> Var {
        self.reals += 1;
        Var(self.reals - 1)
    }

    pub fn fresh_boolean(&mut self) -> Lit {
        Lit { atom: self.atoms.number(Atom::Boolean(self.atoms.items.len())), positive: true }
    }

    /// The normalized multiple of a polynomial that is not constant.
    pub fn intern(&mut self, poly: Poly) -> PolyId {
        debug_assert!(poly.as_constant().is_none());
        PolyId(self.polys.number(poly.normalized()))
    }

    pub fn find(&self, poly: &Poly) -> Option<PolyId> {
        self.polys.numbers.get(&poly.clone().normalized()).map(|&number| PolyId(number))
    }

    pub fn atom(&mut self, comparison: Comparison) -> Lit {
        Lit { atom: self.atoms.number(Atom::Comparison(comparison)), positive: true }
    }

    /// The literal that says that `poly` has this sign.
    pub fn has_sign(&mut self, poly: Poly, sign: Sign) -> Lit {
        let leading = poly.leading_sign();
        if poly.as_constant().is_some() {
            return Lit::of(leading == sign);
        }
        let (poly, sign) = (self.intern(poly), if leading.is_lt() { sign.reverse() } else { sign });
        self.atom(Comparison { poly, root: None, sign })
    }

    /// What holds where a clause is false. Its Boolean variables are left out.
    pub fn denying(&self, clause: &Clause) -> Hypotheses {
        let mut denied = Hypotheses { all: Vec::new(), signs: FxHashMap::default() };
        for &lit in clause.lits() {
            if let Some(atom) = self.comparison(lit) {
                let hypothesis = Hypothesis { atom, truth: !lit.positive };
                denied.all.push(hypothesis);
                if atom.root.is_none() {
                    let signs = denied.signs.entry(atom.poly).or_insert(Signs::ALL);
                    *signs = signs.and(Signs::such_that(|sign| hypothesis.holds(Some(sign))));
                }
            }
        }
        denied
    }
}

#[derive(Clone, Copy)]
pub struct Hypothesis {
    pub atom: Comparison,
    pub truth: bool,
}

impl Hypothesis {
    /// Its truth where the comparison comes out so. `None` stands for a root that does not exist.
    pub fn holds(self, outcome: Option<Sign>) -> bool {
        (outcome == Some(self.atom.sign)) == self.truth
    }
}

pub struct Hypotheses {
    pub all: Vec<Hypothesis>,
    /// What they leave of the signs of the polynomials that they speak of.
    pub signs: FxHashMap<PolyId, Signs>,
}

impl Hypotheses {
    /// The signs that they leave to any polynomial.
    pub fn signs_of(&self, poly: &Poly, logic: &Logic) -> Signs {
        let leading = Signs::only(poly.leading_sign());
        if poly.as_constant().is_some() {
            return leading;
        }
        let known = logic.find(poly).and_then(|id| self.signs.get(&id));
        known.map_or(Signs::ALL, |signs| signs.times(leading))
    }
}
