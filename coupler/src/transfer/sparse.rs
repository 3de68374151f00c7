//! The rows of H that one rank holds, laid out for speed.

/// Partial sums are kept in this many lanes, so that no addition waits for the last.
const LANES: usize = 4;
/// A weight below this is the round-off of a zero.
const NEGLIGIBLE: f64 = 1e-17;

/// A list of columns and values.
pub(super) type Entries = Vec<(usize, f64)>;

/// Each row is padded with zeros to whole groups of lanes.
pub(super) struct Sparse {
    /// Where each row's groups start.
    starts: Vec<usize>,
    columns: Vec<[u32; LANES]>,
    values: Vec<[f64; LANES]>,
}

impl Sparse {
    /// `size` is the length that makes an entry for a rotation comparable with one for a translation.
    pub fn new(rows: impl Iterator<Item = Entries>, size: f64) -> Self {
        let mut this = Self { starts: vec![0], columns: Vec::new(), values: Vec::new() };
        for mut row in rows {
            row.retain(|&(column, value)| value.abs() > NEGLIGIBLE * if column % 6 < 3 { 1.0 } else { size });
            for group in row.chunks(LANES) {
                let entry = |lane: usize| group.get(lane).copied().unwrap_or((group[0].0, 0.0));
                this.columns.push(std::array::from_fn(|lane| entry(lane).0 as u32));
                this.values.push(std::array::from_fn(|lane| entry(lane).1));
            }
            this.starts.push(this.values.len());
        }
        this
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, row: usize) -> impl Iterator<Item = (&[u32; LANES], &[f64; LANES])> {
        let groups = self.starts[row]..self.starts[row + 1];
        self.columns[groups.clone()].iter().zip(&self.values[groups])
    }

    /// Its product with each of `fields`, which are of one length.
    pub fn multiply<const N: usize>(&self, fields: [&[f64]; N], products: &mut [[f64; N]]) {
        let fields = fields.map(|field| &field[..fields[0].len()]);
        for (row, product) in products[..self.rows()].iter_mut().enumerate() {
            let mut sums = [[0.0; LANES]; N];
            for (columns, values) in self.row(row) {
                for n in 0..N {
                    for lane in 0..LANES {
                        sums[n][lane] += values[lane] * fields[n][columns[lane] as usize];
                    }
                }
            }
            *product = sums.map(|lanes| lanes.iter().sum());
        }
    }

    pub fn add_transposed(&self, amounts: &[f64], sum: &mut [f64]) {
        for (row, amount) in amounts[..self.rows()].iter().enumerate().filter(|(_, amount)| **amount != 0.0) {
            for (columns, values) in self.row(row) {
                for lane in 0..LANES {
                    sum[columns[lane] as usize] += values[lane] * amount;
                }
            }
        }
    }
}
