//! PBARL's cross-sections. Heights are along the bar's y axis and widths along its z axis.

use std::f64::consts::PI;

use aerolace_common::Result;

use super::card::Card;
use crate::model::BeamSection;

/// Each profile's name and number of dimensions.
const PROFILES: [(&str, usize); 9] =
    [("ROD", 1), ("TUBE", 2), ("TUBE2", 2), ("BAR", 2), ("BOX", 4), ("I", 6), ("T", 4), ("CHAN", 4), ("L", 4)];

/// The shear area of a rectangle over its area.
const RECTANGLE: f64 = 5.0 / 6.0;

/// Everything but the material.
pub(super) fn section(card: &Card) -> Result<BeamSection> {
    if !["", "MSCBML0", "MSCBMLO"].contains(&card.text(3)) {
        return Err(card.unsupported((3, "GROUP"), "give the section's values on a PBAR"));
    }
    let Some(&(name, count)) = PROFILES.iter().find(|(name, _)| *name == card.text(4)) else {
        let names = PROFILES.map(|(name, _)| name).join(", ");
        return Err(card.unsupported((4, "TYPE"), &format!("use one of {names}, or give the values on a PBAR")));
    };
    card.require_layout(9 + count, &[5, 6, 7, 8])?;
    let sizes: Vec<f64> =
        (9..9 + count).map(|at| card.required_positive((at, "a dimension"))).collect::<Result<_>>()?;
    let section = profile(name, &sizes).ok_or_else(|| {
        card.error(9, format!("these dimensions make no {name}: its walls are too thick"), "check their order")
    })?;
    Ok(BeamSection { added_mass_per_length: card.amount((9 + count, "NSM"))?, ..section })
}

/// Open profiles take the thin-wall torsion constant, Σ b t³/3 along the mid-lines.
fn profile(name: &str, sizes: &[f64]) -> Option<BeamSection> {
    let strip = |length: f64, thickness: f64| length * thickness.powi(3) / 3.0;
    match (name, sizes) {
        ("ROD", &[radius]) => ring(radius, 0.0, 0.9),
        ("TUBE", &[outer, inner]) => ring(outer, inner, 0.5),
        ("TUBE2", &[outer, wall]) => ring(outer, outer - wall, 0.5),
        ("BAR", &[width, height]) => {
            let (long, short) = (width.max(height), width.min(height));
            let torsion = strip(long, short) * (1.0 - 0.63 * short / long * (1.0 - (short / long).powi(4) / 12.0));
            plates(&[[0.0, height, 0.0, width]], torsion, [RECTANGLE * width * height; 2])
        }
        ("BOX", &[width, height, lid, side]) => {
            let (inside, [across, up]) = (height - 2.0 * lid, [width - side, height - lid]);
            let lids = [0.0, height - lid].map(|y| [y, lid, 0.0, width]);
            let sides = [0.0, width - side].map(|z| [lid, inside, z, side]);
            // Bredt's formula.
            let torsion = 2.0 * (across * up).powi(2) / (across / lid + up / side);
            plates(&[lids, sides].concat(), torsion, [2.0 * inside * side, 2.0 * (width - 2.0 * side) * lid])
        }
        ("I", &[height, low_width, top_width, web, low, top]) => {
            let clear = height - low - top;
            let parts = [centred(0.0, low, low_width), centred(low, clear, web), centred(low + clear, top, top_width)];
            let torsion = strip(low_width, low) + strip(top_width, top) + strip(height - (low + top) / 2.0, web);
            plates(&parts, torsion, [clear * web, RECTANGLE * (low_width * low + top_width * top)])
        }
        ("T", &[width, height, flange, web]) => {
            let parts = [centred(0.0, height - flange, web), centred(height - flange, flange, width)];
            let torsion = strip(width, flange) + strip(height - flange / 2.0, web);
            plates(&parts, torsion, [(height - flange) * web, width * flange])
        }
        ("CHAN", &[width, height, web, flange]) => {
            let clear = height - 2.0 * flange;
            let parts = [[0.0, flange, 0.0, width], [flange, clear, 0.0, web], [flange + clear, flange, 0.0, width]];
            let torsion = 2.0 * strip(width - web / 2.0, flange) + strip(height - flange, web);
            plates(&parts, torsion, [clear * web, 2.0 * (width - web) * flange])
        }
        ("L", &[width, height, foot, leg]) => {
            let torsion = strip(width - leg / 2.0, foot) + strip(height - foot / 2.0, leg);
            let parts = [[0.0, foot, 0.0, width], [foot, height - foot, 0.0, leg]];
            plates(&parts, torsion, [(height - foot) * leg, (width - leg) * foot])
        }
        _ => None,
    }
}

fn ring(outer: f64, inner: f64, shear_factor: f64) -> Option<BeamSection> {
    let inertia = PI * (outer.powi(4) - inner.powi(4)) / 4.0;
    (0.0..outer).contains(&inner).then(|| BeamSection {
        area: PI * (outer * outer - inner * inner),
        inertia: [inertia; 2],
        torsion: 2.0 * inertia,
        shear_factors: [Some(shear_factor); 2],
        ..BeamSection::default()
    })
}

/// A rectangle's lowest y, its height, its lowest z and its width.
type Plate = [f64; 4];

fn centred(y: f64, height: f64, width: f64) -> Plate {
    [y, height, -width / 2.0, width]
}

fn plates(parts: &[Plate], torsion: f64, shear_areas: [f64; 2]) -> Option<BeamSection> {
    // Integrates a function of a part's centre (y, z), height and width over the section.
    let sum = |term: &dyn Fn(Plate) -> f64| -> f64 {
        parts.iter().map(|&[y, h, z, w]| h * w * term([y + h / 2.0, z + w / 2.0, h, w])).sum()
    };
    let area = sum(&|_| 1.0);
    let (y0, z0) = (sum(&|[y, ..]| y) / area, sum(&|[_, z, ..]| z) / area);
    let inertia =
        [sum(&|[y, _, h, _]| (y - y0).powi(2) + h * h / 12.0), sum(&|[_, z, _, w]| (z - z0).powi(2) + w * w / 12.0)];
    let product = sum(&|[y, z, ..]| (y - y0) * (z - z0));
    // Round-off must not make a symmetric section skew.
    let product = if product.abs() > 1e-12 * (inertia[0] + inertia[1]) { product } else { 0.0 };
    let shear_factors = shear_areas.map(|shear_area| Some(shear_area / area));
    let is_sound = shear_areas.iter().all(|&shear_area| shear_area > 0.0);
    is_sound.then(|| BeamSection { area, inertia, product, torsion, shear_factors, ..BeamSection::default() })
}
