//! Sign lists of discriminant sequences: what they say about roots, and how they are condensed.

use std::collections::BTreeMap;
use std::fmt;

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};

/// The numbers of distinct roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    /// Negative only for a list that no polynomial has, or for the start of a list.
    pub real: isize,
    /// The real ones included.
    pub complex: usize,
}

/// Permanences minus variations, or `None` if no sign list starts like this.
pub fn count_roots(list: &[Sign]) -> Option<Count> {
    let (mut real, mut last, mut last_sign) = (0, 0, Sign::Positive);
    for (&sign, place) in list.iter().zip(1usize..).filter(|(sign, _)| !sign.is_zero()) {
        let gap = place - last;
        let agrees = (sign == last_sign) == (gap % 4 < 2);
        real = match (gap % 2 == 1, agrees) {
            (true, true) => real + 1,
            (true, false) => real - 1,
            (false, true) => real,
            // The minors are those of a Hankel matrix, so Frobenius' rule fixes this sign.
            (false, false) => return None,
        };
        (last, last_sign) = (place, sign);
    }
    Some(Count { real, complex: last })
}

/// Some of the three signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SignSet(u8);

impl SignSet {
    fn bit(sign: Sign) -> u8 {
        match sign {
            Sign::Negative => 1,
            Sign::Zero => 2,
            Sign::Positive => 4,
        }
    }

    pub fn with(self, sign: Sign) -> SignSet {
        SignSet(self.0 | Self::bit(sign))
    }

    pub fn contains(self, sign: Sign) -> bool {
        self.0 & Self::bit(sign) != 0
    }

    /// Whether the relation holds for some member.
    pub fn meets(self, relation: Relation) -> bool {
        Sign::ALL.into_iter().any(|sign| self.contains(sign) && relation.holds(sign))
    }

    /// A truth value if the set has all signs or none.
    pub fn relation(self) -> Decided<Relation> {
        Relation::allowing(|sign| self.contains(sign))
    }
}

/// The paper's notation.
impl fmt::Display for SignSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["none", "-1", "0", "0-", "1", "<>", "0+", "*"][usize::from(self.0)])
    }
}

/// Merges lists that differ in one place only, until none do. The result covers the same lists.
pub fn condense<'a>(
    lists: impl IntoIterator<Item = &'a Vec<Sign>>,
    budget: &Budget,
) -> Limited<Vec<Vec<SignSet>>> {
    let single = |list: &Vec<Sign>| list.iter().map(|&s| SignSet::default().with(s)).collect();
    let mut lists: Vec<Vec<SignSet>> = lists.into_iter().map(single).collect();
    loop {
        let before = lists.len();
        for place in 0..lists.first().map_or(0, Vec::len) {
            let mut merged = BTreeMap::<_, SignSet>::new();
            for mut list in lists {
                budget.spend(30)?;
                let signs = std::mem::take(&mut list[place]);
                merged.entry(list).or_default().0 |= signs.0;
            }
            let restore = |(mut list, signs): (Vec<_>, _)| {
                list[place] = signs;
                list
            };
            lists = merged.into_iter().map(restore).collect();
        }
        if lists.len() == before {
            return Ok(lists);
        }
    }
}
