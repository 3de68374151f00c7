//! A cubic spline whose first and last pieces are parabolas.

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spline {
    knots: Vec<[f64; 2]>,
    second_derivatives: Vec<f64>,
}

impl Spline {
    /// At least three `[t, value]`, with t increasing.
    pub fn through(knots: Vec<[f64; 2]>) -> Self {
        let last = knots.len() - 1;
        let width = |piece: usize| knots[piece + 1][0] - knots[piece][0];
        let slope = |piece: usize| (knots[piece + 1][1] - knots[piece][1]) / width(piece);
        // Elimination leaves m[i] = second[i] + factor[i] m[i + 1].
        let (mut second, mut factor) = (vec![0.0; last + 1], vec![1.0; last + 1]);
        for i in 1..last {
            let pivot = 2.0 * (width(i - 1) + width(i)) + width(i - 1) * factor[i - 1];
            factor[i] = -width(i) / pivot;
            second[i] = (6.0 * (slope(i) - slope(i - 1)) - width(i - 1) * second[i - 1]) / pivot;
        }
        second[last] = second[last - 1] / (1.0 - factor[last - 1]);
        (0..last).rev().for_each(|i| second[i] += factor[i] * second[i + 1]);
        Self { knots, second_derivatives: second }
    }

    pub fn at(&self, t: f64) -> f64 {
        let piece = self.knots.partition_point(|knot| knot[0] <= t).clamp(1, self.knots.len() - 1) - 1;
        let ([start, first], [end, second]) = (self.knots[piece], self.knots[piece + 1]);
        let (a, b) = ((end - t) / (end - start), (t - start) / (end - start));
        let bend =
            (a.powi(3) - a) * self.second_derivatives[piece] + (b.powi(3) - b) * self.second_derivatives[piece + 1];
        a * first + b * second + bend * (end - start).powi(2) / 6.0
    }
}
