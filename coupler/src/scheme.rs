//! The schemes, as data: a prediction, a load and an order of events.

use aerolace_common::case::{Range, Section};
use aerolace_common::{Origin, Result};

use crate::iteration::Iteration;

/// Where the fluid is told that the interface will be at the end of its step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Prediction {
    /// X = Uⁿ + α₀ΔtVⁿ + α₁Δt(Vⁿ − Vⁿ⁻¹).
    Linear(f64, f64),
    /// The dominant oscillation of the recent motion, continued.
    Filtered,
}

/// Which of the fluid's loads over its step goes to the structure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sample {
    Start,
    End,
    MeanOfEnds,
    TimeMean,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Correction {
    /// L is the mean of two successive samples.
    Direct,
    /// L is the sample.
    Corrected,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// The fluid, then the structure.
    InTurn,
    /// In turn, with the fluid's clock half a step behind.
    Leapfrog,
    /// Both at once, with a load that is already known.
    Together,
    /// Both at once, with the load extrapolated.
    Overlapped,
    /// Both at once, twice: a trial step of the structure, then the real one.
    Halves,
    /// In turn, again and again until they agree.
    Outer,
    /// Likewise, but the fluid takes one nonlinear iteration each time.
    Inner,
    /// The linearised fluid moves the structure's mass along with it, and the structure then takes a free step.
    Impulsive,
}

/// A coupling scheme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme {
    name: &'static str,
    pub(crate) prediction: Prediction,
    pub(crate) sample: Sample,
    pub(crate) correction: Correction,
    pub(crate) order: Order,
    pub(crate) iteration: Iteration,
}

use {Correction::*, Order::*, Prediction::*, Sample::*};

const fn preset(
    name: &'static str,
    [a0, a1]: [f64; 2],
    sample: Sample,
    correction: Correction,
    order: Order,
) -> (&'static str, Scheme) {
    (
        name,
        Scheme {
            name,
            prediction: Linear(a0, a1),
            sample,
            correction,
            order,
            iteration: Iteration::preset(matches!(order, Inner)),
        },
    )
}

const PREDICTED: (&str, Scheme) = preset("predicted", [1.0, 0.5], TimeMean, Corrected, InTurn);

#[rustfmt::skip]
const PRESETS: [(&str, Scheme); 13] = [
    preset("css",        [0.0, 0.0], End,      Direct,    InTurn),
    preset("alg0",       [0.0, 0.0], End,      Direct,    InTurn),
    preset("alg1",       [0.5, 0.0], TimeMean, Corrected, InTurn),
    preset("alg2",       [0.5, 0.0], TimeMean, Corrected, Leapfrog),
    preset("iss",        [0.5, 0.0], End,      Corrected, Leapfrog),
    PREDICTED,
    preset("cps",        [0.0, 0.0], Start,    Direct,    Together),
    preset("alg3",       [0.5, 0.0], Start,    Corrected, Together),
    preset("alg4",       [0.5, 0.0], Start,    Corrected, Halves),
    preset("overlapped", [1.0, 0.5], TimeMean, Corrected, Overlapped),
    preset("implicit",       [1.0, 0.5], TimeMean, Corrected, Outer),
    preset("implicit-inner", [1.0, 0.5], TimeMean, Corrected, Inner),
    preset("unconditional",  [0.5, 0.0], TimeMean, Corrected, Impulsive),
];

const SAMPLES: [(&str, Sample); 4] =
    [("start", Start), ("end", End), ("mean-of-ends", MeanOfEnds), ("time-mean", TimeMean)];
const CORRECTIONS: [(&str, Correction); 2] = [("direct", Direct), ("corrected", Corrected)];

impl Default for Scheme {
    fn default() -> Self {
        PREDICTED.1
    }
}

