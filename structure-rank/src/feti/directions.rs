//! Conjugate gradients on the multipliers, with search directions kept from one solve to the next.

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;

use super::interface::Interface;
use crate::linear::{add, add_combination, combination, dot, products, scale};

/// The first directions found are kept as they are: they hold the slowest parts of the spectrum. Each iteration
/// reads them all, so a large interface keeps fewer, aiming at this many values.
const FIRST_VALUES: f64 = 1.5e6;
const FIRST_DIRECTIONS: [usize; 2] = [150, 500];
/// After those, each solve leaves only its total correction, which follows the motion in time.
const LATER_SOLUTIONS: usize = 60;
const MOST_ITERATIONS: usize = 500;

/// Forces p with pᵀFp = 1, conjugate to each other, and the jumps Fp.
pub(super) struct Directions {
    /// How many are kept as they are.
    first: usize,
    forces: Vec<Vec<f64>>,
    jumps: Vec<Vec<f64>>,
}

impl Directions {
    /// `size` is that of this rank's interface vectors.
    pub fn new(comm: &Comm, size: usize) -> Self {
        let first = ((FIRST_VALUES / comm.sum(size as f64)) as usize).clamp(FIRST_DIRECTIONS[0], FIRST_DIRECTIONS[1]);
        Self { first, forces: Vec::new(), jumps: Vec::new() }
    }

    pub fn persist(&mut self, archive: &mut Archive, copies: &[u64]) {
        let count = archive.count("structure.feti.directions", self.forces.len());
        [&mut self.forces, &mut self.jumps].into_iter().for_each(|kept| kept.resize(count, vec![0.0; copies.len()]));
        for (index, (force, jump)) in self.forces.iter_mut().zip(&mut self.jumps).enumerate() {
            let pairs = force.iter_mut().zip(jump).flat_map(|(force, jump)| [force, jump]);
            archive.rows(&format!("structure.feti.direction.{index}"), copies, 2, pairs);
        }
    }

    pub fn forget(&mut self) {
        self.forces.clear();
        self.jumps.clear();
    }

    /// Finds the multipliers that close `jump`, until the squared residual of the assembled system is `target`
    /// or only round-off is left. Also returns the iterations taken.
    pub fn solve(
        &mut self,
        comm: &Comm,
        interface: &mut Interface,
        mut jump: Vec<f64>,
        target: f64,
    ) -> (Vec<f64>, usize) {
        let known = self.forces.len();
        let mut amounts = vec![0.0; known];
        self.project(comm, &mut jump, &mut amounts);
        let mut setbacks = 0;
        while self.forces.len() - known < MOST_ITERATIONS && setbacks < 3 {
            let mut force = vec![0.0; jump.len()];
            let mut sums = [interface.close(&mut force, &jump), dot(&force, &jump)];
            comm.sum_each(&mut sums);
            let [residual, expected_work] = sums;
            if residual.is_nan() || residual <= target {
                break;
            }
            let overlaps = products(comm, &self.jumps, &force);
            add_combination(&mut force, -1.0, &self.forces, &overlaps);
            let mut opened = vec![0.0; jump.len()];
            interface.open(&mut opened, &force);
            let mut sums = [dot(&force, &opened), dot(&force, &jump)];
            comm.sum_each(&mut sums);
            let [energy, work] = sums;
            // The two works are equal unless round-off has left some of the jump along the kept directions.
            if !(energy > 0.0 && (work - expected_work).abs() < 0.01 * expected_work) {
                self.project(comm, &mut jump, &mut amounts);
                setbacks += 1;
                continue;
            }
            add(&mut jump, -work / energy, &opened);
            amounts.push(work / energy.sqrt());
            self.push(force, opened, energy);
        }
        let iterations = self.forces.len() - known + setbacks;
        let multipliers = combination(&self.forces, &amounts, jump.len());
        let full = known >= self.first + LATER_SOLUTIONS && self.forces.len() > known;
        self.merge(if full { self.first } else { known.max(self.first) }, &amounts);
        (multipliers, iterations)
    }

    /// Closes as much of `jump` as the kept directions can.
    fn project(&self, comm: &Comm, jump: &mut [f64], amounts: &mut [f64]) {
        let more = products(comm, &self.forces, jump);
        add_combination(jump, -1.0, &self.jumps, &more);
        add(amounts, 1.0, &more);
    }

    /// Replaces the directions from `first` on by their sum in the latest solution.
    fn merge(&mut self, first: usize, amounts: &[f64]) {
        if first + 1 < amounts.len() {
            let (amounts, size) = (&amounts[first..], self.forces[0].len());
            let force = combination(&self.forces.split_off(first), amounts, size);
            let jump = combination(&self.jumps.split_off(first), amounts, size);
            if dot(amounts, amounts) > 0.0 {
                self.push(force, jump, dot(amounts, amounts));
            }
        }
    }

    fn push(&mut self, mut force: Vec<f64>, mut jump: Vec<f64>, energy: f64) {
        scale(&mut force, energy.sqrt().recip());
        scale(&mut jump, energy.sqrt().recip());
        self.forces.push(force);
        self.jumps.push(jump);
    }
}
