//! Shift-invert Lanczos with full reorthogonalisation.
//!
//! One run finds one mode of each frequency. So runs are repeated from new starts, clear of the modes already
//! found, until one has nothing to add: that is how repeated and rigid modes are not missed.

use aerolace_common::{Error, Result};
use nalgebra::DMatrix;

use super::{Modes, SAME_FREQUENCY};
use crate::linear::{add_combination, combination, eigen, products, scale, weighted_square};
use crate::system::{Blend, System};

/// The relative residual of a converged mode.
const CONVERGED: f64 = 1e-10;
/// A run resolves only those eigenvalues of the inverse that are at least this part of its largest.
const RANGE: f64 = 1e-4;

struct Search<'a> {
    system: &'a mut System,
    count: usize,
    /// K + σM, with a σ just large enough to be regular for a free structure.
    blend: Blend,
    mass_diagonal: Vec<f64>,
    found: Modes,
}

/// At least the lowest `count` modes if there are so many, and all that repeat the last one's frequency.
pub(super) fn lowest(system: &mut System, count: usize) -> Result<Modes> {
    let masses = system.assembled_diagonal(&system.mass);
    let blend = shift(system, &masses)?;
    let mut search = Search { mass_diagonal: system.mass.diagonal(), system, count, blend, found: Modes::default() };
    let mut steps = 60 + 3 * count.min(50);
    for seed in 1.. {
        let mut start = search.system.scrambled(seed);
        start.iter_mut().zip(&masses).for_each(|(x, mass)| *x = if *mass > 0.0 { *x / mass.sqrt() } else { 0.0 });
        let before = search.diagonal_square(&start);
        search.deflate(&mut start, &[]);
        if search.normalise(&mut start).powi(2) <= 1e-13 * before {
            break;
        }
        let known = search.found.len();
        let finished = search.run(start, steps)?;
        match (search.found.len() > known, finished) {
            (true, _) => {}
            (false, true) => break,
            (false, false) if steps < 1000 => steps *= 2,
            (false, false) => {
                let problem = format!("the search for natural modes stalled after finding {known}");
                return Err(Error::computation(problem, "ask for fewer, or look for extreme stiffnesses or masses"));
            }
        }
    }
    Ok(search.found)
}

fn shift(system: &mut System, masses: &[f64]) -> Result<Blend> {
    // A geometric mean of K/M, so that neither units nor a few penalty springs matter.
    let (stiffnesses, shares) = (system.assembled_diagonal(&system.stiffness), system.mass.diagonal());
    let mut sums = [0.0; 3];
    for index in (0..masses.len()).filter(|&index| masses[index] > 0.0) {
        let share = shares[index] / masses[index];
        sums[0] += share;
        if stiffnesses[index] > 0.0 {
            sums[1] += share;
            sums[2] += share * (stiffnesses[index] / masses[index]).ln();
        }
    }
    system.comm.sum_each(&mut sums);
    if sums[0] == 0.0 {
        return Err(system.origin.error("the structure has no mass that can move", "give it a density or masses"));
    }
    let typical = (sums[2] / sums[1].max(1.0)).exp();
    let mut attempt = |part: f64| {
        let blend = Blend { stiffness: 1.0, mass: part * typical, dampers: 0.0 };
        system.factorise(blend).map(|()| blend)
    };
    attempt(1e-10).or_else(|_| attempt(1e-7)).or_else(|_| attempt(1e-4))
}

