//! Checkpoints: named arrays of reals, whose rows have numbers that do not depend on the ranks.
//!
//! Each part of the program lists its state once, in a `persist` method that takes an [`Archive`]. The same list
//! saves and restores, so the two cannot drift apart. The names and their rows' numbers are permanent: state that
//! is added later must be restored only if the archive [`has`](Archive::has) it.

mod file;

use std::path::Path;

use crate::comm::Comm;
use crate::{Error, Result, codec};
use file::{Block, Reader};

/// A block holds about this many values, which bounds the memory that writing and reading need.
const BLOCK_VALUES: usize = 1 << 18;

/// A checkpoint that is being saved or restored. Only [`Archive::open`] and [`Archive::write`] communicate.
pub struct Archive {
    world: Comm,
    blocks: Vec<Block>,
    reader: Option<Reader>,
    /// Kept for [`Archive::outcome`], so that a rank with a fault stays in step with the others.
    fault: Option<Error>,
}

impl Archive {
    /// An empty one, to save into.
    pub fn new(world: &Comm) -> Self {
        Self { world: world.clone(), blocks: Vec::new(), reader: None, fault: None }
    }

    /// Collective. Checks the whole file, to restore from.
    pub fn open(world: &Comm, path: &Path) -> Result<Self> {
        let reader = Reader::open(path).and_then(|reader| reader.verify(world).map(|()| reader));
        Ok(Self { reader: Some(world.agree(reader)?), ..Self::new(world) })
    }

    /// Collective. The file appears whole or not at all, and is on the disk when this returns.
    pub fn write(self, path: &Path) -> Result<()> {
        file::write(&self.world, self.blocks, path)
    }

    /// Whether this rank has found everything that it asked for.
    pub fn outcome(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    pub fn is_restoring(&self) -> bool {
        self.reader.is_some()
    }

    /// The same on all ranks, and always true when saving.
    pub fn has(&self, name: &str) -> bool {
        self.reader.as_ref().is_none_or(|reader| !reader.entries(name).is_empty())
    }

    /// Saves or restores `width` values for each of `ids`.
    ///
    /// Several ranks may save a row. A rank gets back its own copy if there is one, and otherwise any.
    pub fn rows<'a>(&mut self, name: &str, ids: &[u64], width: usize, values: impl IntoIterator<Item = &'a mut f64>) {
        let mut values = values.into_iter();
        if self.is_restoring() {
            return match self.find(name, ids, width) {
                Some(stored) => values.zip(stored).for_each(|(value, stored)| *value = stored),
                None => self.lacks(name),
            };
        }
        for ids in ids.chunks(BLOCK_VALUES.div_ceil(width + 1)) {
            let values: Vec<f64> = values.by_ref().take(ids.len() * width).map(|value| *value).collect();
            assert_eq!(values.len(), ids.len() * width, "`{name}` has a value for each column of each row");
            self.blocks.push(Block::new(name, self.world.rank(), width, codec::encode(&(ids, values))));
        }
    }

    /// Saves rows that describe the model. When restoring, returns the first row with a value that is not close to
    /// the stored one, given the value's column and both values.
    pub fn first_difference(
        &mut self,
        name: &str,
        ids: &[u64],
        mut values: Vec<f64>,
        is_close: impl Fn(usize, f64, f64) -> bool,
    ) -> Option<usize> {
        let width = values.len().checked_div(ids.len())?;
        if !self.is_restoring() {
            self.rows(name, ids, width, &mut values);
            return None;
        }
        let Some(stored) = self.find(name, ids, width) else { return Some(0) };
        (0..values.len()).find(|&at| !is_close(at % width, values[at], stored[at])).map(|at| at / width)
    }

    /// Values that are the same on all the ranks that save them.
    pub fn numbers<'a>(&mut self, name: &str, values: impl IntoIterator<Item = &'a mut f64>) {
        let values: Vec<_> = values.into_iter().collect();
        self.rows(name, &[0], values.len(), values);
    }

    /// Returns `count` when saving, and the stored one when restoring.
    pub fn count(&mut self, name: &str, count: usize) -> usize {
        let mut number = count as f64;
        self.numbers(name, [&mut number]);
        number as usize
    }

    /// Values of which only the sum over the whole world has a meaning. On other ranks, the root takes the sum.
    pub fn shares<const N: usize>(&mut self, name: &str, values: [&mut f64; N]) {
        let Some(writers) = self.reader.as_ref().map(Reader::ranks).filter(|&ranks| ranks != self.world.size()) else {
            return self.rows(name, &[self.world.rank() as u64], N, values);
        };
        let ids: Vec<u64> = (0..if self.world.is_root() { writers as u64 } else { 0 }).collect();
        let mut shares = vec![[0.0; N]; ids.len()];
        self.rows(name, &ids, N, shares.as_flattened_mut());
        values.into_iter().enumerate().for_each(|(k, value)| *value = shares.iter().map(|share| share[k]).sum());
    }

    /// Returns the root's `text` when saving, and the stored one when restoring.
    pub fn text(&mut self, name: &str, text: &str) -> String {
        let Some(reader) = &self.reader else {
            self.blocks.extend(self.world.is_root().then(|| Block::new(name, 0, 0, text.into())));
            return text.to_owned();
        };
        let stored = reader.entries(name).first().and_then(|entry| String::from_utf8(reader.read(entry).ok()?).ok());
        stored.unwrap_or_else(|| {
            self.lacks(name);
            String::new()
        })
    }

    /// On the ranks that wrote the file, each reads its own blocks and no others.
    fn find(&mut self, name: &str, ids: &[u64], width: usize) -> Option<Vec<f64>> {
        let reader = self.reader.as_ref()?;
        let mut wanted: Vec<(u64, usize)> = ids.iter().copied().zip(0..).collect();
        wanted.sort_unstable();
        let mut entries: Vec<_> = reader.entries(name).iter().filter(|(_, entry)| entry.width == width).collect();
        entries.sort_by_key(|(_, entry)| entry.rank != self.world.rank());
        let (mut values, mut is_found, mut left) = (vec![0.0; ids.len() * width], vec![false; ids.len()], ids.len());
        let mut entries = entries.into_iter();
        while left > 0 {
            let bytes = reader.read(entries.next()?).map_err(|error| self.fault = Some(error)).ok()?;
            let (stored_ids, stored): (Vec<u64>, Vec<f64>) = codec::decode(&bytes)?;
            for (row, id) in stored_ids.iter().enumerate() {
                let matches = wanted[wanted.partition_point(|(other, _)| other < id)..].iter();
                for &(_, place) in matches.take_while(|(other, _)| other == id) {
                    if !std::mem::replace(&mut is_found[place], true) {
                        values[place * width..][..width].copy_from_slice(stored.get(row * width..(row + 1) * width)?);
                        left -= 1;
                    }
                }
            }
        }
        Some(values)
    }

    fn lacks(&mut self, name: &str) {
        let lack = self.reader.as_ref().map(|reader| reader.refuse(format!("this checkpoint lacks `{name}`")));
        self.fault = self.fault.take().or(lack);
    }
}

#[cfg(test)]
mod tests;
