//! Block ILU(k) on one rank's owned vertices, in single precision since it only preconditions.

use std::ops::Range;

use super::blocks::{Block, inverse, subtract_product, wide_times};
use crate::dual::Stencil;
use crate::simd::InstructionSet;

/// The blocks on one side of the diagonal, in compressed rows.
struct Triangle<const N: usize, const K: usize> {
    rows: Vec<usize>,
    columns: Vec<u32>,
    /// With a spare one for [`wide_times`].
    blocks: Vec<Block<N, K>>,
}

impl<const N: usize, const K: usize> Triangle<N, K> {
    fn new() -> Self {
        Self { rows: vec![0], columns: Vec::new(), blocks: Vec::new() }
    }

    fn push_row(&mut self, entries: &[(u32, u8)]) {
        self.columns.extend(entries.iter().map(|&(column, _)| column));
        self.rows.push(self.columns.len());
    }

    fn with_blocks(mut self) -> Self {
        self.columns.shrink_to_fit();
        Self { blocks: vec![[[[0.0; K]; N]; N]; self.columns.len() + 1], ..self }
    }

    #[inline(always)]
    fn entries(&self, row: usize) -> Range<usize> {
        self.rows[row]..self.rows[row + 1]
    }

    #[inline(always)]
    fn find(&mut self, row: usize, column: usize) -> Option<&mut Block<N, K>> {
        let entry = self.entries(row).find(|&entry| self.columns[entry] as usize == column)?;
        Some(&mut self.blocks[entry])
    }

    /// Memory is prefetched only if it is read in one direction, so a sweep `BACKWARD` takes the entries that way too.
    #[inline(always)]
    fn eliminate<const BACKWARD: bool, const W: usize>(
        &self,
        row: usize,
        mut rest: [f32; W],
        vector: &[[f32; W]],
    ) -> [f32; W] {
        let mut entries = self.entries(row);
        while let Some(entry) = if BACKWARD { entries.next_back() } else { entries.next() } {
            let known = wide_times(&self.blocks, entry, &vector[self.columns[entry] as usize]);
            for k in 0..W {
                rest[k] -= known[k];
            }
        }
        rest
    }
}

/// `K` is 1 for real entries and 2 for complex ones.
pub(crate) struct Ilu<const N: usize, const K: usize> {
    lower: Triangle<N, K>,
    /// Inverted by [`Ilu::factorise`]. The last is spare.
    diagonal: Vec<Block<N, K>>,
    upper: Triangle<N, K>,
}

impl<const N: usize, const K: usize> Ilu<N, K> {
    /// Keeps the entries that paths of up to `fill` earlier vertices create.
    pub fn new<const D: usize>(stencil: &Stencil<D>, fill: u8) -> Self {
        let owned = stencil.rows.len() - 1;
        let (mut lower, mut upper, mut upper_levels) = (Triangle::new(), Triangle::new(), Vec::<u8>::new());
        // A row's columns in order, each with its level.
        let mut entries: Vec<(u32, u8)> = Vec::new();
        for (row, span) in stencil.rows.windows(2).enumerate() {
            let neighbours = stencil.neighbours[span[0]..span[1]].iter().filter(|&&column| (column as usize) < owned);
            entries.clear();
            entries.extend(neighbours.chain([&(row as u32)]).map(|&column| (column, 0)));
            entries.sort_unstable();
            let mut below = 0;
            while (entries[below].0 as usize) < row {
                let (pivot, level) = entries[below];
                let above = upper.entries(pivot as usize).map(|at| (upper.columns[at], level + upper_levels[at] + 1));
                for (column, level) in above.filter(|&(_, level)| level <= fill) {
                    match entries.binary_search_by_key(&column, |&(column, _)| column) {
                        Ok(at) => entries[at].1 = entries[at].1.min(level),
                        Err(at) => entries.insert(at, (column, level)),
                    }
                }
                below += 1;
            }
            lower.push_row(&entries[..below]);
            upper.push_row(&entries[below + 1..]);
            upper_levels.extend(entries[below + 1..].iter().map(|&(_, level)| level));
        }
        Self { lower: lower.with_blocks(), diagonal: vec![[[[0.0; K]; N]; N]; owned + 1], upper: upper.with_blocks() }
    }

    pub fn clear(&mut self) {
        for blocks in [&mut self.lower.blocks, &mut self.diagonal, &mut self.upper.blocks] {
            blocks.fill([[[0.0; K]; N]; N]);
        }
    }

    /// `None` outside the pattern, as for a column in the halo.
    #[inline(always)]
    pub fn block(&mut self, row: usize, column: usize) -> Option<&mut Block<N, K>> {
        match column.cmp(&row) {
            std::cmp::Ordering::Less => self.lower.find(row, column),
            std::cmp::Ordering::Equal => Some(&mut self.diagonal[row]),
            std::cmp::Ordering::Greater => self.upper.find(row, column),
        }
    }

    pub fn for_each_in_row(&mut self, row: usize, change: impl FnMut(&mut Block<N, K>)) {
        let (lower, upper) = (self.lower.entries(row), self.upper.entries(row));
        self.lower.blocks[lower]
            .iter_mut()
            .chain([&mut self.diagonal[row]])
            .chain(&mut self.upper.blocks[upper])
            .for_each(change);
    }

    pub fn factorise(&mut self, set: InstructionSet) {
        set.compile(
            #[inline(always)]
            || {
                for row in 0..self.diagonal.len() - 1 {
                    for entry in self.lower.entries(row) {
                        self.eliminate_entry(row, entry);
                    }
                    self.diagonal[row] = inverse(self.diagonal[row]);
                }
            },
        );
    }

    #[inline(always)]
    fn eliminate_entry(&mut self, row: usize, entry: usize) {
        let (pivot, mut factor) = (self.lower.columns[entry] as usize, [[[0.0; K]; N]; N]);
        subtract_product(&mut factor, &self.lower.blocks[entry], &self.diagonal[pivot]);
        factor.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|part| *part = -*part);
        self.lower.blocks[entry] = factor;
        for above in self.upper.entries(pivot) {
            let (column, above) = (self.upper.columns[above] as usize, self.upper.blocks[above]);
            if let Some(target) = self.block(row, column) {
                subtract_product(target, &factor, &above);
            }
        }
    }

    /// Each vertex has N·K values in the `right_side`. In the `solution` they are padded to fill a register.
    pub fn solve<const W: usize>(&self, set: InstructionSet, right_side: &[f32], solution: &mut [[f32; W]]) {
        set.compile(
            #[inline(always)]
            || {
                for (row, given) in right_side.chunks_exact(N * K).enumerate() {
                    let mut wide = [0.0; W];
                    wide[..N * K].copy_from_slice(given);
                    solution[row] = self.lower.eliminate::<false, W>(row, wide, solution);
                }
                for row in (0..solution.len()).rev() {
                    let rest = self.upper.eliminate::<true, W>(row, solution[row], solution);
                    solution[row] = wide_times(&self.diagonal, row, &rest);
                }
            },
        );
    }
}
