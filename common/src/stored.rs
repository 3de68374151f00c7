//! Binary files that a later run reads back: marked, versioned and checked.
//!
//! A file is `aerolace`, then the hash of its kind, its version and the hash of its content as little-endian 64-bit
//! numbers, then the content.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::output::stream_atomically;
use crate::{Origin, Result, codec};

const MARK: [u8; 8] = *b"aerolace";
const HEADER_BYTES: usize = 32;

/// One kind of file.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// A noun, for messages.
    pub kind: &'static str,
    /// Raise it whenever the stored type changes.
    pub version: u64,
    /// How to get a good file.
    pub remedy: &'static str,
}

impl Format {
    pub fn write<T: Serialize>(&self, path: &Path, value: &T) -> Result<()> {
        let content = codec::encode(value);
        let numbers = [hash(self.kind.as_bytes()), self.version, hash(&content)].map(u64::to_le_bytes);
        stream_atomically(path, |out| {
            [&MARK, numbers.as_flattened(), &content].into_iter().try_for_each(|bytes| out.write_all(bytes))
        })
    }

    pub fn read<T: DeserializeOwned>(&self, path: &Path) -> Result<T> {
        let Self { kind, version, remedy } = *self;
        let refuse = |problem: String| Origin::file(path).error(problem, remedy);
        let bytes = std::fs::read(path).map_err(|cause| refuse(format!("cannot read this {kind}: {cause}")))?;
        let (header, content) = bytes.split_at_checked(HEADER_BYTES).unwrap_or_default();
        let numbers: Vec<u64> = header.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        if !header.starts_with(&MARK) || numbers[1] != hash(kind.as_bytes()) {
            return Err(refuse(format!("this is not a {kind}")));
        }
        if numbers[2] != version {
            return Err(refuse(format!("this {kind} has format {}, but this aerolace reads {version}", numbers[2])));
        }
        let value = (numbers[3] == hash(content)).then(|| codec::decode(content)).flatten();
        value.ok_or_else(|| refuse(format!("this {kind} is damaged")))
    }
}

/// The same on every machine and in every version. It detects accidents, not forgery.
pub fn hash(bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().map(|&word| u64::from_le_bytes(word)).chain(rest.iter().map(|&byte| byte.into()));
    words.fold(mix(1, bytes.len() as u64), mix)
}

/// Of a file of any size, in bounded memory.
pub fn hash_file(path: &Path) -> io::Result<u64> {
    let (file, mut block, mut state) = (File::open(path)?, Vec::new(), 1);
    while (&file).take(1 << 20).read_to_end(&mut block)? > 0 {
        state = mix(state, hash(&block));
        block.clear();
    }
    Ok(state)
}

/// One to one in each argument, so a change to a single word always shows.
fn mix(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_damage_and_any_other_format_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let (path, format) = (folder.path().join("file"), Format { kind: "list", version: 1, remedy: "" });
        format.write(&path, &vec![1.5, 2.5]).unwrap();
        assert_eq!(format.read::<Vec<f64>>(&path).unwrap(), [1.5, 2.5]);
        let refusal = |format: Format| format.read::<Vec<f64>>(&path).unwrap_err().to_string();
        assert!(refusal(Format { version: 2, ..format }).contains("has format 1"));
        assert!(refusal(Format { kind: "table", ..format }).contains("not a table"));

        let whole = std::fs::read(&path).unwrap();
        for position in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[position] ^= 0x80;
            for damaged in [&flipped, &whole[..position]] {
                std::fs::write(&path, damaged).unwrap();
                assert_eq!(format.read::<Vec<f64>>(&path).unwrap_err().exit_status(), 2);
            }
        }
    }
}
