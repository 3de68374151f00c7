//! The flow at one instant, for output.

use aerolace_common::Point;
use aerolace_common::mesh::{Elements, Shape};
use aerolace_common::output::Piece;
use serde::{Deserialize, Serialize};

use crate::euler::{Gas, dot};
use crate::free_stream::FreeStream;
use crate::solver::Solver;

/// Values at the points of one rank's share of some elements, in the user's units and the present shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    pub points: Vec<Point>,
    pub elements: Elements,
    pub pressure: Vec<f64>,
    density: Vec<f64>,
    mach: Vec<f64>,
    velocity: Vec<Point>,
    displacement: Vec<Point>,
}

impl Snapshot {
    /// Several ranks hold an element. It goes to the owner of its first vertex.
    pub(crate) fn new<'a>(
        solver: &dyn Solver,
        free_stream: &FreeStream,
        elements: impl Iterator<Item = (Shape, &'a [u32])>,
    ) -> Self {
        let (part, gas) = (solver.part(), Gas { gamma: free_stream.gamma });
        let mut snapshot = Self {
            elements: elements.filter(|(_, vertices)| (vertices[0] as usize) < part.owned).collect(),
            ..Self::default()
        };
        for vertex in compact(&mut snapshot.elements) {
            let (state, displacement) = (solver.state(vertex), solver.displacement(vertex));
            snapshot.points.push(std::array::from_fn(|k| part.points[vertex][k] + displacement[k]));
            snapshot.pressure.push(state.pressure * free_stream.pressure_unit());
            snapshot.density.push(state.density * free_stream.density);
            snapshot.mach.push(dot(&state.velocity, &state.velocity).sqrt() / gas.sound_speed(&state));
            snapshot.velocity.push(state.velocity.map(|u| u * free_stream.sound_speed()));
            snapshot.displacement.push(displacement);
        }
        snapshot
    }

    pub fn piece(&self) -> Piece<'_> {
        Piece::new(&self.points, &self.elements)
            .scalar("pressure", &self.pressure)
            .scalar("density", &self.density)
            .scalar("mach", &self.mach)
            .vector("velocity", &self.velocity)
            .vector("displacement", &self.displacement)
    }
}

/// Numbers the vertices in use from 0, keeping their order, and returns their old numbers.
pub(crate) fn compact(elements: &mut Elements) -> Vec<usize> {
    let mut numbers = vec![None; elements.vertices().iter().max().map_or(0, |&last| last as usize + 1)];
    elements.vertices().iter().for_each(|&vertex| numbers[vertex as usize] = Some(0));
    numbers.iter_mut().flatten().zip(0..).for_each(|(number, next)| *number = next);
    elements.renumber(|vertex| numbers[vertex as usize].unwrap_or_default());
    (0..numbers.len()).filter(|&vertex| numbers[vertex].is_some()).collect()
}
