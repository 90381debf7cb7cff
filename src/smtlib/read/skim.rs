//! Passing over commands without looking into them, once a limit has been reached.

/// Whether a command's name, or text that starts with it, is that of a *statement*: a command that
/// adds to what is declared or asserted. Files are large by these alone.
pub fn is_statement(text: &[u8]) -> bool {
    [&b"assert"[..], b"declare-", b"define-"].iter().any(|start| text.starts_with(start))
}

/// Whether a command's name, or text that starts with it, is that of one with no response of its own.
pub fn is_silent(text: &[u8]) -> bool {
    is_statement(text)
        || [&b"set-info"[..], b"set-logic", b"push"].iter().any(|s| text.starts_with(s))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}

/// A pass from inside a statement to the end of the run of statements that have arrived.
pub struct Skim {
    depth: usize,
    /// The byte that ends the string, the quoted symbol or the comment that is open.
    until: Option<u8>,
    /// How many statements it has been in.
    pub count: usize,
}

impl Skim {
    pub fn new(depth: usize) -> Skim {
        debug_assert!(depth > 0);
        Skim { depth, until: None, count: 1 }
    }

    /// A pass that starts between two commands.
    pub fn outside() -> Skim {
        Skim { depth: 0, until: None, count: 0 }
    }

    /// Takes one byte, and tells whether it starts a command or ends one.
    #[inline]
    pub fn step(&mut self, byte: u8) -> Option<Edge> {
        match (self.until, byte) {
            (Some(b'\n'), b'\r') => self.until = None,
            (Some(end), _) => self.until = (byte != end).then_some(end),
            (None, b'|' | b'"') => self.until = Some(byte),
            (None, b';') => self.until = Some(b'\n'),
            (None, b'(') => {
                self.depth += 1;
                return (self.depth == 1).then_some(Edge::Start);
            }
            (None, b')') if self.depth > 0 => {
                self.depth -= 1;
                return (self.depth == 0).then_some(Edge::End);
            }
            (None, _) => {}
        }
        None
    }

    /// The length of the text up to where the pass ends, or `None` if it goes on after the text.
    pub fn feed(&mut self, text: &[u8]) -> Option<usize> {
        for (at, &byte) in text.iter().enumerate() {
            if self.step(byte) == Some(Edge::End) {
                match text[at + 1..].trim_ascii_start() {
                    [b'(', next @ ..] if is_statement(next) => self.count += 1,
                    _ => return Some(at + 1),
                }
            }
        }
        None
    }
}
