//! The summary's parts for motion that repeats, and `pressure.csv`.

use aerolace_common::Point;
use aerolace_common::comm::Comm;
use aerolace_fluid_rank::FreeStream;
use nalgebra::Complex;
use serde::{Deserialize, Serialize};

use super::Table;

/// Over the last two periods of an oscillation that has settled at its own amplitude.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LimitCycle {
    pub hz: f64,
    pub probes: Vec<Swing>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Swing {
    pub name: String,
    pub amplitude: Point,
    pub mean: Point,
}

/// Over the last two periods of the lift on a body at rest.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Shedding {
    pub hz: f64,
    pub strouhal: f64,
    pub cl_amplitude: f64,
    pub cd_mean: f64,
}

/// Complex amplitudes for a unit motion, as the part in phase with it and the part a quarter of a period ahead.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FirstHarmonic {
    pub hz: f64,
    pub force: [[f64; 2]; 3],
    pub moment: [[f64; 2]; 3],
    pub cl: Option<[f64; 2]>,
    pub cd: Option<[f64; 2]>,
    pub cm: Option<[f64; 2]>,
}

impl FirstHarmonic {
    /// `loads` are the force's components, then the moment's.
    pub fn new(hz: f64, loads: [Complex<f64>; 6], stream: &FreeStream, dimension: usize) -> Self {
        let part = |of: fn(Complex<f64>) -> f64| [0, 3].map(|first| [0, 1, 2].map(|k| of(loads[first + k])));
        let [real, imaginary] = [part(|z| z.re), part(|z| z.im)];
        let coefficients = stream.coefficients(dimension, real).zip(stream.coefficients(dimension, imaginary));
        let [cl, cd, cm] = [0, 1, 2].map(|k| coefficients.map(|(real, imaginary)| [real[k], imaginary[k]]));
        let [force, moment] = [0, 1].map(|which| [0, 1, 2].map(|k| [real[which][k], imaginary[which][k]]));
        Self { hz, force, moment, cl, cd, cm }
    }
}

/// One point's mean pressure and complex amplitude, for one shape at one frequency.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PressureRow {
    pub shape: usize,
    pub hz: f64,
    pub position: Point,
    pub mean: f64,
    pub amplitude: [f64; 2],
}

/// Collective. The root gets the whole table. Coefficients are left out in a gas at rest.
pub fn pressure_table(world: &Comm, own: Vec<PressureRow>, stream: &FreeStream) -> Vec<u8> {
    let mut rows = world.gather(own).concat();
    rows.sort_by(|a, b| {
        (a.shape, a.hz, a.position).partial_cmp(&(b.shape, b.hz, b.position)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let names = ["shape", "hz", "x", "y", "z", "mean", "real", "imaginary", "cp_mean", "cp_real", "cp_imaginary"];
    let (scale, count) = (stream.dynamic_pressure(), if stream.mach > 0.0 { 3 } else { 0 });
    let with_coefficients = |row: PressureRow| {
        let coefficients =
            [row.mean - stream.pressure, row.amplitude[0], row.amplitude[1]].map(|pressure| pressure / scale);
        (row.shape, row.hz, row.position, row.mean, row.amplitude, coefficients[..count].to_vec())
    };
    Table::to_csv(&names[..8 + count], rows.into_iter().map(with_coefficients))
}
