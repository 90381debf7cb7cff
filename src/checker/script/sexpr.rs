//! The S-expressions of SMT-LIB, one command at a time.

use std::rc::Rc;

use super::characters::{Characters, is_blank};
use crate::checker::fault::{Checked, Meter, invalid, require};

/// The words that shape a term. After a parenthesis they are no names.
const BINDERS: [&str; 7] = ["let", "!", "_", "as", "exists", "forall", "match"];

#[derive(PartialEq)]
pub enum Node {
    /// A numeral, keyword or symbol without bars.
    Word(String),
    /// A symbol that stood between bars.
    Quoted(String),
    String(String),
    /// The indices of its items, and of the first node inside it.
    List(Vec<usize>, usize),
}

/// A part of a command. The nodes lie side by side, each after its parts, so that no depth needs
/// recursion.
#[derive(Clone, PartialEq)]
pub struct Expr {
    nodes: Rc<Vec<Node>>,
    index: usize,
}

impl Expr {
    pub fn node(&self) -> &Node {
        &self.nodes[self.index]
    }

    /// The text of a word without bars, as a keyword or a reserved word must be.
    pub fn word(&self) -> Option<&str> {
        if let Node::Word(text) = self.node() { Some(text) } else { None }
    }

    /// The text of anything but a list.
    pub fn text(&self) -> Option<&str> {
        match self.node() {
            Node::Word(text) | Node::Quoted(text) | Node::String(text) => Some(text),
            Node::List(..) => None,
        }
    }

    pub fn keyword(&self) -> Option<&str> {
        self.word().filter(|word| word.starts_with(':'))
    }

    pub fn symbol(&self) -> Checked<&str> {
        match self.node() {
            Node::Word(text) if !text.starts_with(|c: char| c.is_ascii_digit() || c == ':') => {
                Ok(text)
            }
            Node::Quoted(text) => Ok(text),
            _ => invalid("a symbol is expected"),
        }
    }

    pub fn is_binder(&self) -> bool {
        self.word().is_some_and(|word| BINDERS.contains(&word))
    }

    pub fn list(&self) -> Checked<Vec<Expr>> {
        let Node::List(items, _) = self.node() else { return invalid("a list is expected") };
        Ok(items.iter().map(|&index| Expr { nodes: self.nodes.clone(), index }).collect())
    }

    /// The entries of a list such as `((x 1) (y 2))`.
    pub fn pairs(&self) -> Checked<Vec<(String, Expr)>> {
        let pair = |item: &Expr| match &item.list()?[..] {
            [name, value] if !name.is_binder() => Ok((name.symbol()?.to_string(), value.clone())),
            _ => invalid("a name and one more thing are expected"),
        };
        self.list()?.iter().map(pair).collect()
    }

    /// This and all that is inside it, with the words in the order of the text.
    pub fn parts(&self) -> impl Iterator<Item = Expr> {
        let first = if let Node::List(_, first) = *self.node() { first } else { self.index };
        (first..=self.index).map(|index| Expr { nodes: self.nodes.clone(), index })
    }
}

/// Keywords, each with its value if it has one.
pub fn attributes(items: &[Expr]) -> Checked<Vec<(&str, Option<&Expr>)>> {
    let (mut items, mut found) = (items.iter().peekable(), Vec::new());
    while let Some(item) = items.next() {
        let Some(key) = item.keyword() else { return invalid("a keyword is expected") };
        let value = items.next_if(|next| next.keyword().is_none());
        let number = value.filter(|value| value.symbol().is_err()).and_then(Expr::word);
        let is_glued = key[1..].contains(':') || number.is_some_and(|word| word.contains(':'));
        require(!is_glued, "a keyword needs a blank before it")?;
        found.push((key, value));
    }
    Ok(found)
}

/// The S-expressions of one line.
pub fn items(line: &str, meter: &Meter) -> Checked<Vec<Expr>> {
    let listed = format!("({line})");
    let text = &mut Characters { text: listed.as_bytes(), cursor: Default::default() };
    let items = command(text, meter)?.0.list()?;
    require(text.next_if(|_| true).is_none(), "a parenthesis closes nothing").map(|()| items)
}

/// The next outermost list, and the line on which it starts.
pub fn command(text: &mut Characters, meter: &Meter) -> Checked<(Expr, usize)> {
    let (mut nodes, mut open, mut line) = (Vec::new(), Vec::<(Vec<usize>, usize)>::new(), 0);
    while let Some(first) = text.next_if(|_| true) {
        meter.spend(20)?;
        let node = match first {
            _ if is_blank(first) => continue,
            ';' => {
                meter.spend(text.take_while(|c| c != '\n' && c != '\r').count())?;
                continue;
            }
            '(' => {
                line = if open.is_empty() { text.line() } else { line };
                open.push((Vec::new(), nodes.len()));
                continue;
            }
            // Readers disagree on whether these hide the commands that follow.
            '|' | '"' if open.is_empty() => {
                return invalid(format!("line {} has a {first} outside any command", text.line()));
            }
            _ if open.is_empty() => continue,
            ')' => open.pop().map(|(items, first)| Node::List(items, first)).expect("one is open"),
            '|' => Node::Quoted(delimited(text, '|')),
            '"' => {
                let mut string = delimited(text, '"');
                while text.next_if(|c| c == '"').is_some() {
                    string.extend(["\"", &delimited(text, '"')]);
                }
                Node::String(string)
            }
            _ => {
                // A keyword may follow the name of a command with no blank.
                let is_head = nodes.is_empty() && open.len() == 1;
                let ends = |c| matches!(c, '(' | ')' | ';' | '|' | '"') || (is_head && c == ':');
                let rest = text.take_while(|c| !is_blank(c) && !ends(c));
                Node::Word([first].into_iter().chain(rest).collect())
            }
        };
        nodes.push(node);
        match open.last_mut() {
            Some((items, _)) => items.push(nodes.len() - 1),
            None => return Ok((Expr { index: nodes.len() - 1, nodes: nodes.into() }, line)),
        }
    }
    invalid("the script has no such command")
}

fn delimited(text: &mut Characters, delimiter: char) -> String {
    let inside = text.take_while(|c| c != delimiter).collect();
    text.next_if(|_| true);
    inside
}
