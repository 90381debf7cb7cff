//! The cuts that lead to a box, with backjumping: a refutation that does not rest on a cut holds
//! for its other half too.

use super::program::Wall;
use crate::engine::derivation::Step;

/// A set of the path's cuts, one bit for each depth.
pub type Cuts = u128;

/// No model lies within the walls of these cuts.
pub struct Refutation {
    pub cuts: Cuts,
    pub step: Step,
}

enum OtherHalf<N> {
    Open(N),
    Refuted(Refutation),
}

pub struct Path<N> {
    cuts: Vec<(Wall, OtherHalf<N>)>,
}

pub enum Next<N> {
    Box(N),
    /// No box is left.
    Refuted(Step),
}

impl<N> Default for Path<N> {
    fn default() -> Self {
        Path { cuts: Vec::new() }
    }
}

impl<N> Path<N> {
    pub fn is_full(&self) -> bool {
        self.cuts.len() == Cuts::BITS as usize
    }

    pub fn is_short(&self) -> bool {
        self.cuts.len() < 16
    }

    /// Enters the half within this wall.
    pub fn push(&mut self, wall: Wall, other: N) {
        debug_assert!(!self.is_full());
        self.cuts.push((wall, OtherHalf::Open(other)));
    }

    pub fn cuts(&self, is_member: impl Fn(&Wall) -> bool) -> Cuts {
        self.cuts.iter().zip(0..).map(|(cut, depth)| Cuts::from(is_member(&cut.0)) << depth).sum()
    }

    pub fn walls(&self, cuts: Cuts) -> impl Iterator<Item = Wall> {
        debug_assert!(cuts & !self.cuts(|_| true) == 0);
        self.cuts.iter().zip(0..).filter(move |pair| cuts >> pair.1 & 1 == 1).map(|pair| pair.0.0)
    }

    /// Leaves a refuted box. `join` denies some walls by the steps of both halves of a cut.
    pub fn backjump(
        &mut self,
        mut refutation: Refutation,
        join: impl Fn(Vec<Wall>, [Step; 2]) -> Step,
    ) -> Next<N> {
        while let Some((wall, other)) = self.cuts.pop() {
            let own: Cuts = 1 << self.cuts.len();
            match other {
                _ if refutation.cuts & own == 0 => {}
                OtherHalf::Open(next) => {
                    self.cuts.push((wall.opposite(), OtherHalf::Refuted(refutation)));
                    return Next::Box(next);
                }
                OtherHalf::Refuted(first) => {
                    let cuts = (first.cuts | refutation.cuts) & !own;
                    let step = join(self.walls(cuts).collect(), [first.step, refutation.step]);
                    refutation = Refutation { cuts, step };
                }
            }
        }
        debug_assert_eq!(refutation.cuts, 0);
        Next::Refuted(refutation.step)
    }
}