impl Scheme {
    /// The names of the presets.
    pub fn names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|&(name, _)| name)
    }

    pub fn named(name: &str) -> Result<Self> {
        let found = PRESETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found.map(|&(_, scheme)| scheme).ok_or_else(|| {
            let names = Self::names().collect::<Vec<_>>().join(", ");
            Origin::default().error(format!("there is no scheme `{name}`"), format!("choose one of {names}"))
        })
    }

    /// Reads `scheme` from `[coupling]`, then `prediction`, `sample` and `correction`, which override its parts.
    pub fn read(coupling: &Section) -> Result<Self> {
        let preset = coupling.choice("scheme", &PRESETS).or(Self::default())?;
        let scheme = Self {
            prediction: read_prediction(coupling)?.unwrap_or(preset.prediction),
            sample: coupling.choice("sample", &SAMPLES).optional()?.unwrap_or(preset.sample),
            correction: coupling.choice("correction", &CORRECTIONS).optional()?.unwrap_or(preset.correction),
            iteration: Iteration::read(coupling, preset.iteration)?,
            ..preset
        };
        let (fixed, reason): (&[&str], _) = match preset.order {
            InTurn => (&[], ""),
            Leapfrog => (&["prediction"], "its fluid steps end half a step ahead of the structure"),
            Together => (&["sample"], "the structure starts before any later load is known"),
            Overlapped => (&["sample", "correction"], "it extrapolates the time mean of the load"),
            Outer | Inner => (&["sample", "correction"], "only the time mean of the load conserves energy"),
            Impulsive => (&["prediction", "sample", "correction"], "its stability rests on each of them"),
            Halves => (&["prediction", "sample", "correction"], "its trial step sets the motion and the load"),
        };
        let changes = [
            ("prediction", scheme.prediction != preset.prediction),
            ("sample", scheme.sample != preset.sample),
            ("correction", scheme.correction != preset.correction),
        ];
        match changes.iter().find(|(key, changed)| *changed && fixed.contains(key)) {
            None => Ok(scheme),
            Some((key, _)) => Err(coupling.origin(key).error(
                format!("scheme `{}` cannot change its {key}: {reason}", preset.name),
                format!("remove `{key}`, or start from `scheme = \"predicted\"`, whose parts are all free"),
            )),
        }
    }

    /// The preset that this scheme is, or starts from.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the two fields compute at the same time, given ranks of their own.
    pub fn runs_together(&self) -> bool {
        matches!(self.order, Together | Overlapped | Halves)
    }

    /// If not, it repeats each step until the fields agree.
    pub fn is_staggered(&self) -> bool {
        !matches!(self.order, Outer | Inner)
    }

    /// Whether it runs on the linearised flow, with a structure that is all modes.
    pub fn is_linearised(&self) -> bool {
        self.order == Impulsive
    }

    /// Whether it iterates inside the fluid's nonlinear loop.
    pub fn needs_implicit_fluid(&self) -> bool {
        self.order == Inner
    }

    /// If not, the fluid must cover each coupling step in one step of its own.
    pub fn may_subcycle(&self) -> bool {
        self.name != "alg0" && self.order != Inner
    }

    /// The ρ∞ of generalised-α that the structure needs, if the trapezoidal rule will not do.
    pub fn spectral_radius(&self) -> Option<f64> {
        (self.order == Overlapped).then_some(0.7)
    }

    /// Exchanges, there and back, in a step. The fluid advances once in each.
    pub fn exchanges(&self) -> usize {
        if self.order == Halves { 2 } else { 1 }
    }

    /// Structural solves in a step.
    pub fn structure_solves(&self) -> usize {
        self.exchanges()
    }

    /// About how wrong the load on a harmonic motion is, as a share of itself, when a step spans `angle` radians.
    ///
    /// The ledger shows only the part of this error that does work. The rest can still move a flutter point.
    pub fn load_error(&self, angle: f64) -> f64 {
        let Linear(a0, a1) = self.prediction else { return angle * angle };
        let sample_lag = match self.sample {
            Start => 0.5,
            End => -0.5,
            MeanOfEnds | TimeMean => 0.0,
        };
        let lag = 1.0 - a0 + sample_lag + if self.correction == Direct { 0.5 } else { 0.0 };
        let (first, second) = match self.order {
            Halves => (0.0, 0.25),
            _ => (lag.abs(), 0.5 * (a1 - 0.5).abs()),
        };
        angle * (first + angle * (second + angle * 0.5))
    }

    /// The fluid's time minus the structure's after any step, in steps: 0 or −½.
    pub fn fluid_clock_offset(&self) -> f64 {
        if self.order == Leapfrog { -0.5 } else { 0.0 }
    }
}

fn read_prediction(coupling: &Section) -> Result<Option<Prediction>> {
    if let Ok(named) = coupling.choice("prediction", &[("filtered", Filtered)]).optional() {
        return Ok(named);
    }
    match coupling.reals("prediction", Range::closed(-2.0, 2.0)).optional() {
        Ok(Some(weights)) if weights.len() == 2 => Ok(Some(Linear(weights[0], weights[1]))),
        _ => Err(coupling
            .origin("prediction")
            .error("this is not a prediction", "give \"filtered\", or `[a0, a1]` with both from -2 to 2")),
    }
}
