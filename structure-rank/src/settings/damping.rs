//! Rayleigh and modal damping.

use aerolace_common::Result;
use aerolace_common::case::{Range, Section};

use super::MOST_MODES;

/// How many modes of a finite-element model get a `ratio`, unless the case says.
const DAMPED_MODES: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Damping {
    /// The multiples of the mass and of the stiffness.
    pub rayleigh: [f64; 2],
    modal: Modal,
}

#[derive(Clone, Debug)]
enum Modal {
    Each(Vec<f64>),
    Uniform { ratio: f64, modes: Option<usize> },
}

impl Damping {
    pub fn read(section: &Section) -> Result<Self> {
        let factor = |key| section.real(key, Range::NON_NEGATIVE).optional().map(Option::unwrap_or_default);
        let range = Range::closed(0.0, 1.0);
        let modal = match (section.real("ratio", range).optional()?, section.reals("ratios", range).optional()?) {
            (Some(ratio), None) => Modal::Uniform { ratio, modes: section.count("modes", 1..=MOST_MODES).optional()? },
            (None, each) if each.as_ref().is_none_or(|each| each.len() <= MOST_MODES) => {
                Modal::Each(each.unwrap_or_default())
            }
            _ => {
                let remedy = format!("give either one `ratio`, or `ratios` for at most {MOST_MODES} modes");
                return Err(section.origin("ratios").error("too many damping ratios", remedy));
            }
        };
        Ok(Self { rayleigh: [factor("mass")?, factor("stiffness")?], modal })
    }

    pub fn is_modal(&self) -> bool {
        !self.ratios(None).is_empty()
    }

    /// The ratio of each of the lowest modes. `all` is the number of modes, if the model consists of them.
    pub fn ratios(&self, all: Option<usize>) -> Vec<f64> {
        match self.modal {
            Modal::Each(ref ratios) => ratios.clone(),
            Modal::Uniform { ratio: 0.0, .. } => Vec::new(),
            Modal::Uniform { ratio, modes } => vec![ratio; modes.or(all).unwrap_or(DAMPED_MODES)],
        }
    }
}
