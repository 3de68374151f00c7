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
    pub const DEFAULT: Self = Self {
        acceleration: Acceleration::QuasiNewton,
        relaxation: 0.3,
        tolerance: 1e-4,
        count: None,
        most: 50,
        may_fail: false,
    };

    /// A staggered scheme accepts these keys and has no use for them, so that one case serves every scheme.
    pub fn read(coupling: &Section, is_used: bool) -> Result<Self> {
        let default = Self::DEFAULT;
        let acceleration = coupling.choice("acceleration", &ACCELERATIONS);
        let tolerance = coupling.real("tolerance", Range::closed(1e-12, 0.1));
        let most = coupling.count("max_iterations", 1..=10_000);
        let (acceleration, tolerance, most) = match is_used {
            true => (acceleration.or(default.acceleration)?, tolerance.or(default.tolerance)?, most.or(default.most)?),
            false => (
                acceleration.optional()?.unwrap_or(default.acceleration),
                tolerance.optional()?.unwrap_or(default.tolerance),
                most.optional()?.unwrap_or(default.most),
            ),
        };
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
