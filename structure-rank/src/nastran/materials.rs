//! MAT1 and MAT8. Thermal data and allowables have no effect here, and damping comes from the case.

use aerolace_common::Result;

use super::card::{Card, Field, Index};
use crate::model::{Isotropic, Lamina};

pub(super) const CARDS: &[&str] = &["MAT1", "MAT8"];

pub(super) struct Materials<'a>(Index<'a>);

impl<'a> Materials<'a> {
    pub fn read(cards: &'a [Card<'a>]) -> Result<Self> {
        Index::new("material", CARDS, cards).map(Self)
    }

    /// For bars and rods, which use E and G whatever ν they imply.
    pub fn for_line(&self, card: &Card, field: Field) -> Result<Isotropic> {
        isotropic(self.0.get(card, field, &["MAT1"])?)
    }

    pub fn for_solid(&self, card: &Card, field: Field) -> Result<Isotropic> {
        let card = self.0.get(card, field, &["MAT1"])?;
        let material = isotropic(card)?;
        let Isotropic { young, shear, poisson, .. } = material;
        if poisson <= -1.0 || poisson >= 0.5 || (2.0 * (1.0 + poisson) * shear - young).abs() > 0.01 * young {
            let problem = format!("E = {young}, G = {shear} and NU = {poisson} do not suit an isotropic solid");
            return Err(card.error(2, problem, "give E and an NU between -1 and 0.5, and leave G blank"));
        }
        Ok(material)
    }

    pub fn for_shell(&self, card: &Card, field: Field) -> Result<Lamina> {
        let card = self.0.get(card, field, CARDS)?;
        let material = if card.name == "MAT1" { isotropic(card)?.into() } else { orthotropic(card)? };
        let Lamina { young: [along, across], poisson, .. } = material;
        if along > 0.0 && poisson * poisson * across >= along {
            let problem = format!("a Poisson's ratio of {poisson} makes a shell's stiffness negative");
            return Err(card.error(4, problem, "correct the ratio or the moduli"));
        }
        Ok(material)
    }
}

/// A blank constant follows from E = 2(1 + ν)G. With two blank, both are zero.
fn isotropic(card: &Card) -> Result<Isotropic> {
    card.require_layout(12, &[])?;
    let modulus = |field: Field| card.amount(field).map(|value| (!card.is_blank(field.0)).then_some(value));
    let (young, shear, poisson) = match (modulus((2, "E"))?, modulus((3, "G"))?, card.real((4, "NU"))?) {
        (None, None, _) => return Err(card.invalid((2, "E"), "E or G")),
        (Some(young), Some(shear), Some(poisson)) => (young, shear, poisson),
        (.., Some(poisson)) if poisson <= -1.0 => return Err(card.invalid((4, "NU"), "a number above -1")),
        (Some(young), None, Some(poisson)) => (young, young / (2.0 * (1.0 + poisson)), poisson),
        (None, Some(shear), Some(poisson)) => (2.0 * (1.0 + poisson) * shear, shear, poisson),
        (Some(young), Some(shear), None) if shear > 0.0 => (young, shear, young / (2.0 * shear) - 1.0),
        (young, shear, None) => (young.unwrap_or(0.0), shear.unwrap_or(0.0), 0.0),
    };
    Ok(Isotropic { young, shear, poisson, density: card.amount((5, "RHO"))? })
}

fn orthotropic(card: &Card) -> Result<Lamina> {
    card.require_layout(19, &[])?;
    let transverse = [card.amount((6, "G1Z"))?, card.amount((7, "G2Z"))?];
    if (transverse[0] > 0.0) != (transverse[1] > 0.0) {
        return Err(card.error(6, "only one of G1Z and G2Z is given", "give both, or neither to be rigid in shear"));
    }
    Ok(Lamina {
        young: [card.required_positive((2, "E1"))?, card.required_positive((3, "E2"))?],
        poisson: card.real((4, "NU12"))?.unwrap_or(0.0),
        shear: card.amount((5, "G12"))?,
        transverse_shear: (transverse[0] > 0.0).then_some(transverse),
        density: card.amount((8, "RHO"))?,
    })
}
