//! The NACA four- and five-digit sections.

use std::f64::consts::PI;

const POINTS_A_SIDE: i32 = 120;

/// Where the cubic ends, and its factor, for the mean lines 210 to 250.
const FIVE_DIGIT_LINES: [(f64, f64); 5] =
    [(0.0580, 361.4), (0.1260, 51.64), (0.2025, 15.957), (0.2900, 6.643), (0.3910, 3.230)];

/// The outline from the trailing edge round the nose and back, if `name` is such a section.
pub(super) fn outline(name: &str) -> Option<Vec<[f64; 2]>> {
    let name = name.trim().to_lowercase();
    let digits = name.trim_start_matches("naca").trim_start_matches([' ', '-', '_']);
    let digits: Vec<u32> = digits.chars().map(|digit| digit.to_digit(10)).collect::<Option<_>>()?;
    let (camber, &[tens, units]) = digits.split_last_chunk()?;
    let thickness = f64::from(10 * tens + units) / 100.0;
    let point = |index: i32| {
        let x = (PI / 2.0 * f64::from(index) / f64::from(POINTS_A_SIDE)).sin().powi(2);
        // The last coefficient is the one that closes the trailing edge.
        let shape = 0.2969 * x.sqrt() - x * (0.1260 + x * (0.3516 - x * (0.2843 - x * 0.1036)));
        let half = 5.0 * thickness * shape * f64::from(index.signum());
        let (height, slope) = mean_line(camber, x)?;
        let (sin, cos) = slope.atan().sin_cos();
        Some([x - half * sin, height + half * cos])
    };
    (-POINTS_A_SIDE..=POINTS_A_SIDE).map(point).collect()
}

/// The height and the slope.
fn mean_line(digits: &[u32], x: f64) -> Option<(f64, f64)> {
    match *digits {
        [0, _] => Some((0.0, 0.0)),
        [camber, position @ 1..=9] => {
            let (camber, crest) = (f64::from(camber) / 100.0, f64::from(position) / 10.0);
            let run = if x < crest { crest } else { 1.0 - crest };
            Some((camber * (1.0 - ((x - crest) / run).powi(2)), -2.0 * camber * (x - crest) / run.powi(2)))
        }
        [lift, position @ 1..=5, 0] => {
            let (end, factor) = FIVE_DIGIT_LINES[position as usize - 1];
            let (factor, ahead) = (factor / 6.0 * f64::from(lift) / 2.0, (end - x).max(0.0));
            Some((factor * (end.powi(3) * (1.0 - x) - ahead.powi(3)), factor * (3.0 * ahead.powi(2) - end.powi(3))))
        }
        _ => None,
    }
}