impl Search<'_> {
    fn diagonal_square(&self, motion: &[f64]) -> f64 {
        self.system.comm.sum(weighted_square(&self.mass_diagonal, motion))
    }

    /// Scales to unit mass, and returns the size that it had.
    fn normalise(&self, motion: &mut [f64]) -> f64 {
        let size = self.system.comm.sum(self.system.mass.square(motion)).max(0.0).sqrt();
        scale(motion, if size > 0.0 { size.recip() } else { 0.0 });
        size
    }

    /// Takes out the modes found and `others`, twice over. Returns how much of the last of those there was.
    fn deflate(&self, motion: &mut [f64], others: &[Vec<f64>]) -> f64 {
        let mut last = 0.0;
        for _ in 0..2 {
            let momentum = self.system.mass.times(motion);
            let mut remove = |vectors: &[Vec<f64>]| {
                let amounts = products(&self.system.comm, vectors, &momentum);
                add_combination(motion, -1.0, vectors, &amounts);
                amounts.last().copied().unwrap_or(0.0)
            };
            remove(&self.found.shapes);
            last += remove(others);
        }
        last
    }

    /// Adds to the modes found. Returns whether it settled, rather than running out of steps.
    fn run(&mut self, start: Vec<f64>, steps: usize) -> Result<bool> {
        let (mut basis, mut images) = (vec![start], Vec::new());
        let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
        loop {
            let step = basis.len();
            let mut image = self.system.mass.times(&basis[step - 1]);
            self.system.solve(self.blend, &mut image)?;
            let mut next = image.clone();
            diagonal.push(self.deflate(&mut next, &basis));
            beside.push(self.normalise(&mut next));
            images.push(image);
            // The mass cannot see motions that have none, so they grow unchecked.
            let spent = beside[step - 1] <= 1e-12 * diagonal[0].abs() || self.diagonal_square(&next) > 1e6;
            let last = spent || step == steps;
            if last || step % (1 + step / 20) == 0 {
                let matrix = DMatrix::from_fn(step, step, |i, j| match i.abs_diff(j) {
                    0 => diagonal[i],
                    1 => beside[i.min(j)],
                    _ => 0.0,
                });
                let failure = || Error::computation("the natural modes are not finite", "look for extreme properties");
                // The root decides for all, whatever their rounding.
                let verdict =
                    self.system.comm.is_root().then(|| eigen(&matrix).map(|pairs| self.judge(pairs, beside[step - 1])));
                let (wanted, settled) = self.system.comm.broadcast(0, verdict).ok_or_else(failure)?;
                if settled || last {
                    // Built from the images, the massless unknowns are in equilibrium.
                    wanted.iter().for_each(|amounts| self.keep(combination(&images, amounts, next.len())));
                    return Ok(settled);
                }
            }
            basis.push(next);
        }
    }

    /// The leading Ritz vectors that have converged and are wanted, and whether the run has no more to give.
    fn judge(&self, pairs: Vec<(f64, Vec<f64>)>, coupling: f64) -> (Vec<Vec<f64>>, bool) {
        let shift = self.blend.mass;
        let mut values: Vec<f64> = self.found.omegas.iter().map(|omega| (omega * omega + shift).recip()).collect();
        let (largest, mut wanted) = (pairs[0].0, Vec::new());
        for (value, amounts) in pairs {
            let residual = (coupling * amounts[amounts.len() - 1]).abs();
            values.sort_by(|a, b| b.total_cmp(a));
            // Rigid modes differ from each other by round-off that is not small beside the shift.
            let margin =
                |&last: &f64| if last * shift > 0.5 { 0.5 * last } else { (1.0 - 4.0 * SAME_FREQUENCY) * last };
            let cut = values.get(self.count - 1).map_or(0.0, margin);
            if value <= RANGE * largest || (value + residual < cut && residual < 1e-3 * value) {
                return (wanted, true);
            }
            if residual > CONVERGED * value {
                return (wanted, false);
            }
            values.push(value);
            wanted.push(amounts);
        }
        (wanted, true)
    }

    fn keep(&mut self, mut shape: Vec<f64>) {
        self.deflate(&mut shape, &[]);
        self.normalise(&mut shape);
        let square = self.system.comm.sum(self.system.stiffness.square(&shape));
        self.found.omegas.push(if square > self.system.energy_noise(&shape) { square.sqrt() } else { 0.0 });
        self.found.shapes.push(shape);
    }
}
