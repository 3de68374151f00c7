//! Prepares the channels for fitting: as few and as short as can be without losing any of the motion.

use nalgebra::DMatrix;

use super::NoFit;

const FEWEST_SAMPLES: usize = 24;
/// A longer record is thinned, if it is smooth enough.
const ENOUGH_SAMPLES: usize = 600;
const MOST_CHANNELS: usize = 8;
/// Motion below this share of the largest is not worth fitting.
const FAINT: f64 = 1e-5;
/// Thinning stops when sixth differences reach this share of the motion: what it would alias is then 10⁻³.
const ROUGH: f64 = 1e-4;

/// A column for each channel, with zero mean.
pub(super) struct Record {
    pub step: f64,
    pub samples: DMatrix<f64>,
}

impl Record {
    pub fn new(step: f64, channels: &[impl AsRef<[f64]>]) -> Result<Self, NoFit> {
        let length = channels.iter().map(|channel| channel.as_ref().len()).min().ok_or(NoFit::Still)?;
        let mut samples = DMatrix::from_fn(length, channels.len(), |n, channel| channels[channel].as_ref()[n]);
        if !(step > 0.0 && step.is_finite() && samples.iter().all(|x| x.is_finite())) {
            return Err(NoFit::NotFinite);
        }
        if length < FEWEST_SAMPLES {
            return Err(NoFit::TooShort);
        }
        samples /= samples.amax().max(f64::MIN_POSITIVE);
        let samples = centred(samples);
        if samples.amax() < 1e-12 {
            return Err(NoFit::Still);
        }
        let mut record = Self { step, samples: without_still_tail(principal_components(samples)) };
        while record.samples.nrows() > ENOUGH_SAMPLES && record.is_smooth() {
            record = record.halved();
        }
        Ok(record)
    }

    pub fn duration(&self) -> f64 {
        self.step * (self.samples.nrows() - 1) as f64
    }

    /// Judged on the last third too, where a weak mode that grows shows best.
    fn is_smooth(&self) -> bool {
        [4, 1].iter().zip([5, 3]).all(|(part, whole)| {
            let rows = self.samples.nrows() * part / whole;
            let tail = centred(self.samples.rows(self.samples.nrows() - rows, rows).into());
            let difference = |x: DMatrix<f64>, _| (x.rows(1, x.nrows() - 1) - x.rows(0, x.nrows() - 1)) / 2.0;
            (0..6).fold(tail.clone(), difference).norm() <= ROUGH * tail.norm()
        })
    }

    /// A finite filter changes the amplitude of an exponential, but not its rate.
    fn halved(&self) -> Self {
        let x = &self.samples;
        let filtered = |n: usize, c: usize| (x[(2 * n, c)] + 2.0 * x[(2 * n + 1, c)] + x[(2 * n + 2, c)]) / 4.0;
        Self { step: 2.0 * self.step, samples: DMatrix::from_fn((x.nrows() - 1) / 2, x.ncols(), filtered) }
    }
}

pub(super) fn centred(mut columns: DMatrix<f64>) -> DMatrix<f64> {
    columns.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    columns
}

/// The eigenvalues of XᵀX, largest first, as singular values of X, and their vectors.
pub(super) fn singular(columns: &DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let eigen = (columns.transpose() * columns).symmetric_eigen();
    let mut order: Vec<usize> = (0..columns.ncols()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    (order.iter().map(|&k| eigen.eigenvalues[k].max(0.0).sqrt()).collect(), eigen.eigenvectors.select_columns(&order))
}

fn principal_components(samples: DMatrix<f64>) -> DMatrix<f64> {
    let (values, vectors) = singular(&samples);
    let kept = values.iter().take(MOST_CHANNELS).filter(|&&value| value > FAINT * values[0]).count();
    samples * vectors.columns(0, kept)
}

/// Drops the end of a record that has died away.
fn without_still_tail(samples: DMatrix<f64>) -> DMatrix<f64> {
    let last = samples.row(samples.nrows() - 1);
    let distances: Vec<f64> = samples.row_iter().map(|row| (row - last).norm()).collect();
    let largest = distances.iter().copied().fold(0.0, f64::max);
    let moving = distances.iter().rposition(|&distance| distance > FAINT * largest).unwrap_or(0);
    samples.rows(0, (moving + 2).clamp(FEWEST_SAMPLES, samples.nrows())).into()
}
