//! Bytes to characters, in whichever encoding an editor chose.
//!
//! UTF-16 is told by its byte-order mark or by a zero byte at the start. Anything else is UTF-8,
//! and a byte that cannot be is Latin-1.

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

pub struct Decoder<'a> {
    source: Box<dyn Read + 'a>,
    encoding: Option<Encoding>,
    /// Read, but not yet whole characters.
    bytes: Vec<u8>,
    ended: bool,
    /// The time spent in the source, waiting for it to deliver.
    pub waited: Duration,
}

/// The whole text. A byte-order mark stays in it.
pub fn decode_all(source: impl Read) -> io::Result<String> {
    let (mut decoder, mut all, mut part) =
        (Decoder::new(Box::new(source)), String::new(), String::new());
    loop {
        decoder.refill(&mut part)?;
        if part.is_empty() {
            return Ok(all);
        }
        all += &part;
    }
}

impl<'a> Decoder<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Self {
        Decoder { source, encoding: None, bytes: Vec::new(), ended: false, waited: Duration::ZERO }
    }

    /// Replaces `text` by what has arrived. It waits only while nothing has, and leaves `text`
    /// empty at the end of the input.
    pub fn refill(&mut self, text: &mut String) -> io::Result<()> {
        text.clear();
        while text.is_empty() && !self.ended {
            let mut chunk = [0; 1 << 14];
            let start = Instant::now();
            let result = self.source.read(&mut chunk);
            self.waited += start.elapsed();
            match result {
                Ok(0) => self.ended = true,
                Ok(count) => self.bytes.extend(&chunk[..count]),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            }
            self.encoding = self.encoding.or(match self.bytes[..] {
                [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(Encoding::Utf16 { big_endian: true }),
                [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(Encoding::Utf16 { big_endian: false }),
                [_] if !self.ended => None,
                _ => Some(Encoding::Utf8),
            });
            let used = match self.encoding {
                Some(Encoding::Utf8) => self.utf8(text),
                Some(Encoding::Utf16 { big_endian }) => self.utf16(text, big_endian),
                None => 0,
            };
            self.bytes.drain(..used);
        }
        Ok(())
    }

    fn utf8(&self, text: &mut String) -> usize {
        if let Ok(valid) = str::from_utf8(&self.bytes) {
            text.push_str(valid);
            return valid.len();
        }
        let mut used = 0;
        for chunk in self.bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            used += chunk.valid().len();
            let invalid = chunk.invalid();
            let may_go_on = !self.ended && used + invalid.len() == self.bytes.len();
            if !may_go_on {
                text.extend(invalid.iter().map(|&byte| char::from(byte)));
                used += invalid.len();
            }
        }
        used
    }

    fn utf16(&self, text: &mut String, big_endian: bool) -> usize {
        let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units: Vec<_> = self.bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        units.pop_if(|last| !self.ended && (0xD800..0xDC00).contains(last));
        text.extend(
            char::decode_utf16(units.iter().copied())
                .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)),
        );
        if self.ended && self.bytes.len() % 2 == 1 {
            text.push(char::REPLACEMENT_CHARACTER);
        }
        2 * units.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    #[test]
    fn characters_survive_arriving_byte_by_byte() {
        let sample = "(é 𝑥 ²)";
        let wide = |bytes: fn(u16) -> [u8; 2]| sample.encode_utf16().flat_map(bytes).collect();
        for (bytes, expected) in [
            (sample.as_bytes().to_vec(), sample),
            (wide(u16::to_le_bytes), sample),
            (wide(u16::to_be_bytes), sample),
            (b"(\xe9 \xb2)\xe9".to_vec(), "(é ²)é"),
        ] {
            let (mut decoder, mut all, mut piece) =
                (Decoder::new(Box::new(Trickle(&bytes))), String::new(), String::new());
            while decoder.refill(&mut piece).is_ok() && !piece.is_empty() {
                all += &piece;
            }
            assert_eq!(all, expected);
        }
    }
}
