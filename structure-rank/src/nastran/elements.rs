//! Element cards: which reader each takes, and the springs, masses and solids.

use std::collections::BTreeMap;

use aerolace_common::Result;
use aerolace_coupler::Nodal;
use nalgebra::Matrix3;

use super::card::{Card, Index};
use super::grids::Grids;
use super::materials::Materials;
use crate::model::{BeamSection, Element, ElementModel, Kind, ShellSection};

pub(super) const CARDS: &[&str] =
    &["CQUAD4", "CTRIA3", "CBAR", "CROD", "CONROD", "CELAS1", "CELAS2", "CTETRA", "CPENTA", "CHEXA"];
/// Decks often number masses apart from the other elements.
pub(super) const MASSES: &[&str] = &["CONM2", "CMASS2"];
pub(super) const PROPERTIES: &[&str] = &["PSHELL", "PCOMP", "PBAR", "PBARL", "PROD", "PELAS", "PSOLID"];

/// An element's nodes and kind.
pub(super) type Connected = (Vec<usize>, Kind);

/// The sections that are in use.
#[derive(Default)]
pub(super) struct Sections<T> {
    list: Vec<T>,
    positions: BTreeMap<u64, usize>,
}

impl<T> Sections<T> {
    pub fn find_or_add(&mut self, property: &Card, read: impl FnOnce() -> Result<T>) -> Result<usize> {
        let position = *self.positions.entry(property.id((1, "PID"))?).or_insert(self.list.len());
        if position == self.list.len() {
            self.list.push(read()?);
        }
        Ok(position)
    }
}

pub(super) struct Builder<'a> {
    pub grids: &'a Grids,
    pub materials: Materials<'a>,
    properties: Index<'a>,
    pub shell_sections: Sections<ShellSection>,
    pub beam_sections: Sections<BeamSection>,
}

pub(super) fn read(cards: &[Card], grids: &Grids, model: &mut ElementModel) -> Result<()> {
    let mut builder = Builder {
        grids,
        materials: Materials::read(cards)?,
        properties: Index::new("property", PROPERTIES, cards)?,
        shell_sections: Sections::default(),
        beam_sections: Sections::default(),
    };
    for (id, card) in
        Index::new("element", CARDS, cards)?.cards.into_iter().chain(Index::new("mass", MASSES, cards)?.cards)
    {
        let (nodes, kind) = match card.name {
            "CTRIA3" => builder.shell(card, 3),
            "CQUAD4" => builder.shell(card, 4),
            "CBAR" => builder.bar(card),
            "CROD" | "CONROD" => builder.rod(card),
            "CELAS1" | "CELAS2" | "CMASS2" => builder.scalar(card),
            "CONM2" => builder.body(card),
            _ => builder.solid(card),
        }?;
        model.elements.push(Element { id, nodes, kind });
    }
    (model.shell_sections, model.beam_sections) = (builder.shell_sections.list, builder.beam_sections.list);
    Ok(())
}

impl<'a> Builder<'a> {
    /// A blank PID is the element's own number.
    pub(super) fn property(&self, card: &Card, kinds: &[&str]) -> Result<&'a Card<'a>> {
        self.properties.get(card, (if card.is_blank(2) { 1 } else { 2 }, "PID"), kinds)
    }

    /// A spring or a mass between two components, either of which may be the ground.
    fn scalar(&self, card: &Card) -> Result<Connected> {
        card.require_layout(if card.name == "CELAS2" { 8 } else { 6 }, &[])?;
        let (mut nodes, mut directions) = (Vec::new(), Vec::<Nodal>::new());
        for at in [3, 5] {
            if card.integer((at, "a grid point"))?.unwrap_or(0) != 0 {
                let field = (at + 1, "the component");
                let component = card.integer(field)?.filter(|component| (1..=6).contains(component));
                let component =
                    component.ok_or_else(|| card.invalid(field, "1 to 6: scalar points are not supported"))?;
                let node = self.grids.get(card, (at, "a grid point"))?;
                nodes.push(node);
                directions.push(self.grids.nodes[node].direction(component as usize - 1));
            }
        }
        match nodes[..] {
            [] => return Err(card.invalid((3, "G1"), "a grid point")),
            // Two components of one point make a single direction.
            [first, second] if first == second => {
                directions = vec![std::array::from_fn(|at| directions[0][at] - directions[1][at])];
                nodes.pop();
            }
            _ => {}
        }
        let kind = match card.name {
            "CMASS2" => Kind::ScalarMass { mass: card.amount((2, "M"))?, directions },
            "CELAS2" => Kind::Spring { stiffness: card.amount((2, "K"))?, directions },
            _ => Kind::Spring { stiffness: self.property(card, &["PELAS"])?.amount((2, "K"))?, directions },
        };
        Ok((nodes, kind))
    }

    fn body(&self, card: &Card) -> Result<Connected> {
        card.require_layout(14, &[8])?;
        let (node, given) = (self.grids.get(card, (2, "G"))?, card.vector((5, "the offset"))?);
        let at = self.grids.position(node);
        // System -1 gives the centre of mass itself, in the basic system.
        let (axes, offset) = match card.integer((3, "CID"))? {
            Some(-1) => (Matrix3::identity(), given - at),
            _ => self.grids.frames.get(card, (3, "CID")).map(|frame| (frame.axes_at(at), frame.axes_at(at) * given))?,
        };
        let [xx, yy, zz] = [card.amount((9, "I11"))?, card.amount((11, "I22"))?, card.amount((14, "I33"))?];
        let product = |at: usize| card.real((at, "a product of inertia")).map(|value| -value.unwrap_or(0.0));
        let [xy, xz, yz] = [product(10)?, product(12)?, product(13)?];
        let own = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz);
        // The slack covers values rounded to eight columns.
        if own != Matrix3::zeros() && (own + Matrix3::identity() * 1e-4 * own.trace()).cholesky().is_none() {
            return Err(card.error(9, "the inertia about some axis is negative", "check I11, I21, I22, I31, I32, I33"));
        }
        let inertia = (axes * own * axes.transpose()).into();
        Ok((vec![node], Kind::Mass { mass: card.amount((4, "M"))?, offset: offset.into(), inertia }))
    }

    fn solid(&self, card: &Card) -> Result<Connected> {
        let property = self.property(card, &["PSOLID"])?;
        // Its other fields choose material axes, the integration rule and the stress output.
        property.require_layout(7, &[])?;
        if !["", "SMECH"].contains(&property.text(7)) {
            return Err(property.unsupported((7, "FCTN"), "remove elements that are not structure"));
        }
        let count = card.last().saturating_sub(2);
        if !matches!((card.name, count), ("CTETRA", 4 | 10) | ("CPENTA", 6) | ("CHEXA", 8)) {
            let remedy = "use a CTETRA with 4 or 10, a CPENTA with 6, or a CHEXA with 8";
            return Err(card.error(1, format!("a {} with {count} grid points is not supported", card.name), remedy));
        }
        let mut nodes = self.grids.distinct(card, 3..=count + 2)?;
        if count == 10 {
            // Gmsh has the last two edges the other way round.
            nodes.swap(8, 9);
        }
        Ok((nodes, Kind::Solid { material: self.materials.for_solid(property, (2, "MID"))? }))
    }
}
