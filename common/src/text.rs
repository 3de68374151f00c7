//! The one place that turns a user's file into text, and a user's word into a number.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Origin, Result, stored};

/// Reads a file. A failure is the user's mistake, reported at `named_at`, the place that named the file.
pub fn read_bytes(path: &Path, named_at: &Origin) -> Result<Vec<u8>> {
    std::fs::read(path).inspect(|bytes| remember(bytes)).map_err(|cause| {
        named_at.error(
            format!("cannot read {}: {cause}", path.display()),
            "check the path; a path inside a file is relative to that file's folder",
        )
    })
}

thread_local! {
    static FINGERPRINTS: RefCell<BTreeSet<u64>> = const { RefCell::new(BTreeSet::new()) };
}

fn remember(bytes: &[u8]) {
    FINGERPRINTS.with_borrow_mut(|known| known.insert(stored::hash(bytes)));
}

/// A hash of each file that this thread has read since it last asked, however deeply the file was included.
pub fn take_fingerprints() -> BTreeSet<u64> {
    FINGERPRINTS.take()
}

/// [`read_bytes`], then [`decode`].
pub fn read(path: &Path, named_at: &Origin) -> Result<String> {
    Ok(decode(&read_bytes(path, named_at)?))
}

/// Decodes UTF-8, UTF-16 or else Windows-1252, and ends every line with a plain line feed.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // Ctrl-Z is the end-of-file mark of DOS editors.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A finite real number, whose exponent may be Fortran's `D`.
pub fn parse_real(word: &str) -> Option<f64> {
    let value: f64 = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()?;
    value.is_finite().then_some(value)
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let extends =
            word.len().min(candidate.len()) >= 3 && (candidate.starts_with(&word) || word.starts_with(&candidate));
        strsim::normalized_damerau_levenshtein(&word, &candidate).max(if extends { 0.6 } else { 0.0 })
    };
    candidates
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "bord = \"é\"\r\nx\r\n";
        let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let files = [
            saved.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", saved.as_bytes()].concat(),
            [b"\xff\xfe", &utf16[..]].concat(),
            utf16,
            b"bord = \"\xe9\"\rx\r".to_vec(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes), "bord = \"é\"\nx\n");
        }
    }

    #[test]
    fn reals_take_fortran_exponents_and_must_be_finite() {
        assert_eq!(parse_real("1.5D-2"), Some(0.015));
        assert_eq!(parse_real("3"), Some(3.0));
        for word in ["nan", "inf", "1e999", "1,5", ""] {
            assert_eq!(parse_real(word), None);
        }
    }
}
