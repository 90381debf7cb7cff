//! The signs of a polynomial along the line over a sample.

use smallvec::{SmallVec, smallvec};

use super::{Algebraic, Constraint, RealSet, Sample};
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};

#[derive(Clone, Debug)]
pub struct SignTable {
    pub roots: Vec<Algebraic>,
    /// The sign below each root, and then the one above all.
    gaps: SmallVec<[Sign; 8]>,
}

impl SignTable {
    /// The line is that of `var`, as for [`Sample::roots`].
    pub fn new(poly: &Poly, var: Var, sample: &Sample, budget: &Budget) -> Limited<SignTable> {
        if let Some(line) = sample.rational_line(poly, var, budget)? {
            let roots = super::real_roots(&line, budget)?;
            // As many roots as the degree are all simple, and a single one leaves no inner gap.
            if roots.len() == line.degree() || roots.len() <= 1 {
                let mut gaps: SmallVec<[Sign; 8]> =
                    smallvec![line.sign_at_infinity(Sign::Negative)];
                (1..roots.len()).for_each(|i| gaps.push(-gaps[i - 1]));
                gaps.extend(roots.first().map(|_| line.leading().sign()));
                return Ok(SignTable { roots, gaps });
            }
            let between = Algebraic::separators(&roots, budget)?;
            return Ok(SignTable {
                roots,
                gaps: between.iter().map(|x| line.sign_at(x)).collect(),
            });
        }
        let roots = sample.roots(poly, var, budget)?.unwrap_or_default();
        let gaps = sample.signs_between(poly, var, &roots, budget)?.into();
        Ok(SignTable { roots, gaps })
    }

    /// Where the polynomial stands in this relation to zero.
    pub fn solutions(&self, relation: Relation) -> RealSet {
        let sign = |region: usize| if region % 2 == 1 { Sign::Zero } else { self.gaps[region / 2] };
        RealSet::of_regions(&self.roots, |region| relation.holds(sign(region)))
    }

    /// Where the variable stands in this relation to a root; nowhere if there is no such root.
    pub fn beside_root(&self, index: usize, relation: Relation) -> RealSet {
        let root = self.roots.get(index..=index).unwrap_or_default();
        RealSet::of_regions(root, |region| !root.is_empty() && relation.holds(Sign::ALL[region]))
    }
}

impl RealSet {
    /// Where all the constraints hold on the line of `var` over the sample.
    pub fn satisfying<'a>(
        constraints: impl IntoIterator<Item = &'a Constraint>,
        var: Var,
        sample: &Sample,
        budget: &Budget,
    ) -> Limited<RealSet> {
        constraints.into_iter().try_fold(RealSet::everything(), |set, constraint| {
            let table = SignTable::new(&constraint.poly, var, sample, budget)?;
            set.intersection(&table.solutions(constraint.relation), budget)
        })
    }
}
