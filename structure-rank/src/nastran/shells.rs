//! CTRIA3 and CQUAD4, with PSHELL and PCOMP.

use aerolace_common::Result;
use nalgebra::Vector3;

use super::card::{Card, Field};
use super::elements::{Builder, Connected};
use super::materials::Materials;
use crate::model::{Kind, MaterialAxis, Ply, Shell, ShellSection};

impl Builder<'_> {
    pub(super) fn shell(&mut self, card: &Card, corners: usize) -> Result<Connected> {
        card.require_layout(10 + corners, &[corners + 5, 9])?;
        let property = self.property(card, &["PSHELL", "PCOMP"])?;
        let read = if property.name == "PSHELL" { homogeneous } else { laminate };
        let section = self.shell_sections.find_or_add(property, || read(property, &self.materials))?;

        let angle = (corners + 3, "THETA or MCID");
        let axis = if card.is_integer(angle.0) {
            let frame = self.grids.frames.get(card, angle)?;
            if !frame.is_rectangular() {
                return Err(card.unsupported(angle, "name a rectangular system, or give an angle with a decimal point"));
            }
            MaterialAxis::Along(frame.axes_at(Vector3::zeros()).column(0).into())
        } else {
            MaterialAxis::Angle(card.real(angle)?.unwrap_or(0.0).to_radians())
        };
        let offset = card.real((corners + 4, "ZOFFS"))?.unwrap_or(0.0);
        let thickness = corner_thickness(card, corners, property)?;
        Ok((self.grids.distinct(card, 3..=corners + 2)?, Kind::Shell(Shell { section, axis, offset, thickness })))
    }
}

fn corner_thickness(card: &Card, corners: usize, property: &Card) -> Result<Option<[f64; 4]>> {
    let (flag, nominal) = ((10, "TFLAG"), (3, "T"));
    let given = (11..11 + corners).find(|&at| !card.is_blank(at));
    match (given, property.name) {
        (None, "PSHELL") => return property.required_positive(nominal).map(|_| None),
        (None, _) => return Ok(None),
        (Some(_), "PSHELL") => {}
        (Some(at), _) => return Err(card.unsupported((at, "with a PCOMP, the thickness"), "leave it blank")),
    }
    let mut thickness = [0.0; 4];
    for (corner, at) in thickness.iter_mut().zip(11..11 + corners) {
        let own = card.amount((at, "a thickness"))?;
        *corner = match card.integer(flag)?.unwrap_or(0) {
            0 | 1 if card.is_blank(at) => property.required_positive(nominal)?,
            0 => own,
            1 => own * property.required_positive(nominal)?,
            _ => return Err(card.invalid(flag, "0 or 1")),
        };
    }
    if thickness == [0.0; 4] { Err(card.invalid((11, "T1"), "a thickness above 0")) } else { Ok(Some(thickness)) }
}

fn homogeneous(card: &Card, materials: &Materials) -> Result<ShellSection> {
    card.require_layout(11, &[])?;
    card.require_default((11, "MID4"))?;
    if card.text(4) == "-1" {
        return Err(card.unsupported((4, "MID2"), "model a plane-strain section as a Gmsh mesh"));
    }
    let material =
        |field: Field| card.integer(field)?.filter(|&id| id != 0).map(|_| materials.for_shell(card, field)).transpose();
    let (membrane, bending, shear) = (material((2, "MID1"))?, material((4, "MID2"))?, material((6, "MID3"))?);
    if membrane.is_none() && bending.is_none() {
        return Err(card.invalid((2, "MID1"), "MID1, MID2 or both"));
    }
    let inertia_ratio = card.positive((5, "12I/T**3"))?.unwrap_or(1.0);
    let shear_ratio = card.positive((7, "TS/T"))?.unwrap_or(5.0 / 6.0);
    let section = ShellSection::by_action(
        // Without T the elements give their own thickness, to which the section is stretched.
        card.positive((3, "T"))?.unwrap_or(1.0),
        membrane,
        bending.map(|material| (material, inertia_ratio)),
        shear.map(|material| (material, shear_ratio)),
    );
    Ok(ShellSection { added_mass_per_area: card.amount((8, "NSM"))?, ..section })
}

fn laminate(card: &Card, materials: &Materials) -> Result<ShellSection> {
    let mut plies: Vec<Ply> = Vec::new();
    for at in (9..=card.last()).step_by(4).filter(|&at| (at..at + 4).any(|at| !card.is_blank(at))) {
        // A ply takes a blank material or thickness from the one below.
        let below = |at: usize| plies.last().filter(|_| card.is_blank(at));
        let material = below(at).map_or_else(|| materials.for_shell(card, (at, "MID")), |ply| Ok(ply.material))?;
        let thickness = below(at + 1).map_or_else(|| card.required_positive((at + 1, "T")), |ply| Ok(ply.thickness))?;
        if !["", "YES", "NO"].contains(&card.text(at + 3)) {
            return Err(card.invalid((at + 3, "SOUT"), "YES or NO"));
        }
        plies.push(Ply { material, thickness, angle: card.real((at + 2, "THETA"))?.unwrap_or(0.0).to_radians() });
    }
    match card.text(8) {
        _ if plies.is_empty() => return Err(card.invalid((9, "the first ply"), "plies on continuation lines")),
        "" => {}
        "SYM" => plies.extend(plies.clone().into_iter().rev()),
        _ => return Err(card.unsupported((8, "LAM"), "list the plies, with LAM blank or SYM")),
    }
    let bottom = card.real((2, "Z0"))?.unwrap_or(-plies.iter().map(|ply| ply.thickness).sum::<f64>() / 2.0);
    Ok(ShellSection { added_mass_per_area: card.amount((3, "NSM"))?, ..ShellSection::laminate(&plies, bottom) })
}
