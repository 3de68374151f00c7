//! The filtered prediction: the dominant oscillation of the interface, continued without its fast noise.
//!
//! On a light structure a plain prediction feeds acoustic waves, some ten times faster than the motion. Here the
//! increments d of the displacement are fitted by dⁿ⁺¹ = a₁dⁿ + a₂dⁿ⁻¹, written as Δ²d = −p d − q Δd. The fluid's
//! interface follows that recurrence, and is drawn towards the structure only at the pace of the motion itself.
//! So one oscillation about any mean shape is followed exactly, and faster ones do not reach the fluid.

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;

use super::history::History;

/// Steps taken with the plain first-order prediction, while there is nothing to fit.
const PLAIN_STEPS: usize = 3;
/// The pace is the motion's angle per step, but at least this over the steps taken, and at most `FASTEST`.
const OPENING: f64 = 4.3;
const FASTEST: f64 = 0.45;
/// The tracking error decays with the roots of s³ + 1.6s² + 3.3s + 0.5, in units of the pace.
const GAINS: [f64; 3] = [1.6, 3.3, 0.5];
/// Corner frequencies of two low-pass filters, and rate at which the fit forgets, in units of the pace.
const ERROR_CORNER: f64 = 5.4;
const INCREMENT_CORNER: f64 = 1.6;
const FORGETTING: f64 = 0.3;
/// The largest |q| that is believed, in units of the pace.
const MOST_DAMPING: f64 = 0.3;

#[derive(Clone, Default)]
pub(super) struct Filter {
    tracks: Vec<Track>,
    pace: f64,
    /// Running means of d² and of the squared distance from the mean shape: their ratio is the angle per step squared.
    spreads: [f64; 2],
    /// The normal equations of the fit: sums of d², d Δd, Δd², −d Δ²d and −Δd Δ²d.
    normal: [f64; 5],
    recurrence: [f64; 2],
}

/// One component of one point.
#[derive(Clone, Copy, Default)]
struct Track {
    mean: f64,
    /// The structure's last two increments, newest first.
    increments: [f64; 2],
    /// The increment after each of two low-pass stages, so that acoustic waves cannot set the pace.
    slow: [f64; 2],
    /// The terms d, Δd and −Δ²d after each of three low-pass stages. Filtered alike, they keep their relation.
    smoothed: [[f64; 3]; 3],
    /// The fluid's smoothed lag U − X, its increment, and the change of that.
    error: f64,
    speed: f64,
    acceleration: f64,
}

impl Filter {
    pub fn new(displacement: &[Point]) -> Self {
        let tracks = displacement.as_flattened().iter().map(|&mean| Track { mean, ..Track::default() }).collect();
        Self { tracks, pace: FASTEST, ..Self::default() }
    }

    pub fn persist(&mut self, archive: &mut Archive, points: &[u64]) {
        let Self { tracks, pace, spreads, normal, recurrence } = self;
        archive.numbers("coupler.filter.fit", [pace].into_iter().chain(spreads).chain(normal).chain(recurrence));
        let tracks =
            tracks.iter_mut().flat_map(|Track { mean, increments, slow, smoothed, error, speed, acceleration }| {
                [mean, error, speed, acceleration]
                    .into_iter()
                    .chain(increments)
                    .chain(slow)
                    .chain(smoothed.as_flattened_mut())
            });
        archive.rows("coupler.filter.tracks", points, 3 * 17, tracks);
    }

    /// Sets the target. Collective over the ranks with interface points.
    pub fn predict(&mut self, history: &mut History, step: f64, wetted: &Comm) {
        if history.steps > 0 {
            self.learn(history, wetted);
        }
        if history.steps < PLAIN_STEPS {
            history.predict(1.0, 0.0, step);
            for (track, velocity) in self.tracks.iter_mut().zip(history.velocity.as_flattened()) {
                (track.speed, track.acceleration) = (step * velocity, track.increments[0] - track.increments[1]);
            }
            return;
        }
        let (h, [p, q]) = (self.pace, self.recurrence);
        let (own, smoothing) = (p.min(h * h), 1.0 - (-ERROR_CORNER * h).exp());
        let gains = [GAINS[0] * h, GAINS[1] * h * h - own, GAINS[2] * h.powi(3) - GAINS[0] * h * own];
        let (displacement, position) = (history.displacement.as_flattened(), history.position.as_flattened());
        for (j, (track, target)) in self.tracks.iter_mut().zip(history.target.as_flattened_mut()).enumerate() {
            track.error += smoothing * (displacement[j] - position[j] - track.error);
            track.speed += gains[1] * track.error;
            track.acceleration = (1.0 - q) * (track.acceleration + gains[2] * track.error) - p * track.speed;
            track.speed += track.acceleration;
            *target = position[j] + gains[0] * track.error + track.speed;
        }
    }

    /// Takes in the structure's last step.
    fn learn(&mut self, history: &History, wetted: &Comm) {
        let steps = history.steps as f64;
        let weight = (1.0 / (steps + 1.0)).max(self.pace / 20.0);
        let smoothing = 1.0 - (-INCREMENT_CORNER * self.pace).exp();
        let mut sums = [0.0; 7];
        let ends = history.displacement.as_flattened().iter().zip(history.earlier_displacement.as_flattened());
        for (track, (now, earlier)) in self.tracks.iter_mut().zip(ends) {
            let (new, [last, before]) = (now - earlier, track.increments);
            track.increments = [new, last];
            track.slow[0] += smoothing * (new - track.slow[0]);
            track.slow[1] += smoothing * (track.slow[0] - track.slow[1]);
            let slow = track.slow[1] * (1.0 + INCREMENT_CORNER.powi(-2));
            let mut terms = if history.steps < 3 { [0.0; 3] } else { [last, last - before, 2.0 * last - new - before] };
            for stage in &mut track.smoothed {
                *stage = [0, 1, 2].map(|k| stage[k] + self.pace * (terms[k] - stage[k]));
                terms = *stage;
            }
            let ([a, b, c], distance) = (terms, now - track.mean);
            track.mean += weight * distance;
            let products = [a * a, a * b, b * b, a * c, b * c, slow * slow, (1.0 - weight) * distance * distance];
            sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
        }
        wetted.sum_each(&mut sums);
        self.spreads = [0, 1].map(|k| self.spreads[k] + weight * (sums[5 + k] - self.spreads[k]));
        self.normal = std::array::from_fn(|k| (1.0 - FORGETTING * self.pace) * self.normal[k] + sums[k]);
        let angle = (self.spreads[0] / self.spreads[1].max(f64::MIN_POSITIVE)).sqrt();
        self.pace = angle.max(OPENING / steps).min(FASTEST);

        // Until the record is long enough, the fit finds the acoustic waves instead.
        let is_plausible = |[p, q]: [f64; 2]| 0.0 < p && p < 2.0 * angle * angle && q.abs() < MOST_DAMPING * angle;
        let [aa, ab, bb, ac, bc] = self.normal;
        let fitted = [ac * bb - ab * bc, aa * bc - ab * ac].map(|numerator| numerator / (aa * bb - ab * ab));
        // One sample cannot fix two coefficients, and round-off would choose them.
        let fitted = Some(fitted).filter(|_| aa * bb - ab * ab > 1e-9 * aa * bb);
        self.recurrence =
            fitted.into_iter().chain([self.recurrence]).find(|&fit| is_plausible(fit)).unwrap_or_default();
    }
}
