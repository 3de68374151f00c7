//! A `material` table.

use aerolace_common::Result;
use aerolace_common::case::{Range, Section};

use crate::model::{Isotropic, Lamina};

pub(crate) fn isotropic(section: &Section) -> Result<Isotropic> {
    if section.keys().iter().any(|key| key == "young_1") {
        let remedy = "give `young`, `poisson` and `density`";
        return Err(section.origin("young_1").error("only shells can be orthotropic", remedy));
    }
    Ok(Isotropic::new(
        section.real("young", Range::POSITIVE).required()?,
        section.real("poisson", Range::open(-1.0, 0.5)).required()?,
        section.real("density", Range::POSITIVE).required()?,
    ))
}

/// An isotropic or orthotropic material, and the angle in radians of its first axis.
pub(crate) fn lamina(section: &Section) -> Result<(Lamina, f64)> {
    if !section.has("young_1") && !section.has("young_2") {
        return Ok((isotropic(section)?.into(), 0.0));
    }
    let positive = |key| section.real(key, Range::POSITIVE);
    let young = [positive("young_1").required()?, positive("young_2").required()?];
    let shear = positive("shear").required()?;
    let limit = (young[0] / young[1]).sqrt();
    let lamina = Lamina {
        young,
        poisson: section.real("poisson", Range::open(-limit, limit)).required()?,
        shear,
        transverse_shear: Some([positive("shear_13").or(shear)?, positive("shear_23").or(shear)?]),
        density: positive("density").required()?,
    };
    Ok((lamina, section.real("angle_deg", Range::closed(-360.0, 360.0)).or(0.0)?.to_radians()))
}
