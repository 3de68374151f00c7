//! Moves the mesh with the interface, as an elastic body whose small cells are stiff.
//!
//! The displacement is a fixed linear map of the interface's, so the mesh comes back when the structure does, and
//! most steps only combine earlier solutions.

mod aggregation;
mod basis;
mod coarsening;
mod elasticity;
mod matrix;
mod multigrid;
mod operator;
mod rigid;
mod solver;
mod volumes;

use aerolace_common::checkpoint::Archive;
use aerolace_common::{Error, Point, Result};

pub use volumes::first_inverted_cell;

use crate::checkpoint::Numbering;
use crate::constraint::{Constraints, Sliding};
use crate::halo::Halo;
use crate::part::Part;
use basis::Basis;
use rigid::RigidMotion;
use solver::Solver;

/// The solver takes nearly as much memory as the flow. So ranks with more vertices than this drop it…
const LARGE_PART: f64 = 30_000.0;
/// …once this many motions in a row have not needed it.
const IDLE_MOTIONS: usize = 50;

pub struct MeshMotion<const D: usize> {
    halo: Halo,
    constraints: Constraints<D>,
    driven: Vec<Driven<D>>,
    /// Built when a shape is new.
    solver: Option<Solver<D>>,
    is_large: bool,
    idle: usize,
    /// Of the latest solution.
    iterations: usize,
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
    pub fn new(part: &Part, halo: &Halo, constraints: &Constraints<D>) -> Self {
        let heights = volumes::heights(part);
        let driven = |&vertex: &u32| {
            let sliding = constraints.sliding.binary_search_by_key(&vertex, |sliding| sliding.vertex).ok();
            let vertex = vertex as usize;
            Driven { vertex, height: heights[vertex], sliding: sliding.map(|index| constraints.sliding[index]) }
        };
        Self {
            halo: halo.clone(),
            driven: constraints.driven.iter().map(driven).collect(),
            constraints: constraints.clone(),
            solver: None,
            is_large: halo.comm().max(part.owned as f64) > LARGE_PART,
            idle: 0,
            iterations: 0,
            basis: Basis::new(D * constraints.driven.len(), D * part.owned),
            interface: vec![[0.0; D]; constraints.driven.len()],
        }
    }

    pub(crate) fn persist(&mut self, archive: &mut Archive, numbering: &Numbering) {
        self.basis.persist(archive, &numbering.interface, &numbering.vertices, D);
    }

    /// Collective. Adds these shapes of the interface to the basis.
    pub fn anticipate(&mut self, part: &Part, shapes: &[Vec<Point>]) -> Result<()> {
        shapes.iter().try_for_each(|shape| self.follow(part, shape, true).map(drop))?;
        self.solver.take_if(|_| self.is_large);
        Ok(())
    }

    /// Collective. The displacement of the whole mesh, or of the walls alone, for a shape that has been shrunk to the
    /// height of a cell; and the factor that it was shrunk by.
    pub fn follow(&mut self, part: &Part, shape: &[Point], is_whole: bool) -> Result<(Vec<[f64; D]>, f64)> {
        let size = self.halo.comm().max(shape.as_flattened().iter().fold(0.0, |size, x| x.abs().max(size)));
        let height = self.halo.comm().min(self.driven.iter().fold(f64::MAX, |least, own| own.height.min(least)));
        let scale = if size > 0.0 { size / height } else { 1.0 };
        let small: Vec<Point> = shape.iter().map(|point| point.map(|x| x / scale)).collect();
        let mut displacement = vec![[0.0; D]; part.points.len()];
        match is_whole {
            true => self.solve(part, &small, &mut displacement)?,
            false => self.move_walls(&small, &mut displacement),
        }
        Ok((displacement, scale))
    }

    /// Finds the coefficients of `driven`, with a new solution if it needs one.
    fn cover(&mut self, part: &Part, driven: &[Point], scratch: &mut [[f64; D]]) -> Result<()> {
        assert_eq!(driven.len(), self.driven.len());
        for ((scaled, vertex), given) in self.interface.iter_mut().zip(&self.driven).zip(driven) {
            *scaled = vertex.allowed(given).map(|component| component / vertex.height);
        }
        self.idle += 1;
        if self.basis.project(self.halo.comm(), self.interface.as_flattened_mut())? {
            scratch.fill([0.0; D]);
            for (scaled, driven) in self.interface.iter().zip(&self.driven) {
                scratch[driven.vertex] = scaled.map(|component| component * driven.height);
            }
            let solver = self.solver.get_or_insert_with(|| Solver::new(part, &self.halo, &self.constraints));
            (self.iterations, self.idle) = (solver.solve(scratch)?, 0);
            self.basis.extend(self.interface.as_flattened(), scratch.as_flattened());
        }
        self.solver.take_if(|_| self.is_large && self.idle > IDLE_MOTIONS);
        Ok(())
    }

    /// Collective. `driven` has a displacement for each of [`Constraints::driven`]; `displacement` gets one for
    /// each local vertex. Both are from the reference shape.
    pub fn solve(&mut self, part: &Part, driven: &[Point], displacement: &mut [[f64; D]]) -> Result<()> {
        self.cover(part, driven, displacement)?;
        self.basis.combine(displacement.as_flattened_mut());
        self.move_walls(driven, displacement);
        Ok(())
    }

    /// Collective. As [`MeshMotion::solve`], but the whole mesh first follows the interface as a rigid body.
    pub fn carry(&mut self, part: &Part, driven: &[Point], displacement: &mut [[f64; D]]) -> Result<()> {
        let moved = self.driven.iter().zip(driven).map(|(own, &given)| [part.points[own.vertex], given]);
        let rigid = RigidMotion::fit(self.halo.comm(), D, moved.clone());
        let rest = |[point, given]: [Point; 2]| std::array::from_fn(|axis| given[axis] - rigid.at(point)[axis]);
        self.solve(part, &moved.map(rest).collect::<Vec<_>>(), displacement)?;
        for (displacement, &point) in displacement.iter_mut().zip(&part.points) {
            displacement.iter_mut().zip(rigid.at(point)).for_each(|(own, rigid)| *own += rigid);
        }
        let leaves = |sliding: &Sliding<D>| {
            let own = displacement[sliding.vertex as usize];
            let size = own.iter().map(|x| x.abs()).sum::<f64>()
                + part.points[sliding.vertex as usize].iter().map(|x| 1e-6 * x.abs()).sum::<f64>();
            sliding.project(own).iter().zip(own).any(|(kept, own)| (kept - own).abs() > 1e-4 * size)
        };
        if self.halo.comm().any(self.constraints.sliding.iter().any(leaves)) {
            let problem = "a mesh that moves with the body would leave its symmetry plane";
            return Err(Error::computation(problem, "set `fluid.motion = \"ale\"`"));
        }
        Ok(())
    }

    /// Collective. Moves the driven vertices alone.
    pub fn move_walls(&mut self, driven: &[Point], displacement: &mut [[f64; D]]) {
        for (vertex, given) in self.driven.iter().zip(driven) {
            displacement[vertex.vertex] = vertex.allowed(given);
        }
        self.halo.update(displacement);
    }
}

#[cfg(test)]
mod tests;
