//! Aerofoil coordinate files, in Selig's order or Lednicer's.

use std::path::Path;

use crate::table::{Row, Table};
use crate::{Origin, Result};

/// The outline from the trailing edge round the nose and back, in either direction.
pub(super) fn outline(path: &Path, named_at: &Origin) -> Result<Vec<[f64; 2]>> {
    let file = Origin::file(path);
    let point = |row: &Row| match row.values[..] {
        [x, z] | [x, z, 0.0] => Ok([x, z]),
        _ => Err(file.clone().line(row.line).error("this is not a point of a section", "give two numbers a line")),
    };
    let table = Table::read(path, named_at)?;
    let mut points = table.rows.iter().map(point).collect::<Result<Vec<_>>>()?;
    // The axis of a heading such as `X`, `x/c` or `y (mm)`.
    let axis = |name: &String| name.split(['/', '(', '[', '_', ' ']).next().unwrap_or_default().to_lowercase();
    if matches!(&table.names[..], [first, second, ..] if axis(second) == "x" && ["y", "z"].contains(&&*axis(first))) {
        points.iter_mut().for_each(|point| point.reverse());
    }
    let is_count = |value: f64| value >= 2.0 && value.fract() == 0.0;
    if let Some(&[upper, lower]) = points.first().filter(|row| row.iter().all(|&value| is_count(value))) {
        points.remove(0);
        if upper + lower != points.len() as f64 {
            let problem = format!("the file announces {upper} + {lower} points but holds {}", points.len());
            return Err(file.error(problem, "correct the counts, or restore the missing points"));
        }
    }
    let (nose, tail) = points.iter().fold((f64::MAX, f64::MIN), |(low, high), &[x, _]| (low.min(x), high.max(x)));
    let is_forward = |point: &[f64; 2]| point[0] < (nose + tail) / 2.0;
    if points.first().is_some_and(is_forward) {
        // One surface runs from the nose to the tail. The other does too, or it comes back.
        let turns_back = |pair: &[[f64; 2]]| !is_forward(&pair[0]) && pair[1][0] <= pair[0][0];
        let second = points.windows(2).position(turns_back).map_or(points.len(), |end| end + 1);
        points[..second].reverse();
        if points.last().is_some_and(is_forward) {
            points[second..].reverse();
        }
    }
    Ok(points)
}
