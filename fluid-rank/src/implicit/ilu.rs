//! Block ILU(0) on one rank's owned vertices, in single precision since it only preconditions.

use std::ops::Range;

use crate::dual::Stencil;
use crate::simd::InstructionSet;

/// Stored by columns.
pub(super) type Block<const N: usize> = [[f32; N]; N];

/// A vertex's values, padded to fill a register.
pub(super) type Wide = [f32; 8];

/// The blocks on one side of the diagonal, in compressed rows.
struct Triangle<const N: usize> {
    rows: Vec<usize>,
    columns: Vec<u32>,
    /// With a spare one for [`wide_times`].
    blocks: Vec<Block<N>>,
}

impl<const N: usize> Triangle<N> {
    fn new<const D: usize>(stencil: &Stencil<D>, columns_of: impl Fn(usize) -> Range<usize>) -> Self {
        let (mut rows, mut columns) = (vec![0], Vec::new());
        for (row, span) in stencil.rows.windows(2).enumerate() {
            columns.extend(
                stencil.neighbours[span[0]..span[1]]
                    .iter()
                    .filter(|&&column| columns_of(row).contains(&(column as usize))),
            );
            rows.push(columns.len());
        }
        columns.shrink_to_fit();
        Self { rows, blocks: vec![[[0.0; N]; N]; columns.len() + 1], columns }
    }

    #[inline(always)]
    fn entries(&self, row: usize) -> Range<usize> {
        self.rows[row]..self.rows[row + 1]
    }

    #[inline(always)]
    fn find(&mut self, row: usize, column: usize) -> Option<&mut Block<N>> {
        let entry = self.entries(row).find(|&entry| self.columns[entry] as usize == column)?;
        Some(&mut self.blocks[entry])
    }

    /// Memory is prefetched only if it is read in one direction, so a sweep `BACKWARD` takes the entries that way too.
    #[inline(always)]
    fn eliminate<const BACKWARD: bool>(&self, row: usize, mut rest: Wide, vector: &[Wide]) -> Wide {
        let mut entries = self.entries(row);
        while let Some(entry) = if BACKWARD { entries.next_back() } else { entries.next() } {
            let known = wide_times(&self.blocks, entry, &vector[self.columns[entry] as usize]);
            for k in 0..8 {
                rest[k] -= known[k];
            }
        }
        rest
    }
}

pub(super) struct Ilu<const N: usize> {
    lower: Triangle<N>,
    /// Inverted by [`Ilu::factorise`]. The last is spare.
    diagonal: Vec<Block<N>>,
    upper: Triangle<N>,
}

impl<const N: usize> Ilu<N> {
    pub fn new<const D: usize>(stencil: &Stencil<D>) -> Self {
        let owned = stencil.rows.len() - 1;
        Self {
            lower: Triangle::new(stencil, |row| 0..row),
            diagonal: vec![[[0.0; N]; N]; owned + 1],
            upper: Triangle::new(stencil, |row| row + 1..owned),
        }
    }

    pub fn clear(&mut self) {
        for blocks in [&mut self.lower.blocks, &mut self.diagonal, &mut self.upper.blocks] {
            blocks.fill([[0.0; N]; N]);
        }
    }

    /// `None` outside the pattern, as for a column in the halo.
    #[inline(always)]
    pub fn block(&mut self, row: usize, column: usize) -> Option<&mut Block<N>> {
        match column.cmp(&row) {
            std::cmp::Ordering::Less => self.lower.find(row, column),
            std::cmp::Ordering::Equal => Some(&mut self.diagonal[row]),
            std::cmp::Ordering::Greater => self.upper.find(row, column),
        }
    }

    pub fn for_each_in_row(&mut self, row: usize, change: impl FnMut(&mut Block<N>)) {
        let (lower, upper) = (self.lower.entries(row), self.upper.entries(row));
        self.lower.blocks[lower]
            .iter_mut()
            .chain([&mut self.diagonal[row]])
            .chain(&mut self.upper.blocks[upper])
            .for_each(change);
    }

    pub fn factorise(&mut self) {
        for row in 0..self.diagonal.len() - 1 {
            for entry in self.lower.entries(row) {
                let pivot = self.lower.columns[entry] as usize;
                let factor = product(&self.lower.blocks[entry], &self.diagonal[pivot]);
                self.lower.blocks[entry] = factor;
                for above in self.upper.entries(pivot) {
                    let (column, above) = (self.upper.columns[above] as usize, self.upper.blocks[above]);
                    if let Some(target) = self.block(row, column) {
                        let update = product(&factor, &above);
                        target
                            .as_flattened_mut()
                            .iter_mut()
                            .zip(update.as_flattened())
                            .for_each(|(target, update)| *target -= update);
                    }
                }
            }
            self.diagonal[row] = inverse(self.diagonal[row]);
        }
    }

    /// Only the first `N` values of each row of the `solution` have a meaning.
    pub fn solve(&self, set: InstructionSet, right_side: &[[f32; N]], solution: &mut [Wide]) {
        set.compile(
            #[inline(always)]
            || {
                for (row, given) in right_side.iter().enumerate() {
                    let mut wide = Wide::default();
                    wide[..N].copy_from_slice(given);
                    solution[row] = self.lower.eliminate::<false>(row, wide, solution);
                }
                for row in (0..solution.len()).rev() {
                    let rest = self.upper.eliminate::<true>(row, solution[row], solution);
                    solution[row] = wide_times(&self.diagonal, row, &rest);
                }
            },
        );
    }
}

/// Each column is read with whatever follows it, which lands in the padding.
#[inline(always)]
fn wide_times<const N: usize>(blocks: &[Block<N>], index: usize, vector: &Wide) -> Wide {
    let entries = blocks[index..index + 2].as_flattened().as_flattened();
    let mut sums = [Wide::default(); 2];
    for column in 0..N {
        for k in 0..8 {
            let term = entries[column * N + k] * vector[column];
            sums[column % 2][k] = if column < 2 { term } else { sums[column % 2][k] + term };
        }
    }
    for k in 0..8 {
        sums[0][k] += sums[1][k];
    }
    sums[0]
}

#[inline(always)]
fn times<const N: usize>(block: &Block<N>, vector: &[f32; N]) -> [f32; N] {
    let mut result = block[0];
    for row in 0..N {
        result[row] *= vector[0];
    }
    for column in 1..N {
        for row in 0..N {
            result[row] += block[column][row] * vector[column];
        }
    }
    result
}

#[inline(always)]
fn product<const N: usize>(left: &Block<N>, right: &Block<N>) -> Block<N> {
    let mut result = *right;
    for column in 0..N {
        result[column] = times(left, &right[column]);
    }
    result
}

/// Gauss-Jordan by column operations, with pivoting.
fn inverse<const N: usize>(mut block: Block<N>) -> Block<N> {
    let mut inverse: Block<N> = std::array::from_fn(|column| std::array::from_fn(|row| f32::from(row == column)));
    for row in 0..N {
        let pivot = (row..N).max_by(|&a, &b| block[a][row].abs().total_cmp(&block[b][row].abs())).unwrap_or(row);
        block.swap(row, pivot);
        inverse.swap(row, pivot);
        let scale = 1.0 / block[row][row];
        let (unit, unit_inverse) = (block[row].map(|x| x * scale), inverse[row].map(|x| x * scale));
        for column in 0..N {
            let factor = block[column][row];
            for k in 0..N {
                block[column][k] -= factor * unit[k];
                inverse[column][k] -= factor * unit_inverse[k];
            }
        }
        (block[row], inverse[row]) = (unit, unit_inverse);
    }
    inverse
}
