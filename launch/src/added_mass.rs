//! Recognises a staggered scheme that runs away because the structure is light for the fluid that it moves.

use std::collections::VecDeque;

use aerolace_common::Error;

/// Flutter takes many periods to gain this factor in energy. Added mass does it within these steps.
const GAIN: f64 = 10.0;
const STEPS: usize = 60;
/// The least share of that gain that the scheme itself must have created.
const CREATED: f64 = 0.3;
/// Or the fluid alone takes what is created: this many times the structure's energy, within these steps.
const FLOOD: (f64, usize) = (4.0, 15);

const DIAGNOSIS: &str = "the coupling scheme itself is feeding this motion, as it does when the added mass of the fluid \
    rivals the structure's own";
const REMEDY: &str = "use strong coupling: `coupling.scheme = \"implicit\"`, or \"implicit-inner\" with an implicit fluid. \
    A shorter step may not help";

/// Every rank has one, since any may be the one to fail.
#[derive(Default)]
pub struct AddedMassWatch {
    /// The structure's energy, and the energy created so far.
    recent: VecDeque<[f64; 2]>,
    has_run_away: bool,
}

impl AddedMassWatch {
    /// Energies below `noise` mean nothing.
    pub fn record(&mut self, energy: f64, created: f64, noise: f64) {
        if self.recent.len() > STEPS {
            self.recent.pop_front();
        }
        self.recent.push_back([energy, created]);
        let is_fed = |&[before, created_before]: &[f64; 2]| {
            before > noise && energy > GAIN * before && created - created_before > CREATED * (energy - before)
        };
        let late = self.recent.iter().skip(self.recent.len().saturating_sub(FLOOD.1));
        let [largest, least_created] =
            late.fold([noise, created], |[a, b], &[energy, created]| [a.max(energy), b.min(created)]);
        self.has_run_away |= self.recent.iter().any(is_fed) || created - least_created > FLOOD.0 * largest;
    }

    pub fn warning(&self) -> Option<String> {
        self.has_run_away.then(|| format!("{DIAGNOSIS}. So {REMEDY}."))
    }

    pub fn explain(&self, error: Error) -> Error {
        match error {
            Error::Computation { problem, .. } if self.has_run_away => {
                Error::computation(format!("{problem}: {DIAGNOSIS}"), REMEDY)
            }
            other => other,
        }
    }
}
