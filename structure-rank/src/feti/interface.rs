//! The operators of the dual problem.
//!
//! The multipliers λ are held as the forces Bᵀλ that they put on each subdomain, and a jump Bw as each
//! subdomain's departure B_DᵀBw from the weighted mean. Products between the two are unchanged, any number of
//! subdomains may meet at a node, and the only message is a sum over those that do.

use aerolace_common::comm::Comm;
use nalgebra::DMatrix;

use super::coarse::{Coarse, own_unknowns};
use super::subdomain::Subdomain;
use super::{Layout, Sharing};
use crate::linear::{Failure, weighted_square};

pub(super) struct Interface {
    sharing: Sharing,
    subdomains: Vec<Subdomain>,
    coarse: Coarse,
    /// On this rank's primal unknowns.
    coarse_vector: Vec<f64>,
    /// Each copy's share of the assembled diagonal: the stiffness scaling.
    weights: Vec<f64>,
    /// Weights that make the squares of assembled forces into energies.
    compliances: Vec<f64>,
    work: Vec<f64>,
}

impl Interface {
    /// Takes this rank's part of the diagonal and the assembled one, on the interface. All ranks fail together.
    pub fn new(
        comm: &Comm,
        layout: &Layout,
        complements: Vec<DMatrix<f64>>,
        [own, assembled]: [&[f64]; 2],
    ) -> Result<Self, Failure> {
        let (primals, boundaries) = own_unknowns(comm.rank(), layout, assembled);
        let mut entries = Vec::new();
        let split = |(boundary, complement)| Subdomain::split(boundary, &complement, assembled, &mut entries);
        let subdomains: Option<Vec<_>> = boundaries.iter().zip(complements).map(split).collect();
        if comm.any(subdomains.is_none()) {
            return Err(Failure::Singular(None));
        }
        let weights: Vec<f64> = own.iter().zip(assembled).map(|(own, total)| own / total).collect();
        Ok(Self {
            sharing: Sharing::new(comm, layout),
            subdomains: subdomains.into_iter().flatten().flatten().collect(),
            coarse: Coarse::new(comm, &primals, entries)?,
            coarse_vector: vec![0.0; primals.len()],
            compliances: weights.iter().zip(assembled).map(|(weight, total)| weight / total).collect(),
            work: vec![0.0; weights.len()],
            weights,
        })
    }

    /// Shares out a load in proportion to stiffness.
    pub fn distribute(&mut self, force: &mut [f64]) {
        self.sharing.sum(force);
        force.iter_mut().zip(&self.weights).for_each(|(force, weight)| *force *= weight);
    }

    pub fn average(&mut self, motion: &mut [f64]) {
        motion.iter_mut().zip(&self.weights).for_each(|(motion, weight)| *motion *= weight);
        self.sharing.sum(motion);
    }

    /// The motion of the subdomains when joined at their primal unknowns alone.
    pub fn deflect(&mut self, motion: &mut [f64], force: &[f64]) {
        self.coarse_vector.fill(0.0);
        self.subdomains.iter_mut().for_each(|subdomain| subdomain.deflect(&mut self.coarse_vector, force));
        self.coarse.solve(&mut self.coarse_vector);
        self.subdomains.iter_mut().for_each(|subdomain| subdomain.release(motion, &self.coarse_vector));
    }

    /// F: the jump that `force` opens.
    pub fn open(&mut self, jump: &mut [f64], force: &[f64]) {
        self.deflect(jump, force);
        self.subdomains.iter().for_each(|subdomain| subdomain.remove_primal(jump));
        let mut mean = std::mem::take(&mut self.work);
        mean.copy_from_slice(jump);
        self.average(&mut mean);
        jump.iter_mut().zip(&mean).for_each(|(jump, mean)| *jump -= mean);
        self.work = mean;
    }

    /// The Dirichlet preconditioner: the forces that would close `jump`. The sum that it takes is the residual
    /// of the assembled system for the averaged motion, so it returns this rank's share of that squared.
    pub fn close(&mut self, force: &mut [f64], jump: &[f64]) -> f64 {
        self.subdomains.iter_mut().for_each(|subdomain| subdomain.react(force, jump));
        self.work.copy_from_slice(force);
        self.sharing.sum(&mut self.work);
        for index in 0..force.len() {
            force[index] -= self.weights[index] * self.work[index];
        }
        self.subdomains.iter().for_each(|subdomain| subdomain.remove_primal(force));
        weighted_square(&self.compliances, &self.work)
    }
}
