//! Curves that leave a section at about right angles and never cross.
//!
//! Joukowski's map z = (ζ + 1/ζ)/2 turns the section into nearly a circle. The rays are that circle's radii.

use nalgebra::{Complex, ComplexField};

/// x + iz.
pub(super) type Position = Complex<f64>;

pub(super) struct Rays {
    /// The plane of the section is `middle + half_chord × z`.
    middle: Position,
    half_chord: Position,
    centre: Position,
    /// For the upper and the lower surface, each wall point's ζ.
    feet: [Vec<Position>; 2],
}

impl Rays {
    /// Both `walls`, upper then lower, run from the nose to the tail. `focus` is inside the nose, at half its radius.
    pub fn new(walls: &[Vec<Position>; 2], focus: Position) -> Self {
        let tail = walls[0][walls[0].len() - 1];
        let (middle, half_chord) = ((tail + focus) / 2.0, (tail - focus) / 2.0);
        let foot = |point: &Position, side: f64| {
            let z = (point - middle) / half_chord;
            let root = z + ComplexField::sqrt(z * z - 1.0);
            // The other root is the reciprocal. A cambered surface may cross the chord, and so enter the unit circle.
            let is_right = if z.re < -1.0 { root.modulus() > 1.0 } else { root.im * side > 0.0 };
            if is_right { root } else { root.inv() }
        };
        let feet =
            [(0, 1.0), (1, -1.0)].map(|(wall, side)| walls[wall].iter().map(|p| foot(p, side)).collect::<Vec<_>>());
        let heights = || feet.iter().flatten().map(|foot| foot.im);
        let height = (heights().fold(0.0, f64::max) + heights().fold(0.0, f64::min)) / 2.0;
        Self { middle, half_chord, centre: Position::new((feet[0][0].re + 1.0) / 2.0, height), feet }
    }

    /// How far apart the rays from a wall point and the next one end up, in radians.
    pub fn spread(&self, point: usize) -> f64 {
        self.feet.iter().map(|feet| (feet[point + 1] - feet[point]).modulus()).sum::<f64>() / 2.0
    }

    /// The point at `distance` from the wall, on the ray that starts halfway between two wall points, or at one.
    pub fn at(&self, side: usize, between: [usize; 2], distance: f64) -> Position {
        let radius = (self.feet[side][between[0]] + self.feet[side][between[1]]) / 2.0 - self.centre;
        let along = |logarithm: f64| {
            let zeta = self.centre + radius * logarithm.exp();
            self.middle + self.half_chord * (zeta + zeta.inv()) / 2.0
        };
        let (start, mut near, mut far) = (along(0.0), 0.0, (8.0 * distance).ln_1p() + 1.0);
        for _ in 0..40 {
            let middle = (near + far) / 2.0;
            if (along(middle) - start).norm_sqr() < distance * distance { near = middle } else { far = middle }
        }
        along(near)
    }
}
