//! Where the model comes from.

use aerolace_common::Result;
use aerolace_common::case::Section;

use crate::import::Import;
use crate::model::Model;
use crate::shapes::{Body, Flap, Panel, WingPlate};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Panel(Panel),
    Flap(Flap),
    Rigid(Body),
    Wing(WingPlate),
    File(Import),
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Panel,
    Flap,
    Rigid,
    Wing,
}

impl Source {
    /// `structure` is the whole `[structure]` table, and `dimension` the fluid's.
    pub fn read(structure: &Section, dimension: Option<usize>) -> Result<Self> {
        let model = structure.table("model")?;
        if model.has("file") {
            return Import::read(structure, dimension).map(Self::File);
        }
        let shapes = &[("panel", Shape::Panel), ("flap", Shape::Flap), ("rigid", Shape::Rigid), ("wing", Shape::Wing)];
        Ok(match model.choice("shape", shapes).required()? {
            Shape::Panel => Self::Panel(Panel::read(&model, &structure.table("material")?, dimension)?),
            Shape::Flap => Self::Flap(Flap::read(&model, &structure.table("material")?, dimension)?),
            Shape::Rigid => Self::Rigid(Body::read(&model, dimension)?),
            Shape::Wing => Self::Wing(WingPlate::read(&model, &structure.table("material")?, dimension)?),
        })
    }

    /// Runs on the root alone.
    pub fn build(&self) -> Result<Model> {
        Ok(match self {
            Self::Panel(panel) => Model::Elements(panel.build()),
            Self::Flap(flap) => Model::Elements(flap.build()),
            Self::Rigid(body) => Model::Elements(body.build()),
            Self::Wing(plate) => Model::Elements(plate.build()?),
            Self::File(import) => import.build()?,
        })
    }

    pub fn body(&self) -> Option<&Body> {
        if let Self::Rigid(body) = self { Some(body) } else { None }
    }
}
