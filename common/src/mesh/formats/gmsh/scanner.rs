//! Reads the values of an MSH file, as words or as raw bytes, and knows where it is.

use crate::mesh::check_count;
use crate::{Error, Origin, Result, text};

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    line: usize,
    origin: Origin,
    pub binary_file: bool,
    /// Whether values are raw bytes here. A binary file has text too.
    pub raw: bool,
    pub big_endian: bool,
    /// The width of the writer's `size_t`.
    pub size_bytes: usize,
    in_record: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], binary_file: bool, origin: Origin) -> Self {
        Self {
            bytes,
            at: 0,
            line: 1,
            origin,
            binary_file,
            raw: false,
            big_endian: false,
            size_bytes: 8,
            in_record: false,
        }
    }

    pub fn line(&self) -> Option<usize> {
        (!self.binary_file).then_some(self.line)
    }

    pub fn here(&self) -> Origin {
        match self.line() {
            Some(line) => self.origin.clone().line(line),
            None => self.origin.clone().key(format!("byte {}", self.at)),
        }
    }

    pub fn damaged(&self, problem: impl Into<String>) -> Error {
        self.here().error(problem, "the file is damaged or cut short: save or copy it again")
    }

    /// The rest of the next line that is not blank.
    pub fn text_line(&mut self) -> Option<String> {
        self.skip_blanks();
        let line = self.take_while(|byte| byte != b'\n');
        (!line.is_empty()).then(|| text::decode(line).trim().to_owned())
    }

    /// Raw values start right after the line feed of the text before them.
    pub fn begin_values(&mut self) {
        if self.binary_file {
            self.take_while(|byte| byte != b'\n');
            self.at = (self.at + 1).min(self.bytes.len());
            self.raw = true;
        }
    }

    /// Reads values that, as text, fill exactly one line.
    pub fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.raw {
            return read(self);
        }
        self.skip_blanks();
        self.in_record = true;
        let value = read(self)?;
        self.skip_blanks();
        self.in_record = false;
        match self.bytes.get(self.at) {
            None | Some(b'\n') => Ok(value),
            Some(_) => Err(self.damaged("this line has too many values")),
        }
    }

    /// An `int` that may be negative.
    pub fn signed(&mut self) -> Result<i64> {
        if self.raw {
            Ok(self.unsigned(4)? as i32 as i64)
        } else {
            self.word("a whole number", |word| word.parse().ok())
        }
    }

    /// An `int` that may not.
    pub fn int(&mut self) -> Result<u64> {
        let value = self.signed()?;
        u64::try_from(value).map_err(|_| self.damaged(format!("{value} is negative")))
    }

    /// A `size_t`.
    pub fn size(&mut self) -> Result<u64> {
        if self.raw { self.unsigned(self.size_bytes) } else { self.int() }
    }

    pub fn real(&mut self) -> Result<f64> {
        if !self.raw {
            return self.word("a finite number", text::parse_real);
        }
        let value = f64::from_bits(self.unsigned(8)?);
        if value.is_finite() { Ok(value) } else { Err(self.damaged("a coordinate is not finite")) }
    }

    /// Passes over reals whose values do not matter, and may be infinite.
    pub fn skip_reals(&mut self, count: usize) -> Result<()> {
        (0..count)
            .try_for_each(|_| if self.raw { self.unsigned(8).map(drop) } else { self.word("a number", |_| Some(())) })
    }

    /// Checks a count of items, each of which takes two bytes at least, against the rest of the file and memory.
    pub fn fits(&self, count: u64, what: &str) -> Result<usize> {
        let left = self.bytes.len() - self.at;
        if count > left as u64 / 2 {
            return Err(self.damaged(format!("{count} {what} are announced, but only {left} bytes follow")));
        }
        if count < 1 << 16 { Ok(count as usize) } else { check_count(count as f64, what, 64, &self.here()) }
    }

    pub fn word<T>(&mut self, expected: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        self.skip_blanks();
        let word = self.take_while(|byte| !byte.is_ascii_whitespace());
        let parsed = str::from_utf8(word).ok().filter(|word| !word.is_empty()).and_then(parse);
        parsed.ok_or_else(|| match word {
            [] if self.at == self.bytes.len() => self.damaged(format!("the file ends where {expected} should be")),
            [] => self.damaged(format!("the line ends where {expected} should be")),
            _ => self.damaged(format!("`{:.40}` stands where {expected} should be", String::from_utf8_lossy(word))),
        })
    }

    fn unsigned(&mut self, width: usize) -> Result<u64> {
        let bytes =
            self.bytes.get(self.at..self.at + width).ok_or_else(|| self.damaged("the file ends inside a section"))?;
        self.at += width;
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        Ok(if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) })
    }

    fn skip_blanks(&mut self) {
        let in_record = self.in_record;
        let blanks = self.take_while(|byte| byte.is_ascii_whitespace() && !(in_record && byte == b'\n'));
        self.line += blanks.iter().filter(|&&byte| byte == b'\n').count();
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }
}
