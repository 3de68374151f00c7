//! The surface mesh of a rigid body in 2D.

use aerolace_common::case::{Range, Section};
use aerolace_common::{Point, Result};

use crate::model::{ElementModel, Kind, Node, RigidLink};

/// A square with its sides along x and y.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    pub centre: Point,
    pub side: f64,
    segments: usize,
}

impl Square {
    /// `centre` is the body's.
    pub fn read(section: &Section, centre: Point, dimension: Option<usize>) -> Result<Self> {
        section.choice("shape", &[("square", ())]).or(())?;
        let square = Self {
            centre: section.point("centre").or(centre)?,
            side: section.real("side", Range::POSITIVE).required()?,
            segments: section.count("segments", 1..=10_000).or(100)?,
        };
        if dimension == Some(3) || square.centre[2] != 0.0 {
            let remedy = "use it in a 2D flow with its centre at z = 0, or remove it: a body needs none";
            return Err(section.own_origin().error("an outline lies in the plane z = 0", remedy));
        }
        Ok(square)
    }

    /// Adds nodes that follow the model's first, anticlockwise, with a rod of no properties to draw each side.
    pub fn attach(&self, model: &mut ElementModel) {
        let (first, count) = (model.nodes.len(), 4 * self.segments);
        for index in 0..count {
            let along = (index % self.segments) as f64 / self.segments as f64 - 0.5;
            let [x, y] = [[along, -0.5], [0.5, along], [-along, 0.5], [-0.5, -along]][index / self.segments];
            let (node, id) = (first + index, (first + index + 1) as u64);
            model.nodes.push(Node::new(id, [self.centre[0] + x * self.side, self.centre[1] + y * self.side, 0.0]));
            model.links.push(RigidLink { id, leader: 0, follower: node, components: [true; 6] });
            let side = [node, first + (index + 1) % count];
            model.push(side.to_vec(), Kind::Rod { axial: 0.0, torsional: 0.0, mass_per_length: 0.0 });
            model.outline.push(side);
        }
    }
}
