//! What a response means, in words, and what casts doubt on it.

use std::f64::consts::TAU;

use aerolace_coupler::{Scheme, spurious_growth_rate};

use crate::console::rounded;
use crate::response::{self, Fit, NoFit};
use crate::results::{FirstHarmonic, Response};
use crate::settings::Coupling;
use crate::stepping::Record;

/// Where two modes merge, the flow amplifies what the scheme adds. So an error this many times smaller than the
/// growth rate may already decide its sign.
const AMPLIFICATION: f64 = 4.0;
/// Growth below this share of the frequency, 0.06% a period, is neutral for any purpose.
const NEUTRAL: f64 = 1e-4;
/// An uncertainty above this share of the frequency, 2% a period, is too wide to call anything neutral.
const VAGUE: f64 = 3e-3;
/// With fewer, the trapezoidal rule alone lowers a frequency by half a percent.
const FEWEST_STEPS_A_PERIOD: f64 = 25.0;

pub struct Analysis {
    pub fit: Result<Fit, NoFit>,
    pub spurious_growth_rate: f64,
    /// How far the scheme may have moved the growth rate.
    pub scheme_doubt: f64,
    /// The motion blew up, and only its start was fitted.
    is_cut_short: bool,
    /// The structure's energy in the last quarter of the run over that in the quarter before.
    energy_ratio: f64,
}

impl Analysis {
    pub fn of(record: &Record, scheme: &Scheme) -> Self {
        let is_still = record.structure_energy.iter().all(|&energy| energy <= record.round_off_energy);
        let mut quarters = record
            .structure_energy
            .rchunks(record.structure_energy.len().div_ceil(4))
            .map(|quarter| quarter.iter().sum::<f64>());
        let mut fit = if is_still { Err(NoFit::Still) } else { response::fit(record.step, &record.modes) };
        let is_settled = fit.as_ref().is_ok_and(|fit| fit.settled);
        let samples = 0..record.structure_energy.len();
        let linear_samples =
            samples.into_iter().find(|&sample| !is_settled && !is_still && record.has_blown_up_by(sample));
        if let Some(samples) = linear_samples {
            fit = response::fit(
                record.step,
                &record.modes.iter().map(|history| &history[..=samples]).collect::<Vec<_>>(),
            );
        }
        let spurious_growth_rate = spurious_growth_rate(&record.ledgers).unwrap_or(0.0);
        // A load error e·Q on a motion q of frequency ω moves its pole by up to e·|Q|/(2ω|q|). On a supersonic panel
        // a late load does no work, so the ledger is blind to it, yet it moves the growth rate by that much.
        let by_load_error = |pace: f64| scheme.load_error(pace * record.step) * load_over_motion(record) / (2.0 * pace);
        let pace =
            fit.as_ref().ok().map(|fit| fit.response.omega.hypot(fit.response.growth_rate)).filter(|&pace| pace > 0.0);
        Self {
            fit,
            is_cut_short: linear_samples.is_some(),
            spurious_growth_rate,
            scheme_doubt: AMPLIFICATION * pace.map_or(0.0, by_load_error).max(spurious_growth_rate.abs()),
            energy_ratio: quarters.next().zip(quarters.next()).map_or(1.0, |(last, before)| last / before),
        }
    }

    pub fn response(&self) -> Option<Response> {
        let fit = self.fit.as_ref().ok()?;
        Some(Response {
            omega: fit.response.omega,
            growth_rate: fit.response.growth_rate,
            uncertainty: fit.uncertainty,
        })
    }

    pub fn verdict(&self) -> String {
        let Fit { response, uncertainty, .. } = match &self.fit {
            Ok(fit) => fit,
            Err(NoFit::Still) => {
                return "The structure stays at rest. Give `[initial]` a mode and an amplitude to test it.".into();
            }
            Err(_) if self.is_cut_short => return "The motion blows up, too fast to be measured. If a shorter step does not change that, it is violent flutter or divergence.".into(),
            Err(NoFit::TooShort) => return format!("No verdict: {}. Raise `coupling.end`.", NoFit::TooShort),
            Err(reason) => return format!("No verdict: {reason}."),
        };
        let (growth, omega) = (response.growth_rate, response.omega);
        let meaning = match growth {
            _ if growth.abs() <= *uncertainty && *uncertainty > VAGUE * omega => {
                "No verdict: the fit cannot tell growth from decay.".into()
            }
            _ if growth.abs() <= uncertainty.max(NEUTRAL * omega) => {
                "The motion is neutral: it neither grows nor decays measurably.".into()
            }
            ..0.0 => format!(
                "The structure is stable, with no flutter: the motion decays, halving every {} s.",
                rounded(-2_f64.ln() / growth, 2)
            ),
            _ => {
                let kind = if omega == 0.0 { "diverges: the deflection" } else { "flutters: the oscillation" };
                format!("The structure {kind} grows, doubling every {} s.", rounded(2_f64.ln() / growth, 2))
            }
        };
        let figures = [(omega, 4), (omega / TAU, 4), (growth, 3), (*uncertainty, 1)];
        let [omega, hz, growth, uncertainty] = figures.map(|(value, digits)| rounded(value, digits));
        format!("{meaning}\nFrequency {omega} rad/s ({hz} Hz), growth rate {growth} ± {uncertainty} 1/s.")
    }

