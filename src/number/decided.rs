//! A condition that may have turned out to be a truth value.

/// It is no iterator and no `Result` on purpose: whoever drops a truth value must say which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Decided<T> {
    Always,
    Never,
    When(T),
}

impl<T> Decided<T> {
    pub fn of(truth: bool) -> Decided<T> {
        if truth { Decided::Always } else { Decided::Never }
    }

    pub fn and_then<U>(self, change: impl FnOnce(T) -> Decided<U>) -> Decided<U> {
        match self {
            Decided::Always => Decided::Always,
            Decided::Never => Decided::Never,
            Decided::When(condition) => change(condition),
        }
    }

    /// For a condition that cannot be a truth value, for this reason.
    #[track_caller]
    pub fn expect(self, reason: &str) -> T {
        match self {
            Decided::When(condition) => condition,
            Decided::Always | Decided::Never => unreachable!("a truth value, though {reason}"),
        }
    }

    /// For a condition that holds at some point: what it asks of the others, if anything.
    #[track_caller]
    pub fn satisfied(self) -> Option<T> {
        match self {
            Decided::Always => None,
            Decided::Never => unreachable!("a condition that holds at a point holds nowhere"),
            Decided::When(condition) => Some(condition),
        }
    }

    /// The members of a conjunction that matter, or `None` if one never holds.
    pub fn conjunction(all: impl IntoIterator<Item = Decided<T>>) -> Option<Vec<T>> {
        let members = all.into_iter().filter_map(|member| match member {
            Decided::Always => None,
            Decided::Never => Some(None),
            Decided::When(condition) => Some(Some(condition)),
        });
        members.collect()
    }

    /// The members of a disjunction that matter, or `None` if one always holds.
    pub fn disjunction(all: impl IntoIterator<Item = Decided<T>>) -> Option<Vec<T>> {
        let members = all.into_iter().filter_map(|member| match member {
            Decided::Always => Some(None),
            Decided::Never => None,
            Decided::When(condition) => Some(Some(condition)),
        });
        members.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Decided::{self, Always, Never, When};

    #[test]
    fn a_truth_value_is_dropped_only_where_it_is_neutral() {
        assert_eq!(Decided::conjunction([When(1), Always, When(2)]), Some(vec![1, 2]));
        assert_eq!(Decided::conjunction([When(1), Never]), None);
        assert_eq!(Decided::disjunction([When(1), Never, When(2)]), Some(vec![1, 2]));
        assert_eq!(Decided::disjunction([When(1), Always]), None);
    }
}
