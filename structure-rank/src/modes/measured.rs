//! Frequencies from a vibration test.

use std::f64::consts::TAU;

use aerolace_common::Result;

use crate::StructureSettings;

/// A measured frequency further than this share from the model's belongs to another mode.
const FURTHEST_MEASURED: f64 = 0.3;

/// Puts measured frequencies in place of the model's, and returns a note of both.
pub(crate) fn take_measured(omegas: &mut [f64], settings: &StructureSettings) -> Result<Option<String>> {
    let mut changes = Vec::new();
    for (omega, hz) in omegas.iter_mut().zip(&settings.measured_hz) {
        let own = std::mem::replace(omega, TAU * hz) / TAU;
        if (hz - own).abs() > FURTHEST_MEASURED * own {
            let problem = format!("{hz} Hz is far from the {own:.3} Hz of mode {}", changes.len() + 1);
            return Err(settings
                .measured_origin
                .error(problem, "give one for each of the first modes, as `aerolace modes` lists them"));
        }
        changes.push(format!("{own:.2} → {hz}"));
    }
    Ok((!changes.is_empty()).then(|| format!("measured frequencies replace the model's: {} Hz", changes.join(", "))))
}
