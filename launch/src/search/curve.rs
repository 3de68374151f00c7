//! Three-parameter models of the growth rate near its zero.

use super::Run;

#[derive(Clone, Copy, Debug)]
pub(super) enum Curve {
    /// c₀ + c₁x + c₂x², with x measured from `origin`: a smooth crossing.
    Parabola { origin: f64, c: [f64; 3] },
    /// floor + √(rate·(value − onset)), and `floor` before the onset: two modes that merge.
    Coalescence { floor: f64, rate: f64, onset: f64 },
}

/// The coefficients of the parabola through three points, about the first.
fn parabola([(x0, y0), (x1, y1), (x2, y2)]: [(f64, f64); 3]) -> [f64; 3] {
    let (first, second) = ((y1 - y0) / (x1 - x0), (y2 - y0) / (x2 - x0));
    let curvature = (second - first) / (x2 - x1);
    [y0, first - curvature * (x1 - x0), curvature]
}

impl Curve {
    pub fn line(a: &Run, b: &Run) -> Self {
        Self::Parabola { origin: a.value, c: [a.growth, a.slope_to(b), 0.0] }
    }

    pub fn parabola(runs: [&Run; 3]) -> Self {
        Self::Parabola { origin: runs[0].value, c: parabola(runs.map(|run| (run.value, run.growth))) }
    }

    /// Through two runs past the onset.
    pub fn above_floor(floor: f64, a: &Run, b: &Run) -> Option<Self> {
        let rate = ((b.growth - floor).powi(2) - (a.growth - floor).powi(2)) / (b.value - a.value);
        let onset = a.value - (a.growth - floor).powi(2) / rate;
        (floor < a.growth.min(b.growth) && onset.is_finite()).then_some(Self::Coalescence { floor, rate, onset })
    }

    /// Through three runs past the onset, where the value is a parabola in the growth rate.
    pub fn past_onset(runs: [&Run; 3]) -> Option<Self> {
        let [_, c1, c2] = parabola(runs.map(|run| (run.growth, run.value)));
        let floor = runs[0].growth - c1 / (2.0 * c2);
        Self::above_floor(floor, runs[0], runs[1]).filter(|_| floor < runs[2].growth)
    }

    pub fn at(&self, value: f64) -> f64 {
        match *self {
            Self::Parabola { origin, c } => c[0] + (value - origin) * (c[1] + (value - origin) * c[2]),
            Self::Coalescence { floor, rate, onset } => floor + (rate * (value - onset)).max(0.0).sqrt(),
        }
    }

    pub fn slope(&self, value: f64) -> f64 {
        match *self {
            Self::Parabola { origin, c } => c[1] + 2.0 * c[2] * (value - origin),
            Self::Coalescence { floor, rate, .. } => rate / (2.0 * (self.at(value) - floor)),
        }
    }

    /// Where a parabola turns.
    pub fn vertex(&self) -> Option<f64> {
        let Self::Parabola { origin, c } = *self else { return None };
        Some(origin - c[1] / (2.0 * c[2])).filter(|vertex| vertex.is_finite())
    }

    /// The zero between a stable and an unstable value.
    pub fn zero(&self, mut stable: f64, mut unstable: f64) -> f64 {
        for _ in 0..60 {
            let middle = (stable + unstable) / 2.0;
            *(if self.at(middle) > 0.0 { &mut unstable } else { &mut stable }) = middle;
        }
        stable
    }
}
