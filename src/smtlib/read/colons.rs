//! Keywords that are written with no blank before them, as in `(get-info:name)` and `(! p:named a)`.
//!
//! The standard ends a symbol at `:`, but people also declare names such as `a:b`. So a word is cut
//! only where a keyword may follow, and a name that the script has used before stays whole.

use rustc_hash::FxHashSet;

use super::frame::{Frame, Kind, TokenId};

/// The words with a colon that have stood for names since the last `reset`.
#[derive(Default)]
pub struct Colons(FxHashSet<Box<str>>);

/// Where a word stands.
#[derive(Clone, Copy)]
enum Role {
    Command,
    /// A term that attributes follow.
    Annotated,
    /// A keyword or value among the attributes.
    Attribute,
    Name,
}

impl Colons {
    pub fn separate(&mut self, frame: &mut Frame) {
        if !self.0.is_empty() && frame.len() == 3 && frame.head() == "reset" {
            self.0.clear();
        }
        if !frame.has_colon() {
            return;
        }
        // For each open list: whether it has attributes, and the number of its elements so far.
        let (mut lists, mut cuts) = (Vec::<(bool, usize)>::new(), Vec::new());
        for token in (0..frame.len()).map(TokenId) {
            let (kind, text, next) = (frame.kind(token), frame.text(token), TokenId(token.0 + 1));
            let role = match lists.last() {
                _ if token.0 == 1 => Role::Command,
                Some((true, 1)) => Role::Annotated,
                Some((true, _)) => Role::Attribute,
                _ => Role::Name,
            };
            if let Some((_, count)) = lists.last_mut() {
                *count += 1;
            }
            match kind {
                Kind::Open => {
                    let heads: &[_] = if token.0 == 0 { &ANNOTATED_COMMANDS } else { &["!"] };
                    let is_plain = frame.kind(next) == Kind::Symbol;
                    lists.push((is_plain && heads.contains(&frame.text(next)), 0));
                }
                Kind::Close => _ = lists.pop(),
                Kind::Quoted if text.contains(':') => _ = self.0.insert(text.into()),
                Kind::Symbol | Kind::Keyword | Kind::Number if text.contains(':') => {
                    let length = self.first_part(text, kind, role, frame.kind(next));
                    let rest = text[length..].match_indices(':');
                    cuts.extend(rest.map(|(at, _)| (token, length + at)));
                    if kind == Kind::Symbol && text[..length].contains(':') {
                        self.0.insert(text[..length].into());
                    }
                }
                _ => {}
            }
        }
        frame.cut_off_keywords(&cuts);
    }

    /// The length of what stays one token. `next` is the kind of the following token.
    fn first_part(&self, word: &str, kind: Kind, role: Role, next: Kind) -> usize {
        let ends = || word.match_indices(':').map(|(at, _)| at).chain([word.len()]);
        let first = ends().find(|&end| end > 0).unwrap_or(word.len());
        let may_end_an_attribute = matches!(next, Kind::Keyword | Kind::Close);
        match role {
            Role::Name => word.len(),
            Role::Annotated => ends().rfind(|&end| self.0.contains(&word[..end])).unwrap_or(first),
            Role::Attribute if kind == Kind::Symbol && may_end_an_attribute => word.len(),
            Role::Command | Role::Attribute => first,
        }
    }
}

/// The commands that take a term and then attributes.
const ANNOTATED_COMMANDS: [&str; 1] = ["eval"];