    /// A cycle's amplitude is where the flow's work and the damping balance, so a scheme that adds work moves it.
    pub fn cycle_warning(&self, coupling: &Coupling, omega: f64) -> Option<String> {
        let (rate, harmless) = (self.spurious_growth_rate, 10.0 * NEUTRAL * omega);
        (rate.abs() > harmless).then(|| {
            format!(
                "this cycle may be the scheme's artefact: the energy that it creates is a spurious growth rate of {} 1/s. {}",
                rounded(rate, 3),
                advice(coupling, harmless / rate.abs())
            )
        })
    }

    pub fn warnings(&self, coupling: &Coupling) -> Vec<String> {
        let Ok(fit) = &self.fit else { return Vec::new() };
        let (growth, omega, spurious) = (fit.response.growth_rate, fit.response.omega, self.spurious_growth_rate);
        let mut warnings = Vec::new();
        let harmless = growth.abs().max(AMPLIFICATION * NEUTRAL * omega);
        if self.scheme_doubt > harmless {
            let (rate, doubt) = (rounded(spurious, 3), rounded(self.scheme_doubt, 2));
            warnings.push(format!(
                "this verdict may be the scheme's artefact. The energy that it creates is a spurious growth rate of \
                 {rate} 1/s, and its errors in all may move the growth rate by {doubt} 1/s. {}",
                advice(coupling, harmless / self.scheme_doubt)
            ));
        }
        if growth < -fit.uncertainty && self.energy_ratio > 1.5 {
            warnings.push(format!(
                "the fitted motion decays, but the structure's energy grows, so do not trust this verdict. Raise \
                 `output.modes` to follow higher modes. If the scheme excites them: {}",
                advice(coupling, 0.5)
            ));
        }
        if let Some(weak) = fit.overtaker {
            let (omega, growth) = (rounded(weak.omega, 4), rounded(weak.growth_rate, 3));
            warnings
                .push(format!("a weaker motion at {omega} rad/s grows faster, at {growth} 1/s, and will take over."));
        }
        warnings.extend(coarse_step(coupling, omega));
        if self.is_cut_short {
            warnings.push("the motion grew large, so only its start was fitted.".into());
        } else if !fit.settled {
            warnings.push(
                "the fit has not settled, so a longer run may change these figures. Raise `coupling.end`.".into(),
            );
        }
        warnings
    }
}

/// |Q|/|q| for the modal loads Q = q̈ + ω²q as the trapezoidal rule has them. Differences in time drop any static part.
fn load_over_motion(record: &Record) -> f64 {
    let (mut loads, mut motions) = (0.0, f64::MIN_POSITIVE);
    for (history, omega) in record.modes.iter().zip(&record.omegas) {
        for q in history[history.len() / 4..].windows(4) {
            let [a, b, c] = [q[1] - q[0], q[2] - q[1], q[3] - q[2]];
            loads += ((a - 2.0 * b + c) / record.step.powi(2) + omega * omega * (a + 2.0 * b + c) / 4.0).powi(2);
            motions += b * b;
        }
    }
    (loads / motions).sqrt()
}

/// `unit` is what the motion is measured in.
pub fn describe_harmonic(harmonic: &FirstHarmonic, unit: &str) -> String {
    let polar = |(name, [real, imaginary]): (&str, [f64; 2])| {
        format!("{name} {} at {:+.1}°", rounded(real.hypot(imaginary), 4), imaginary.atan2(real).to_degrees())
    };
    let loads: Vec<String> = match harmonic.cl.zip(harmonic.cm) {
        Some((lift, moment)) => [("CL", lift), ("CM", moment)].map(polar).into(),
        None => ["fx", "fy", "fz"].into_iter().zip(harmonic.force).map(polar).collect(),
    };
    format!("At {} Hz, for each {unit}: {}, from the motion.", rounded(harmonic.hz, 4), loads.join(" and "))
}

pub fn coarse_step(coupling: &Coupling, omega: f64) -> Option<String> {
    let steps = TAU / (omega * coupling.step);
    (steps < FEWEST_STEPS_A_PERIOD).then(|| {
        format!(
            "a period takes only {steps:.0} steps. Lower `coupling.step` to {}.",
            rounded(coupling.step * steps / 50.0, 1)
        )
    })
}

/// How to bring the scheme's error down to this share of what it is.
pub fn advice(coupling: &Coupling, share: f64) -> String {
    let scheme = &coupling.scheme;
    let (order, better) = match scheme.name() {
        "predicted" | "overlapped" | "implicit" | "implicit-inner" => (3.0, None),
        "alg4" => (2.0, Some("overlapped")),
        "iss" => (2.0, Some("predicted")),
        _ => (1.0, Some(if scheme.runs_together() { "overlapped" } else { "predicted" })),
    };
    let step = rounded(coupling.step * (0.7 * share.powf(1.0 / order)).clamp(0.02, 0.5), 1);
    match better {
        Some(better) => format!("Use the scheme \"{better}\", or a step of {step}."),
        None => format!("Repeat with a step of {step}."),
    }
}
