//! Conjugate gradients on the multipliers, with search directions kept from one solve to the next.

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;

use super::interface::Interface;
use crate::linear::{add, add_combination, combination, dot, products, scale};

/// The first directions found are kept as they are: they hold the slowest parts of the spectrum. Each iteration
/// reads them all, so a large interface keeps fewer, aiming at this many values.
const FIRST_VALUES: f64 = 1.5e6;
const FIRST_DIRECTIONS: [usize; 2] = [150, 500];
/// On a larger interface, reading them costs more than it saves, unless a solve takes this many iterations.
const SMALL_INTERFACE: f64 = 3500.0;
const SLOW_SOLVE: usize = 40;
/// After those, each solve leaves only its total correction, which follows the motion in time.
const LATER_SOLUTIONS: usize = 60;
/// A correction with less than this share of new energy would be kept with too little accuracy.
const NEW: f64 = 1e-4;
const MOST_ITERATIONS: usize = 500;

/// Forces p with pᵀFp = 1, conjugate to each other, and the jumps Fp.
#[derive(Default)]
struct Basis {
    forces: Vec<Vec<f64>>,
    jumps: Vec<Vec<f64>>,
}

/// Between solves, the two bases are conjugate to each other too.
pub(super) struct Directions {
    /// How many `first` may keep.
    room: usize,
    is_small: bool,
    /// Every iteration stays conjugate to these.
    first: Basis,
    /// These only give a solve its start, so they are read once.
    later: Basis,
}

impl Directions {
    /// `size` is that of this rank's interface vectors.
    pub fn new(comm: &Comm, size: usize) -> Self {
        let size = comm.sum(size as f64);
        let room = ((FIRST_VALUES / size) as usize).clamp(FIRST_DIRECTIONS[0], FIRST_DIRECTIONS[1]);
        Self { room, is_small: size <= SMALL_INTERFACE, first: Basis::default(), later: Basis::default() }
    }

    pub fn persist(&mut self, archive: &mut Archive, copies: &[u64]) {
        let name = "structure.feti.first_directions";
        let first = if archive.has(name) { archive.count(name, self.first.forces.len()) } else { self.room };
        let Basis { forces, jumps } = &mut self.first;
        forces.append(&mut self.later.forces);
        jumps.append(&mut self.later.jumps);
        let count = archive.count("structure.feti.directions", forces.len());
        [&mut *forces, &mut *jumps].into_iter().for_each(|kept| kept.resize(count, vec![0.0; copies.len()]));
        for (index, (force, jump)) in forces.iter_mut().zip(jumps).enumerate() {
            let pairs = force.iter_mut().zip(jump).flat_map(|(force, jump)| [force, jump]);
            archive.rows(&format!("structure.feti.direction.{index}"), copies, 2, pairs);
        }
        self.later = self.first.split_off(first);
    }

    pub fn forget(&mut self) {
        (self.first, self.later) = Default::default();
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
        let (known, size) = (self.first.forces.len(), jump.len());
        let mut amounts = self.first.close(comm, &mut jump);
        let start = self.later.close(comm, &mut jump);
        let (first, mut setbacks) = (&mut self.first, 0);
        while first.forces.len() - known < MOST_ITERATIONS && setbacks < 3 {
            let mut force = vec![0.0; size];
            let mut sums = [interface.close(&mut force, &jump), dot(&force, &jump)];
            comm.sum_each(&mut sums);
            let [residual, expected_work] = sums;
            if residual.is_nan() || residual <= target {
                break;
            }
            let overlaps = products(comm, &first.jumps, &force);
            add_combination(&mut force, -1.0, &first.forces, &overlaps);
            let mut opened = vec![0.0; size];
            interface.open(&mut opened, &force);
            let mut sums = [dot(&force, &opened), dot(&force, &jump)];
            comm.sum_each(&mut sums);
            let [energy, work] = sums;
            // The two works are equal unless round-off has left some of the jump along the kept directions.
            if !(energy > 0.0 && (work - expected_work).abs() < 0.01 * expected_work) {
                add(&mut amounts, 1.0, &first.close(comm, &mut jump));
                setbacks += 1;
                continue;
            }
            add(&mut jump, -work / energy, &opened);
            amounts.push(work / energy.sqrt());
            first.push([force, opened], energy);
        }
        let iterations = first.forces.len() - known + setbacks;
        let mut multipliers = combination(&first.forces, &amounts, size);
        add_combination(&mut multipliers, 1.0, &self.later.forces, &start);
        let found = first.split_off(if self.is_small || iterations >= SLOW_SOLVE { self.room } else { known });
        let kept = first.forces.len();
        if kept > known {
            self.later = Basis::default();
        }
        if !found.forces.is_empty() {
            self.remember(comm, found.sum(&amounts[kept..], size), &start);
        }
        (multipliers, iterations)
    }

    /// Keeps what is new in a solve's correction. With no room for it, keeps that solve's whole solution alone.
    fn remember(&mut self, comm: &Comm, [mut force, mut jump]: [Vec<f64>; 2], start: &[f64]) {
        let is_full = self.later.forces.len() >= LATER_SOLUTIONS;
        let (factor, amounts) =
            if is_full { (1.0, start.to_vec()) } else { (-1.0, products(comm, &self.later.jumps, &force)) };
        add_combination(&mut force, factor, &self.later.forces, &amounts);
        add_combination(&mut jump, factor, &self.later.jumps, &amounts);
        if is_full {
            self.later = Basis::default();
        }
        let energy = comm.sum(dot(&force, &jump));
        if energy > if is_full { 0.0 } else { NEW * dot(&amounts, &amounts) } {
            self.later.push([force, jump], energy);
        }
    }
}

impl Basis {
    /// Closes as much of `jump` as it can, and returns the amounts of its forces that do so.
    fn close(&self, comm: &Comm, jump: &mut [f64]) -> Vec<f64> {
        let amounts = products(comm, &self.forces, jump);
        add_combination(jump, -1.0, &self.jumps, &amounts);
        amounts
    }

    fn sum(&self, amounts: &[f64], size: usize) -> [Vec<f64>; 2] {
        [&self.forces, &self.jumps].map(|vectors| combination(vectors, amounts, size))
    }

    fn split_off(&mut self, kept: usize) -> Self {
        let kept = kept.min(self.forces.len());
        Self { forces: self.forces.split_off(kept), jumps: self.jumps.split_off(kept) }
    }

    fn push(&mut self, [mut force, mut jump]: [Vec<f64>; 2], energy: f64) {
        scale(&mut force, energy.sqrt().recip());
        scale(&mut jump, energy.sqrt().recip());
        self.forces.push(force);
        self.jumps.push(jump);
    }
}
