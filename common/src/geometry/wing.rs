//! A trapezoidal half wing with one streamwise section.

use super::Aerofoil;
use crate::Result;
use crate::case::{Range, Section};

/// The root's leading edge is at the origin. The chord is along x, the span along +y, the thickness along z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wing {
    pub root_chord: f64,
    pub tip_chord: f64,
    /// From the root to the tip.
    pub span: f64,
    /// Of the quarter-chord line, in radians.
    pub sweep: f64,
    pub section: Aerofoil,
}

impl Wing {
    /// Whether the table has any of a wing's keys.
    pub fn is_given(section: &Section) -> bool {
        let planform = ["root_chord", "tip_chord", "span", "sweep_deg"].map(|key| section.has(key));
        Aerofoil::is_given(section) || planform.contains(&true)
    }

    pub fn read(section: &Section) -> Result<Self> {
        let root_chord = section.real("root_chord", Range::POSITIVE).required()?;
        Ok(Self {
            root_chord,
            tip_chord: section.real("tip_chord", Range::POSITIVE).optional()?.unwrap_or(root_chord),
            span: section.real("span", Range::POSITIVE).required()?,
            sweep: section.real("sweep_deg", Range::closed(-70.0, 70.0)).or(0.0)?.to_radians(),
            section: Aerofoil::read(section)?,
        })
    }

    pub fn chord(&self, y: f64) -> f64 {
        self.root_chord + (self.tip_chord - self.root_chord) * y / self.span
    }

    /// The leading edge's x.
    pub fn leading_edge(&self, y: f64) -> f64 {
        y * self.sweep.tan() + (self.root_chord - self.chord(y)) / 4.0
    }

    /// The distance between the skins at a point of the planform.
    pub fn thickness(&self, x: f64, y: f64) -> f64 {
        self.chord(y) * self.section.thickness((x - self.leading_edge(y)) / self.chord(y))
    }
}
