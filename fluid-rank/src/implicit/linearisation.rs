//! What a lagged preconditioner was built from. A checkpoint holds this, since the factors depend on the ranks.

use aerolace_common::checkpoint::Archive;

use super::newton::Newton;
use crate::checkpoint::Numbering;
use crate::discretisation::Discretisation;
use crate::dual::FaceBatch;
use crate::simd::Record;

pub(super) struct Linearisation<const D: usize> {
    states: Vec<Record>,
    faces: Vec<FaceBatch<D>>,
    wall_velocities: Vec<[f64; D]>,
    inertias: Vec<f64>,
    cfl: f64,
}

impl<const D: usize> Linearisation<D> {
    pub fn new(flow: &Discretisation<D>) -> Self {
        Self {
            states: flow.states.clone(),
            faces: flow.faces.clone(),
            wall_velocities: flow.wall_velocities.clone(),
            inertias: vec![0.0; flow.dual.owned],
            cfl: f64::INFINITY,
        }
    }

    /// [`Newton::factorise`], remembered.
    pub fn factorise<const N: usize>(&mut self, newton: &mut Newton<D, N>, flow: &Discretisation<D>, cfl: f64) {
        self.states.clone_from(&flow.states);
        self.faces.clone_from(&flow.faces);
        self.wall_velocities.clone_from(&flow.wall_velocities);
        self.inertias.clone_from(&newton.inertias);
        self.cfl = cfl;
        newton.factorise(flow, cfl);
    }

    /// Collective. Restoring factorises again, with the rates and scales that `newton` has.
    pub fn persist<const N: usize>(
        &mut self,
        archive: &mut Archive,
        numbering: &Numbering,
        newton: &mut Newton<D, N>,
        flow: &mut Discretisation<D>,
    ) {
        numbering.records(archive, "fluid.jacobian.states", N, &mut self.states);
        numbering.on_faces(archive, "fluid.jacobian.faces", D + 1, &mut self.faces, |faces, k, lane| {
            if k < D { &mut faces.normal[k][lane] } else { &mut faces.sweep[lane] }
        });
        archive.rows("fluid.jacobian.wall_velocities", &numbering.walls, D, self.wall_velocities.as_flattened_mut());
        archive.rows("fluid.jacobian.inertias", &numbering.vertices, 1, &mut self.inertias);
        archive.numbers("fluid.jacobian.cfl", [&mut self.cfl]);
        if archive.is_restoring() {
            flow.halo.update(&mut self.states);
            newton.inertias.clone_from(&self.inertias);
            self.swap(flow);
            newton.factorise(flow, self.cfl);
            self.swap(flow);
        }
    }

    fn swap(&mut self, flow: &mut Discretisation<D>) {
        std::mem::swap(&mut self.states, &mut flow.states);
        std::mem::swap(&mut self.faces, &mut flow.faces);
        std::mem::swap(&mut self.wall_velocities, &mut flow.wall_velocities);
    }
}
