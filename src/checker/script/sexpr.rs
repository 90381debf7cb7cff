//! The S-expressions of SMT-LIB, one command at a time.

use std::rc::Rc;

use crate::checker::fault::{Checked, Meter, invalid};

pub enum Node {
    /// A numeral, keyword or plain symbol. Each byte is one character, so different names differ.
    Word(String),
    /// A symbol that stood between bars.
    Quoted(String),
    String,
    List(Vec<usize>),
}

/// A part of a command. The nodes lie side by side, so that no depth needs recursion.
#[derive(Clone)]
pub struct Expr {
    nodes: Rc<Vec<Node>>,
    at: usize,
}

impl Expr {
    pub fn node(&self) -> &Node {
        &self.nodes[self.at]
    }

    /// The text of a word without bars, as a keyword or a reserved word must be.
    pub fn word(&self) -> Option<&str> {
        if let Node::Word(text) = self.node() { Some(text) } else { None }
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

    pub fn list(&self) -> Checked<Vec<Expr>> {
        let Node::List(items) = self.node() else { return invalid("a list is expected") };
        Ok(items.iter().map(|&at| Expr { nodes: self.nodes.clone(), at }).collect())
    }

    /// The entries of a list such as `((x 1) (y 2))`.
    pub fn pairs(&self) -> Checked<Vec<(String, Expr)>> {
        let pair = |item: &Expr| match &item.list()?[..] {
            [name, value] => Ok((name.symbol()?.to_string(), value.clone())),
            _ => invalid("a name and one more thing are expected"),
        };
        self.list()?.iter().map(pair).collect()
    }

    /// Every node of the whole command.
    pub fn everything(&self) -> impl Iterator<Item = Expr> {
        (0..self.nodes.len()).map(|at| Expr { nodes: self.nodes.clone(), at })
    }
}

/// The first list at or after `at`, with where it starts and ends. Words outside lists are skipped.
pub fn command(text: &[u8], mut at: usize, meter: &Meter) -> Checked<(Expr, usize, usize)> {
    let (mut nodes, mut open, mut start) = (Vec::new(), Vec::<Vec<usize>>::new(), at);
    let until = |from: usize, is_end: &dyn Fn(u8) -> bool| {
        (from..text.len()).find(|&at| is_end(text[at])).unwrap_or(text.len())
    };
    let string = |from: usize, to: usize| text[from..to].iter().copied().map(char::from).collect();
    while let Some(&byte) = text.get(at) {
        meter.spend(20)?;
        let from = at;
        at += 1;
        let node = match byte {
            b'(' => {
                start = if open.is_empty() { from } else { start };
                open.push(Vec::new());
                continue;
            }
            b')' => match open.pop() {
                Some(items) => Node::List(items),
                None => continue,
            },
            b';' => {
                at = until(at, &|byte| byte == b'\n' || byte == b'\r');
                continue;
            }
            b'|' => {
                at = until(at, &|byte| byte == b'|') + 1;
                Node::Quoted(string(from + 1, at - 1))
            }
            b'"' => {
                at = until(at, &|byte| byte == b'"') + 1;
                while text.get(at) == Some(&b'"') {
                    at = until(at + 1, &|byte| byte == b'"') + 1;
                }
                Node::String
            }
            _ if byte.is_ascii_whitespace() => continue,
            _ => {
                at = until(at, &|byte| byte.is_ascii_whitespace() || b"();|\"".contains(&byte));
                Node::Word(string(from, at))
            }
        };
        nodes.push(node);
        match open.last_mut() {
            Some(items) => items.push(nodes.len() - 1),
            None if byte == b')' => {
                return Ok((Expr { at: nodes.len() - 1, nodes: nodes.into() }, start, at));
            }
            None => nodes.clear(),
        }
    }
    invalid("the script has no such command")
}
