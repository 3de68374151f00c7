//! Points along a line. Each is a smooth map of equal steps, which `refine` only samples more finely.

use std::f64::consts::TAU;

/// The number of cells that `cells` at refine 1 become. It saturates instead of overflowing.
pub(super) fn refined(cells: f64, refine: f64) -> usize {
    (cells.round().max(1.0) * refine).round().clamp(1.0, 1e15) as usize
}

/// Distances from 0 to `reach`, in steps that grow geometrically.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grading {
    reach: f64,
    /// The logarithm of the growth from end to end.
    exponent: f64,
    pub cells: usize,
}

impl Grading {
    /// `first` and `growth` hold at refine 1.
    pub fn new(first: f64, growth: f64, reach: f64, refine: f64) -> Self {
        let exponent = (reach * (growth - 1.0) / first).ln_1p();
        Self { reach, exponent, cells: refined(exponent / growth.ln(), refine) }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.reach * ((self.exponent * (index as f64 / self.cells as f64)).exp_m1() / self.exponent.exp_m1())
    }
}

/// Equal cells from 0 to `length`, with graded ones before and after if there is a `margin`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axis {
    Uniform {
        length: f64,
        cells: usize,
        margin: Option<Grading>,
    },
    Graded(Grading),
    /// From 0 to `length`, with the cells at both ends smaller than the mean by the share `clustering`.
    Clustered {
        length: f64,
        cells: usize,
        clustering: f64,
    },
}

impl Axis {
    pub fn cells(&self) -> usize {
        match self {
            Self::Uniform { cells, margin, .. } => cells + 2 * margin.map_or(0, |margin| margin.cells),
            Self::Graded(grading) => grading.cells,
            Self::Clustered { cells, .. } => *cells,
        }
    }

    /// Whether the cell with this index lies between 0 and `length`.
    pub fn is_uniform(&self, cell: usize) -> bool {
        let Self::Uniform { cells, margin, .. } = self else { return false };
        cell.checked_sub(margin.map_or(0, |margin| margin.cells)).is_some_and(|cell| cell < *cells)
    }

    pub fn points(&self) -> Vec<f64> {
        match *self {
            Self::Uniform { length, cells, margin } => {
                let beyond = || margin.into_iter().flat_map(|margin| (1..=margin.cells).map(move |i| margin.at(i)));
                let within = (0..=cells).map(|index| length * (index as f64 / cells as f64));
                beyond().rev().map(|x| -x).chain(within).chain(beyond().map(|x| length + x)).collect()
            }
            Self::Graded(grading) => (0..=grading.cells).map(|index| grading.at(index)).collect(),
            Self::Clustered { length, cells, clustering } => {
                let shares = (0..=cells).map(|index| index as f64 / cells as f64);
                shares.map(|share| length * (share - clustering * (TAU * share).sin() / TAU)).collect()
            }
        }
    }
}
