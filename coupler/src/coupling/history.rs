//! What the schemes remember at the fluid's points, and the predictions and loads that they form from it.

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;

use super::checkpoint::vectors;
use super::points::set;
use crate::Fluid;
use crate::scheme::{Correction, Sample};

/// Every list is empty on a rank without interface points.
#[derive(Clone, Default)]
pub(super) struct History {
    pub steps: usize,
    /// H U and H V as last received, and as they were a step earlier.
    pub displacement: Vec<Point>,
    pub velocity: Vec<Point>,
    pub earlier_displacement: Vec<Point>,
    pub earlier_velocity: Vec<Point>,
    /// Where the fluid's interface is, and X, where it goes next.
    pub position: Vec<Point>,
    pub target: Vec<Point>,
    /// F at the start of the step.
    pub start_load: Vec<Point>,
    /// L, the structure's mean load.
    pub load: Vec<Point>,
    earlier_sample: Vec<Point>,
    /// z of [`Fluid::impedance`].
    impedance: Vec<Point>,
    /// R = F̄ + Z w over the last three steps, newest first.
    remainders: [Vec<Point>; 3],
}

impl History {
    /// As if the structure had always had this velocity, and the fluid this load.
    pub fn new(displacement: Vec<Point>, velocity: Vec<Point>, load: &[Point], impedance: Vec<Point>) -> Self {
        Self {
            steps: 0,
            earlier_displacement: displacement.clone(),
            earlier_velocity: velocity.clone(),
            position: displacement.clone(),
            target: displacement.clone(),
            displacement,
            velocity,
            start_load: load.to_vec(),
            load: load.to_vec(),
            earlier_sample: load.to_vec(),
            impedance,
            remainders: [(); 3].map(|()| load.to_vec()),
        }
    }

    pub fn persist(&mut self, archive: &mut Archive, points: &[u64]) {
        self.steps = archive.count("coupler.steps", self.steps);
        let [last, second, third] = &mut self.remainders;
        let lists = [
            ("displacement", &mut self.displacement),
            ("velocity", &mut self.velocity),
            ("earlier_displacement", &mut self.earlier_displacement),
            ("earlier_velocity", &mut self.earlier_velocity),
            ("position", &mut self.position),
            ("target", &mut self.target),
            ("load", &mut self.load),
            ("earlier_sample", &mut self.earlier_sample),
            ("impedance", &mut self.impedance),
            ("remainder.0", last),
            ("remainder.1", second),
            ("remainder.2", third),
        ];
        vectors(archive, points, lists);
    }

    /// X = Uⁿ + α₀ΔtVⁿ + α₁Δt(Vⁿ − Vⁿ⁻¹).
    pub fn predict(&mut self, a0: f64, a1: f64, step: f64) {
        let (u, v, earlier) = (&self.displacement, &self.velocity, &self.earlier_velocity);
        set(&mut self.target, |i, k| u[i][k] + step * (a0 * v[i][k] + a1 * (v[i][k] - earlier[i][k])));
    }

    /// Forms L from a sample of the fluid's load.
    pub fn sample(&mut self, fluid: &dyn Fluid, sample: Sample, correction: Correction) {
        let (start, end, mean) = (&self.start_load, fluid.load(), fluid.mean_load());
        let value = |i: usize, k: usize| match sample {
            Sample::Start => start[i][k],
            Sample::End => end[i][k],
            Sample::MeanOfEnds => (start[i][k] + end[i][k]) / 2.0,
            Sample::TimeMean => mean[i][k],
        };
        match correction {
            Correction::Direct => set(&mut self.load, |i, k| (self.earlier_sample[i][k] + value(i, k)) / 2.0),
            Correction::Corrected => set(&mut self.load, value),
        }
        set(&mut self.earlier_sample, value);
    }

    /// L = 3Rⁿ⁻½ − 3Rⁿ⁻³ᐟ² + Rⁿ⁻⁵ᐟ² − Z w, for the coming move to the target.
    pub fn extrapolate(&mut self, step: f64) {
        let [last, second, third] = &self.remainders;
        let reaction = reaction(&self.impedance, &self.position, &self.target, step);
        set(&mut self.load, |i, k| 3.0 * (last[i][k] - second[i][k]) + third[i][k] - reaction(i, k));
    }

    /// The fluid has reached the target.
    pub fn arrive(&mut self, mean_load: &[Point], duration: f64) {
        self.remainders.rotate_right(1);
        let reaction = reaction(&self.impedance, &self.position, &self.target, duration);
        set(&mut self.remainders[0], move |i, k| mean_load[i][k] + reaction(i, k));
        self.position.copy_from_slice(&self.target);
    }
}

/// Z w.
fn reaction(z: &[Point], from: &[Point], to: &[Point], duration: f64) -> impl Fn(usize, usize) -> f64 {
    move |i, k| z[i][k] * (0..3).map(|j| z[i][j] * (to[i][j] - from[i][j])).sum::<f64>() / duration
}
