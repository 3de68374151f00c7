//! Moves the mesh with the interface, as an elastic body whose small cells are stiff.
//!
//! The displacement is a fixed linear map of the interface's, so the mesh comes back when the structure does, and
//! most steps only combine earlier solutions.

mod aggregation;
mod basis;
mod elasticity;
mod matrix;
mod multigrid;
mod solver;
mod volumes;

use aerolace_common::checkpoint::Archive;
use aerolace_common::{Point, Result};

pub use volumes::first_inverted_cell;

use crate::checkpoint::Numbering;
use crate::constraint::{Constraints, Sliding};
use crate::halo::Halo;
use crate::part::Part;
use basis::Basis;
use solver::Solver;

pub struct MeshMotion<const D: usize> {
    halo: Halo,
    driven: Vec<Driven<D>>,
    solver: Solver<D>,
    basis: Basis,
    /// Each driven vertex's displacement over its height.
    interface: Vec<[f64; D]>,
}

struct Driven<const D: usize> {
    vertex: usize,
    /// How far it can move alone before it flattens a cell.
    height: f64,
    sliding: Option<Sliding<D>>,
}

impl<const D: usize> Driven<D> {
    fn allowed(&self, displacement: &Point) -> [f64; D] {
        let displacement = std::array::from_fn(|axis| displacement[axis]);
        self.sliding.map_or(displacement, |sliding| sliding.project(displacement))
    }
}

impl<const D: usize> MeshMotion<D> {
    /// Collective.
    pub fn new(part: &Part, halo: &Halo, constraints: &Constraints<D>) -> Result<Self> {
        let heights = volumes::heights(part);
        let driven = |&vertex: &u32| {
            let sliding = constraints.sliding.binary_search_by_key(&vertex, |sliding| sliding.vertex).ok();
            let vertex = vertex as usize;
            Driven { vertex, height: heights[vertex], sliding: sliding.map(|index| constraints.sliding[index]) }
        };
        Ok(Self {
            halo: halo.clone(),
            driven: constraints.driven.iter().map(driven).collect(),
            solver: Solver::new(part, constraints),
            basis: Basis::new(D * constraints.driven.len(), D * part.owned),
            interface: vec![[0.0; D]; constraints.driven.len()],
        })
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive, numbering: &Numbering) {
        self.basis.persist(archive, &numbering.interface, &numbering.vertices, D);
    }

    /// Collective. `driven` has a displacement for each of [`Constraints::driven`]; `displacement` gets one for
    /// each local vertex. Both are from the reference shape.
    pub fn solve(&mut self, driven: &[Point], displacement: &mut [[f64; D]]) -> Result<()> {
        assert_eq!(driven.len(), self.driven.len());
        for ((scaled, vertex), given) in self.interface.iter_mut().zip(&self.driven).zip(driven) {
            *scaled = vertex.allowed(given).map(|component| component / vertex.height);
        }
        if self.basis.project(self.halo.comm(), self.interface.as_flattened_mut())? {
            displacement.fill([0.0; D]);
            for (scaled, driven) in self.interface.iter().zip(&self.driven) {
                displacement[driven.vertex] = scaled.map(|component| component * driven.height);
            }
            self.solver.solve(&mut self.halo, displacement)?;
            self.basis.extend(self.interface.as_flattened(), displacement.as_flattened());
        }
        self.basis.combine(displacement.as_flattened_mut());
        for (vertex, given) in self.driven.iter().zip(driven) {
            displacement[vertex.vertex] = vertex.allowed(given);
        }
        self.halo.update(displacement);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
