//! The characters of a script, in whichever encoding it has.
//!
//! UTF-16 is told by its byte-order mark or by a zero byte at the start. Anything else is UTF-8,
//! and a byte that cannot be is Latin-1.

/// A position in the text.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    offset: usize,
    line_breaks: usize,
    after_carriage_return: bool,
}

pub struct Characters<'a> {
    pub text: &'a [u8],
    pub cursor: Cursor,
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

impl Characters<'_> {
    pub fn line(&self) -> usize {
        self.cursor.line_breaks + 1
    }

    /// The next character, and the number of its bytes.
    fn peek(&self) -> Option<(char, usize)> {
        let rest = &self.text[self.cursor.offset..];
        let unit = match self.text {
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
            _ if rest.first()?.is_ascii() => return Some((rest[0].into(), 1)),
            _ => {
                let valid = rest[..rest.len().min(4)].utf8_chunks().next()?.valid();
                return Some(
                    valid.chars().next().map_or((rest[0].into(), 1), |c| (c, c.len_utf8())),
                );
            }
        };
        let decoded = char::decode_utf16(rest.as_chunks().0.iter().copied().map(unit)).next()?;
        let c = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
        Some((c, 2 * c.len_utf16()))
    }

    pub fn next_if(&mut self, fits: impl Fn(char) -> bool) -> Option<char> {
        let (c, length) = self.peek().filter(|next| fits(next.0))?;
        let cursor = &mut self.cursor;
        cursor.offset += length;
        cursor.line_breaks +=
            usize::from(c == '\r' || (c == '\n' && !cursor.after_carriage_return));
        cursor.after_carriage_return = c == '\r';
        Some(c)
    }

    pub fn take_while(&mut self, fits: impl Fn(char) -> bool) -> impl Iterator<Item = char> {
        std::iter::from_fn(move || self.next_if(&fits))
    }
}
