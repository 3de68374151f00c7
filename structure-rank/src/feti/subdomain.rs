//! A subdomain as the interface sees it.

use std::ops::Range;

use nalgebra::DMatrix;

use super::{Boundary, Primal};
use crate::linear::{Packed, add, dot, inverse};

/// Dense operators on one subdomain's interface, so that an iteration never visits the interior.
pub(super) struct Subdomain {
    /// Its place in this rank's interface vectors.
    range: Range<usize>,
    primals: Vec<Primal>,
    /// S, the Schur complement.
    stiffness: Packed,
    /// The inverse of S with the primal unknowns held.
    flexibility: Packed,
    /// Φ: for each primal unknown, the shape of least energy in which it alone is 1.
    shapes: DMatrix<f64>,
}

impl Subdomain {
    /// Also gives ΦᵀSΦ, its part of the coarse matrix. `diagonal` is that of the assembled matrix.
    pub fn new(boundary: &Boundary, stiffness: DMatrix<f64>, diagonal: &[f64]) -> Option<(Self, DMatrix<f64>)> {
        let Boundary { range, primals } = boundary.clone();
        // Springs on the primal unknowns make S invertible, and change nothing once those are prescribed.
        let mut sprung = stiffness.clone();
        let mut means = DMatrix::zeros(range.len(), primals.len());
        for (index, Primal { members, .. }) in primals.iter().enumerate() {
            let weight = 1.0 / members.len() as f64;
            let spring = members.iter().map(|&member| diagonal[range.start + member]).sum::<f64>() * weight.powi(3);
            for &member in members {
                means[(member, index)] = weight;
                members.iter().for_each(|&other| sprung[(member, other)] += spring);
            }
        }
        let free = inverse(&sprung)?;
        let responses = &free * &means;
        let shapes = &responses * inverse(&(means.transpose() * &responses))?;
        let flexibility = Packed::new(&(free - &shapes * responses.transpose()));
        let coarse = shapes.transpose() * (&stiffness * &shapes);
        Some((Self { range, primals, stiffness: Packed::new(&stiffness), flexibility, shapes }, coarse))
    }

    pub fn react(&self, force: &mut [f64], motion: &[f64]) {
        self.stiffness.apply(&mut force[self.range.clone()], &motion[self.range.clone()]);
    }

    /// The motion with the primal unknowns held, and the load that they then bear.
    pub fn deflect(&self, motion: &mut [f64], coarse_load: &mut [f64], force: &[f64]) {
        let force = &force[self.range.clone()];
        self.flexibility.apply(&mut motion[self.range.clone()], force);
        self.primal_shapes().for_each(|(number, shape)| coarse_load[number] += dot(shape, force));
    }

    pub fn add_coarse(&self, motion: &mut [f64], coarse: &[f64]) {
        self.primal_shapes().for_each(|(number, shape)| add(&mut motion[self.range.clone()], coarse[number], shape));
    }

    /// Takes out the primal unknowns: their jumps are only round-off, and forces on them have no effect.
    pub fn remove_primal(&self, vector: &mut [f64]) {
        let own = &mut vector[self.range.clone()];
        for Primal { members, .. } in &self.primals {
            let mean = members.iter().map(|&member| own[member]).sum::<f64>() / members.len() as f64;
            members.iter().for_each(|&member| own[member] -= mean);
        }
    }

    fn primal_shapes(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.primals.iter().map(|primal| primal.number).zip(self.shapes.as_slice().chunks(self.range.len()))
    }
}
