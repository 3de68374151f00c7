//! The VTU series of both fields.

use std::path::Path;

use aerolace_common::checkpoint::Archive;
use aerolace_common::output::{Piece, Series};
use aerolace_common::{Point, Result};
use aerolace_coupler::Nodal;
use aerolace_structure_rank::StructureRank;

use crate::simulation::Simulation;

pub struct FieldFiles {
    fluid: Option<Series>,
    structure: Option<Series>,
}

impl FieldFiles {
    pub fn new(simulation: &Simulation, folder: &Path) -> Self {
        let groups = &simulation.groups;
        Self {
            fluid: groups.fluid.as_ref().map(|comm| Series::new(comm, folder, "fluid")),
            structure: groups.structure.as_ref().map(|comm| Series::new(comm, folder, "structure")),
        }
    }

    pub fn persist(&mut self, archive: &mut Archive) {
        self.fluid.iter_mut().chain(&mut self.structure).for_each(|series| series.persist(archive));
    }

    pub fn drop_later_frames(&self) -> Result<()> {
        self.fluid.iter().chain(&self.structure).try_for_each(Series::drop_later_frames)
    }

    /// Each field has its own clock, since some schemes keep them half a step apart.
    pub fn write(&mut self, simulation: &mut Simulation, fluid_time: f64, structure_time: f64) -> Result<()> {
        if let (Some(series), Some(fluid)) = (&mut self.fluid, &mut simulation.fluid) {
            series.write(fluid_time, &fluid.snapshot().piece())?;
        }
        simulation
            .structure
            .as_ref()
            .map_or(Ok(()), |structure| self.write_structure(structure, structure_time, &structure.motion()))
    }

    /// The points stay at rest, for ParaView's Warp By Vector to magnify the displacement.
    pub fn write_structure(&mut self, structure: &StructureRank, time: f64, motion: &[Nodal]) -> Result<()> {
        let (points, cells) = structure.mesh();
        let [displacement, rotation]: [Vec<Point>; 2] =
            [0, 3].map(|first| motion.iter().map(|nodal| [0, 1, 2].map(|k| nodal[first + k])).collect());
        let piece = Piece::new(&points, &cells).vector("displacement", &displacement).vector("rotation", &rotation);
        self.structure.as_mut().map_or(Ok(()), |series| series.write(time, &piece))
    }
}
