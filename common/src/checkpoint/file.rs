//! The file: a header, the blocks end to end, their index, then the index's length and checksum.
//!
//! docs/long-runs.md gives the layout, which every later version must read.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::comm::Comm;
use crate::output::stream_atomically;
use crate::stored::hash;
use crate::{Error, Origin, Result, codec};

const MARK: [u8; 8] = *b"aerockpt";
const FORMAT: u64 = 1;
/// Of the header, and of the trailer.
const END_BYTES: u64 = 16;
/// A rank sends the root about this much at a time.
const PARCEL_BYTES: u64 = 1 << 21;

/// Some rows of one array, from one rank.
#[derive(Serialize, Deserialize)]
pub(super) struct Block(Entry, Vec<u8>);

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    name: Vec<u8>,
    pub rank: usize,
    pub width: usize,
    length: u64,
    checksum: u64,
}

impl Block {
    pub fn new(name: &str, rank: usize, width: usize, bytes: Vec<u8>) -> Self {
        Self(Entry { name: name.into(), rank, width, length: bytes.len() as u64, checksum: hash(&bytes) }, bytes)
    }
}

/// The root writes what all ranks send it, a parcel at a time.
pub(super) fn write(world: &Comm, blocks: Vec<Block>, path: &Path) -> Result<()> {
    let (mut parcels, mut filled) = (Vec::<Vec<Block>>::new(), 0);
    for block in blocks {
        parcels.resize_with((filled / PARCEL_BYTES + 1) as usize, Vec::new);
        filled += block.0.length;
        parcels.last_mut().expect("there is a parcel").push(block);
    }
    let rounds = world.max(parcels.len() as f64) as usize;
    let mut parcels = parcels.into_iter();
    let mut arriving = (0..rounds).flat_map(|_| world.gather(parcels.next().unwrap_or_default())).flatten();
    let written = world.is_root().then(|| {
        stream_atomically(path, |out| {
            out.write_all([MARK, FORMAT.to_le_bytes()].as_flattened())?;
            let mut entries = Vec::new();
            for Block(entry, bytes) in &mut arriving {
                out.write_all(&bytes)?;
                entries.push(entry);
            }
            let index = codec::encode(&(world.size(), entries));
            out.write_all(&index)?;
            out.write_all([index.len() as u64, hash(&index)].map(u64::to_le_bytes).as_flattened())?;
            out.flush()?;
            out.get_ref().sync_all()
        })?;
        // So that the new name outlasts a power cut. Some file systems cannot do this.
        let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    });
    // The other ranks send here, and a root that has failed still receives.
    arriving.for_each(drop);
    world.agree(written.unwrap_or(Ok(())))
}

pub(super) struct Reader {
    path: PathBuf,
    file: File,
    ranks: usize,
    /// The blocks of each array, with their offsets.
    arrays: BTreeMap<Vec<u8>, Vec<(u64, Entry)>>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (size, file) = opened.map_err(|cause| refuse(path, format!("cannot read this checkpoint: {cause}")))?;
        let mut reader = Self { path: path.to_owned(), file, ranks: 0, arrays: BTreeMap::new() };
        let [mark, format] = reader.words(0)?;
        if mark.to_le_bytes() != MARK {
            return Err(reader.damaged("it does not start like one"));
        }
        if format != FORMAT {
            let problem = format!("this checkpoint has format {format}, but this aerolace reads {FORMAT}");
            return Err(Origin::file(path).error(problem, "resume with the version that wrote it"));
        }
        let [length, checksum] = reader.words(size - END_BYTES)?;
        let start = (size - END_BYTES).checked_sub(length).ok_or_else(|| reader.damaged("its end is missing"))?;
        let index = Some(reader.bytes(start, length)?).filter(|index| hash(index) == checksum);
        let (ranks, entries): (usize, Vec<Entry>) =
            index.and_then(|index| codec::decode(&index)).ok_or_else(|| reader.damaged("its index is corrupt"))?;
        let mut offset = END_BYTES;
        for entry in entries {
            let next = offset.saturating_add(entry.length);
            reader.arrays.entry(entry.name.clone()).or_default().push((std::mem::replace(&mut offset, next), entry));
        }
        if offset != start {
            return Err(reader.damaged("its length is wrong"));
        }
        Ok(Self { ranks, ..reader })
    }

    /// Reads this rank's share of all the blocks.
    pub fn verify(&self, world: &Comm) -> Result<()> {
        let mut own = self.arrays.values().flatten().filter(|(_, entry)| entry.rank % world.size() == world.rank());
        own.try_for_each(|entry| self.read(entry).map(drop))
    }

    /// How many wrote the file.
    pub fn ranks(&self) -> usize {
        self.ranks
    }

    pub fn entries(&self, name: &str) -> &[(u64, Entry)] {
        self.arrays.get(name.as_bytes()).map_or(&[], Vec::as_slice)
    }

    pub fn read(&self, (offset, entry): &(u64, Entry)) -> Result<Vec<u8>> {
        let bytes = Some(self.bytes(*offset, entry.length)?).filter(|bytes| hash(bytes) == entry.checksum);
        bytes.ok_or_else(|| self.damaged(format!("`{}` fails its checksum", String::from_utf8_lossy(&entry.name))))
    }

    pub fn refuse(&self, problem: String) -> Error {
        refuse(&self.path, problem)
    }

    fn damaged(&self, how: impl std::fmt::Display) -> Error {
        self.refuse(format!("this checkpoint is damaged: {how}"))
    }

    fn words(&self, offset: u64) -> Result<[u64; 2]> {
        let bytes = self.bytes(offset, END_BYTES)?;
        Ok([0, 1].map(|word| u64::from_le_bytes(bytes.as_chunks().0[word])))
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        self.file.read_exact_at(&mut bytes, offset).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::UnexpectedEof => self.damaged("its end is missing"),
            _ => self.refuse(format!("cannot read this checkpoint: {cause}")),
        })?;
        Ok(bytes)
    }
}

fn refuse(path: &Path, problem: String) -> Error {
    Origin::file(path).error(problem, "restore the file from a copy, or start again with `--overwrite`")
}
