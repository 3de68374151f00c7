//! How a strongly coupled step is repeated.

use aerolace_common::Result;
use aerolace_common::case::{Range, Section};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Acceleration {
    None,
    Aitken,
    QuasiNewton,
}

const ACCELERATIONS: [(&str, Acceleration); 3] =
    [("iqn-ils", Acceleration::QuasiNewton), ("aitken", Acceleration::Aitken), ("none", Acceleration::None)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Iteration {
    pub acceleration: Acceleration,
    /// The share of the mismatch that is taken while nothing better is known.
    pub relaxation: f64,
    /// On the mismatch between the fields, over the interface's move in a step.
    pub tolerance: f64,
    /// A count to take whatever the mismatch is.
    pub count: Option<usize>,
    pub most: usize,
    pub may_fail: bool,
}

impl Iteration {
    /// Inside the fluid's loop, the coupling is one more of its equations, and has their tolerance.
    pub const fn preset(is_inner: bool) -> Self {
        let tolerance = if is_inner { 1e-3 } else { 1e-4 };
        Self {
            acceleration: Acceleration::QuasiNewton,
            relaxation: 0.3,
            tolerance,
            count: None,
            most: 50,
            may_fail: false,
        }
    }

    /// A staggered scheme accepts these keys and has no use for them, so that one case serves every scheme. For the same
    /// reason their defaults are not recorded.
    pub fn read(coupling: &Section, default: Self) -> Result<Self> {
        let acceleration = coupling.choice("acceleration", &ACCELERATIONS).optional()?.unwrap_or(default.acceleration);
        let tolerance = coupling.real("tolerance", Range::closed(1e-12, 0.1)).optional()?.unwrap_or(default.tolerance);
        let most = coupling.count("max_iterations", 1..=10_000).optional()?.unwrap_or(default.most);
        let relaxation = coupling.real("relaxation", Range::closed(1e-6, 1.0)).optional()?;
        Ok(Self {
            acceleration,
            relaxation: relaxation.unwrap_or(if acceleration == Acceleration::None { 1.0 } else { default.relaxation }),
            tolerance,
            count: coupling.count("iterations", 1..=10_000).optional()?,
            most,
            may_fail: coupling.flag("allow_unconverged").optional()?.unwrap_or(false),
        })
    }
}
