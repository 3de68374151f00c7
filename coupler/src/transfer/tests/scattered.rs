//! Splines between modal points.

use super::*;

/// A plate's bending and twist, with a wave along the span.
fn bent([x, y, z]: Point) -> Point {
    let (sin, cos) = (4.0 * y).sin_cos();
    [-z * y, -z * (x + 2.0 * y + 0.4 * cos), x * y + y * y + 0.1 * sin]
}

fn carried(surface: &Surface, fluid: &Sheet) -> Vec<Point> {
    let nodal: Vec<Nodal> =
        surface.nodes.iter().map(|&at| bent(at)).map(|[x, y, z]| [x, y, z, 0.0, 0.0, 0.0]).collect();
    motion(&mut alone(fluid, surface, Auto), &nodal)
}

#[test]
fn a_smooth_shape_is_followed_with_its_slope() {
    let ribs = Sheet::grid([60, 8], false, planform);
    let mut cloud = Sheet {
        points: irregular::<2>(300)
            .iter()
            .map(|p| p.map(|x| 0.5 + x.asin() / 3.2))
            .map(|[s, t]| planform(s, t))
            .collect(),
        faces: Vec::new(),
    };
    cloud.points.extend_from_within(..40);
    // A line across the ribs, off the plane, with far more points than the model.
    let path = Sheet::curve(2000, |t| [planform(0.1 + 0.8 * t, t)[0], 0.8 * t, 0.01]);
    let exact: Vec<Point> = path.points.iter().map(|&at| bent(at)).collect();
    let slopes = |w: &[Point]| w.windows(2).map(|w| [2000.0 * (w[1][2] - w[0][2])]).collect::<Vec<_>>();
    for model in [ribs, cloud, Sheet::grid([6, 10], false, planform)] {
        let found = carried(&model.scatter(), &path);
        let errors = [largest_difference(&found, &exact), largest_difference(&slopes(&found), &slopes(&exact))];
        let kink = largest_difference(&slopes(&found[1..]), &slopes(&found[..2000]));
        println!("largest error in displacement and slope {errors:?}, largest kink {kink}");
        // The largest displacement is 1.4, and the largest slope 2.4. The path leaves the cloud at its ends.
        assert!(errors[0] < 5e-3 && errors[1] < 0.06 && kink < 0.01);
    }
}

#[test]
fn given_points_are_interpolated() {
    let skin = skins();
    let exact: Vec<Point> = skin.points.iter().map(|&at| bent(at)).collect();
    assert!(largest_difference(&carried(&skin.scatter(), &skin), &exact) < 1e-5);
}

#[test]
fn a_line_of_points_carries_a_skin_without_twisting_it() {
    let line = Sheet::curve(12, |t| [0.5, 0.8 * t, 0.0]).scatter();
    assert_conservative(&skins(), &line, Auto, &[0, 1, 2, 3, 5]);
    let rounded = Sheet::curve(12, |t| planform(0.4, t).map(|x| (1e4 * x).round() / 1e4)).scatter();
    assert!(carried(&rounded, &skins()).iter().all(|moved| moved[2].abs() < 1.5));
}

/// Half of the published points carry the other half.
#[test]
fn the_agard_modes_are_interpolated() {
    let Some(corpus) = std::env::var_os("AEROLACE_CORPUS") else {
        return println!("skipped: AEROLACE_CORPUS is not set");
    };
    let file = std::path::Path::new(&corpus).join("agard/cupydo/agard_modes.csv");
    let text = aerolace_common::text::read(&file, &Origin::default()).unwrap();
    let rows =
        text.lines().skip(1).map(|line| line.split(',').map(|x| x.trim().parse().unwrap()).collect::<Vec<f64>>());
    let (known, hidden): (Vec<_>, Vec<_>) = rows.zip(irregular::<1>(9999)).partition(|(_, [coin])| *coin > 0.0);
    let columns = |rows: &[(Vec<f64>, [f64; 1])], at: usize| {
        rows.iter().map(|(row, _)| [row[at], row[at + 1], row[at + 2]]).collect::<Vec<Point>>()
    };
    let [model, skin] = [&known, &hidden].map(|rows| Sheet { points: columns(rows, 1), faces: Vec::new() });
    assert_conservative(&skin, &model.scatter(), Auto, &[0, 1, 2, 3, 4, 5]);
    let mut transfer = alone(&skin, &model.scatter(), Auto);
    for mode in 0..4 {
        let nodal: Vec<Nodal> =
            columns(&known, 4 + 3 * mode).iter().map(|&[x, y, z]| [x, y, z, 0.0, 0.0, 0.0]).collect();
        let exact = columns(&hidden, 4 + 3 * mode);
        let error = largest_difference(&motion(&mut transfer, &nodal), &exact)
            / largest_difference(&exact, &vec![[0.0; 3]; exact.len()]);
        println!("mode {}: largest error {error:.1e} of the amplitude", mode + 1);
        // The table is rough: a thin-plate spline through all the known points misses by up to 0.019.
        assert!(error < 0.03);
    }
}
