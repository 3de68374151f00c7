//! Newton steps on G(W) = inertia·W − source + R(W) = 0, with Jacobian products by finite differences.

use aerolace_common::comm::Comm;

use super::gmres::Gmres;
use super::ilu::Ilu;
use super::jacobian::{self, join};
use crate::discretisation::Discretisation;
use crate::euler::Conserved;
use crate::simd::{InstructionSet, Record};

/// A vertex's values, padded to fill a register.
type Wide = [f32; 8];

const MOST_PRODUCTS: usize = 40;
/// The largest change of any variable in a finite difference: about the root of the precision.
const PROBE: f64 = 1e-7;
/// No vertex's density or pressure changes by more than this fraction in one Newton step.
const LARGEST_CHANGE: f64 = 0.3;

/// A scaled defect that is all round-off. At a low Mach number, pressures differ in their last digits alone.
pub(super) fn round_off<const D: usize>(flow: &Discretisation<D>) -> f64 {
    2e-15 / flow.slowing.unwrap_or(1.0)
}

/// One entry for each owned vertex in every list.
pub(super) struct Newton<const D: usize, const N: usize> {
    /// Conserved variables per unit volume.
    pub unknowns: Vec<[f64; N]>,
    pub inertias: Vec<f64>,
    pub sources: Vec<[f64; N]>,
    /// From [`Discretisation::wave_rates`].
    pub rates: Vec<f64>,
    /// 1/(rate + inertia), which makes each row of G a change of state, so that small cells count like large ones.
    pub scales: Vec<f64>,
    /// Of each equation. At a low Mach number they make momentum count like mass.
    weights: [f64; N],
    residuals: Vec<[f64; N]>,
    vertices_everywhere: f64,
    matrix: Ilu<N, 1>,
    gmres: Gmres<1>,
    correction: Vec<[f32; N]>,
    direction: Vec<Wide>,
}

impl<const D: usize, const N: usize> Newton<D, N> {
    /// Starts from the flow's states, as a steady problem.
    pub fn new(flow: &Discretisation<D>) -> Self {
        let owned = flow.dual.owned;
        let mut newton = Self {
            unknowns: vec![[0.0; N]; owned],
            inertias: vec![0.0; owned],
            sources: vec![[0.0; N]; owned],
            rates: vec![0.0; owned],
            scales: vec![0.0; owned],
            weights: join(1.0, 1.0, &[flow.pace().recip(); D]),
            residuals: vec![[0.0; N]; owned],
            vertices_everywhere: flow.halo.comm().sum(owned as f64),
            // In 3D, fill costs more than the products that it saves.
            matrix: Ilu::new(&flow.dual.stencil, if D == 2 { 2 } else { 0 }),
            gmres: Gmres::new(flow.set, N * owned, MOST_PRODUCTS),
            correction: vec![[0.0; N]; owned],
            direction: vec![Wide::default(); owned],
        };
        newton.take_states(flow);
        newton.rescale(flow);
        newton
    }

    pub fn take_states(&mut self, flow: &Discretisation<D>) {
        for (vertex, unknown) in self.unknowns.iter_mut().enumerate() {
            let Conserved { mass, energy, momentum } = flow.gas.content(&flow.state(vertex), 1.0);
            *unknown = join(mass, energy, &momentum);
        }
    }

    /// Call when the inertias have changed, and then [`Newton::factorise`].
    pub fn rescale(&mut self, flow: &Discretisation<D>) {
        flow.wave_rates(flow.pace(), &mut self.rates);
        (0..self.scales.len())
            .for_each(|vertex| self.scales[vertex] = 1.0 / (self.rates[vertex] + self.inertias[vertex]));
    }

    /// Sets the flow's states to the unknowns and returns the root mean square of the scaled G.
    pub fn defect(&mut self, flow: &mut Discretisation<D>) -> f64 {
        for (vertex, unknown) in self.unknowns.iter().enumerate() {
            flow.states[vertex] = primitive(flow, unknown);
        }
        flow.evaluate();
        let mut squares = 0.0;
        for vertex in 0..self.unknowns.len() {
            self.residuals[vertex].copy_from_slice(&flow.residuals[vertex].0[..N]);
            squares += self.defect_at(vertex).iter().map(|defect| defect * defect).sum::<f64>();
        }
        (flow.halo.comm().sum(squares) / self.vertices_everywhere).sqrt()
    }

    fn defect_at(&self, vertex: usize) -> [f64; N] {
        let (unknown, source, residual) = (&self.unknowns[vertex], &self.sources[vertex], &self.residuals[vertex]);
        let (scale, inertia) = (self.scales[vertex], self.inertias[vertex]);
        std::array::from_fn(|k| self.weights[k] * scale * (inertia * unknown[k] - source[k] + residual[k]))
    }

