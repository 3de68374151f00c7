//! CBAR with PBAR and PBARL, and rods.

use aerolace_common::Result;
use nalgebra::Matrix3;

use super::card::Card;
use super::elements::{Builder, Connected};
use super::materials::Materials;
use super::profiles;
use crate::model::{Beam, BeamSection, Kind};

impl Builder<'_> {
    pub(super) fn bar(&mut self, card: &Card) -> Result<Connected> {
        card.require_layout(16, &[])?;
        let property = self.property(card, &["PBAR", "PBARL"])?;
        let section = self.beam_sections.find_or_add(property, || {
            let material = self.materials.for_line(property, (2, "MID"))?;
            let section = if property.name == "PBAR" { by_values(property) } else { profiles::section(property) }?;
            Ok(BeamSection { material, ..section })
        })?;
        let (grids, nodes) = (self.grids, self.grids.distinct(card, 3..=4)?);
        let by_point = card.is_integer(5) && card.is_blank(6) && card.is_blank(7);
        // The letters give the axes of the orientation and of each offset: the Grid's, Basic, or the Offset system.
        let systems = match (card.text(8).as_bytes(), by_point) {
            // Old decks have a flag here instead: 1 for a vector and 2 for a point.
            (b"", _) | (b"1", false) | (b"2", true) => *b"GGG",
            (&[vector @ (b'G' | b'B'), a @ (b'G' | b'O'), b @ (b'G' | b'O')], _) => [vector, a, b],
            _ => return Err(card.invalid((8, "OFFT"), "G or B, then G or O twice")),
        };
        let orientation = match systems[0] {
            _ if by_point => grids.position(grids.get(card, (5, "G0"))?) - grids.position(nodes[0]),
            b'G' => grids.axes(nodes[0]) * card.vector((5, "the orientation"))?,
            _ => card.vector((5, "the orientation"))?,
        };
        let in_line = || card.error(5, "the bar has no length, or its orientation is zero or along it", "correct it");
        let across = |along: nalgebra::Vector3<f64>| {
            along.cross(&orientation).try_normalize(1e-9 * along.norm() * orientation.norm()).ok_or_else(in_line)
        };
        let chord = grids.position(nodes[1]) - grids.position(nodes[0]);
        let offset = |end: usize| -> Result<_> {
            let axes = match systems[1 + end] {
                b'G' => grids.axes(nodes[end]),
                _ => across(chord)
                    .map(|z| Matrix3::from_columns(&[chord.normalize(), z.cross(&chord.normalize()), z]))?,
            };
            Ok(axes * card.vector((11 + 3 * end, "an offset"))?)
        };
        let offsets = [offset(0)?, offset(1)?];
        across(chord + offsets[1] - offsets[0])?;
        let pins = [card.components((9, "PA"))?, card.components((10, "PB"))?];
        let beam = Beam { section, orientation: orientation.into(), offsets: offsets.map(Into::into), pins };
        Ok((nodes, Kind::Beam(Box::new(beam))))
    }

    pub(super) fn rod(&self, card: &Card) -> Result<Connected> {
        if card.name == "CONROD" {
            return Ok((self.grids.distinct(card, 2..=3)?, rod_kind(card, 4, &self.materials)?));
        }
        card.require_layout(4, &[])?;
        Ok((self.grids.distinct(card, 3..=4)?, rod_kind(self.property(card, &["PROD"])?, 2, &self.materials)?))
    }
}

/// From MID, A, J, C and NSM, which start at field `at`.
fn rod_kind(card: &Card, at: usize, materials: &Materials) -> Result<Kind> {
    card.require_layout(at + 4, &[])?;
    let (material, area) = (materials.for_line(card, (at, "MID"))?, card.amount((at + 1, "A"))?);
    Ok(Kind::Rod {
        axial: material.young * area,
        torsional: material.shear * card.amount((at + 2, "J"))?,
        mass_per_length: material.density * area + card.amount((at + 4, "NSM"))?,
    })
}

/// Fields 9 to 16 only place the stress output.
fn by_values(card: &Card) -> Result<BeamSection> {
    card.require_layout(19, &[8])?;
    let inertia = [card.amount((4, "I1"))?, card.amount((5, "I2"))?];
    let product = card.real((19, "I12"))?.unwrap_or(0.0);
    if product != 0.0 && product * product >= inertia[0] * inertia[1] {
        return Err(card.invalid((19, "I12"), "a value whose square is below I1 times I2"));
    }
    let factors = [card.amount((17, "K1"))?, card.amount((18, "K2"))?];
    Ok(BeamSection {
        area: card.amount((3, "A"))?,
        inertia,
        product,
        torsion: card.amount((6, "J"))?,
        shear_factors: factors.map(|factor| (factor > 0.0).then_some(factor)),
        added_mass_per_length: card.amount((7, "NSM"))?,
        ..BeamSection::default()
    })
}