    /// The defect of the pseudo-time step from `start` to the unknowns, given the latest [`Newton::defect`].
    pub fn pseudo_time_defect(&self, comm: &Comm, start: &[[f64; N]], cfl: f64) -> f64 {
        let square = |(vertex, start): (usize, &[f64; N])| {
            let (defect, shift) = (self.defect_at(vertex), self.scales[vertex] * self.rates[vertex] / cfl);
            (0..N)
                .map(|k| (defect[k] + self.weights[k] * shift * (self.unknowns[vertex][k] - start[k])).powi(2))
                .sum::<f64>()
        };
        (comm.sum(start.iter().enumerate().map(square).sum()) / self.vertices_everywhere).sqrt()
    }

    /// Builds the preconditioner at the latest [`Newton::defect`], with a pseudo-time step at this CFL number.
    pub fn factorise(&mut self, flow: &Discretisation<D>, cfl: f64) {
        jacobian::assemble(
            flow,
            |vertex| [self.inertias[vertex] + self.rates[vertex] / cfl],
            &self.scales,
            &mut self.matrix,
        );
        self.matrix.factorise(flow.set);
    }

    /// Corrects the unknowns from the latest `defect`. The flow's states are stale until the next one.
    /// Returns the smallest fraction of its correction that any vertex took.
    pub fn step(&mut self, flow: &mut Discretisation<D>, defect: f64, cfl: f64, tolerance: f64) -> f64 {
        let comm = flow.halo.comm().clone();
        let norm = defect * self.vertices_everywhere.sqrt();
        for vertex in 0..self.correction.len() {
            self.correction[vertex] = self.defect_at(vertex).map(|defect| (-defect / norm) as f32);
        }
        let Self { unknowns, inertias, rates, scales, weights, residuals, matrix, direction, .. } = self;
        self.gmres.solve(&comm, self.correction.as_flattened_mut(), tolerance, |input, output| {
            matrix.solve(flow.set, input, direction);
            let probe = PROBE / comm.max(largest::<N>(flow.set, direction).into());
            for (vertex, (unknown, direction)) in unknowns.iter().zip(&*direction).enumerate() {
                flow.states[vertex] =
                    primitive::<D, N>(flow, &std::array::from_fn(|k| unknown[k] + probe * f64::from(direction[k])));
            }
            flow.evaluate();
            let (per_probe, per_cfl) = (1.0 / probe, 1.0 / cfl);
            for (vertex, output) in output.as_chunks_mut::<N>().0.iter_mut().enumerate() {
                let (shift, scale) = (inertias[vertex] + rates[vertex] * per_cfl, scales[vertex]);
                let (probed, residual, direction) = (&flow.residuals[vertex].0, &residuals[vertex], &direction[vertex]);
                for k in 0..N {
                    output[k] = (weights[k]
                        * scale
                        * (shift * f64::from(direction[k]) + (probed[k] - residual[k]) * per_probe))
                        as f32;
                }
            }
        });
        self.matrix.solve(flow.set, self.correction.as_flattened(), &mut self.direction);
        flow.newton_steps += 1;

        let mut damping = 1.0_f64;
        for (unknown, correction) in self.unknowns.iter_mut().zip(&self.direction) {
            damping = damping.min(change_gently(unknown, std::array::from_fn(|k| norm * f64::from(correction[k]))));
        }
        for sliding in &flow.dual.patches.constraints.sliding {
            let momentum = self.unknowns[sliding.vertex as usize].last_chunk_mut().expect("N is D + 2");
            *momentum = sliding.project(*momentum);
        }
        comm.min(damping)
    }
}

/// Applies as much of `change` as keeps density and pressure near their values, and returns that fraction.
#[inline(always)]
pub(super) fn change_gently<const N: usize>(unknown: &mut [f64; N], change: [f64; N]) -> f64 {
    // ρp/(γ − 1), which needs no division.
    let product = |w: &[f64; N]| w[0] * w[1] - 0.5 * w[2..].iter().map(|momentum| momentum * momentum).sum::<f64>();
    let mut fraction = 1.0;
    while fraction > 1e-6 {
        let changed: [f64; N] = std::array::from_fn(|k| unknown[k] + fraction * change[k]);
        let pairs = [(unknown[0], changed[0]), (product(unknown) * changed[0], product(&changed) * unknown[0])];
        if pairs.iter().all(|(before, after)| (after - before).abs() <= LARGEST_CHANGE * before) {
            *unknown = changed;
            return fraction;
        }
        fraction *= 0.5;
    }
    0.0
}

#[inline(always)]
fn primitive<const D: usize, const N: usize>(flow: &Discretisation<D>, unknown: &[f64; N]) -> Record {
    let momentum: [f64; D] = *unknown.last_chunk().expect("N is D + 2");
    flow.gas.state(&Conserved { mass: unknown[0], energy: unknown[1], momentum }, 1.0).into()
}

/// Compares bit patterns, which are ordered like the magnitudes, because that vectorises.
fn largest<const N: usize>(set: InstructionSet, rows: &[Wide]) -> f32 {
    let mut largest = [0; 8];
    set.compile(
        #[inline(always)]
        || {
            for row in rows {
                for k in 0..8 {
                    largest[k] = largest[k].max(row[k].abs().to_bits());
                }
            }
        },
    );
    f32::from_bits(largest.into_iter().take(N).fold(0, u32::max))
}
