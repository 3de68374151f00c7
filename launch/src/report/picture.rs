//! `picture.svg` and `surface.csv`: the cells near the body in 2D, or its surface in 3D, coloured by pressure.

use std::fmt::Write;

use aerolace_common::comm::Comm;
use aerolace_common::{Point, Result};
use aerolace_fluid_rank::Snapshot;

use crate::console::rounded;
use crate::results::{Folder, Table};
use crate::simulation::Simulation;

const WIDTH: f64 = 2200.0;
const HEIGHT: f64 = 900.0;
const KEY_HEIGHT: f64 = 70.0;
/// Beyond this a browser crawls, and the root would hold too much, so polygons are skipped evenly.
const MOST_POLYGONS: f64 = 40_000.0;

/// Corners as (right, down, towards the viewer), and the pressure.
type Polygon = (Vec<Point>, f64);

/// Collective.
pub fn save_picture(simulation: &mut Simulation, folder: &Folder) -> Result<()> {
    let (Some(fluid), Some(comm)) = (&mut simulation.fluid, &simulation.groups.fluid) else {
        return simulation.world.agree(Ok(()));
    };
    let (is_plane, walls) = (fluid.size().dimension == 2, fluid.wall_snapshot());
    let view = |[x, y, z]: Point| if is_plane { [x, -y, 0.0] } else { from_above_the_root([x, y, z]) };
    let shown = if is_plane { &fluid.snapshot() } else { &walls };
    let framed = if comm.any(!walls.points.is_empty()) { &walls } else { shown };
    let to_screen = frame(comm, framed.points.iter().map(|&point| view(point)), if is_plane { 1.7 } else { 1.05 });

    let polygons = polygons(shown, |point| to_screen(view(point)));
    let stride = (comm.sum(polygons.len() as f64) / MOST_POLYGONS).ceil().max(1.0) as usize;
    let polygons: Vec<Polygon> = comm.gather(polygons.into_iter().step_by(stride).collect::<Vec<_>>()).concat();
    let mut surface = comm.gather(fluid.surface_points()).concat();
    surface.sort_by(|a, b| a.position.partial_cmp(&b.position).unwrap_or(std::cmp::Ordering::Equal));
    surface.dedup_by_key(|point| point.position);
    let names = ["x", "y", "z", "pressure", "shear_x", "shear_y", "shear_z"];
    let names = &names[..if surface.iter().any(|point| point.shear.is_some()) { 7 } else { 4 }];
    let rows = surface.iter().map(|point| (point.position, point.pressure, point.shear.as_slice()));
    let write = || {
        folder.write("picture.svg", svg(polygons))?;
        folder.write("surface.csv", Table::to_csv(names, rows))
    };
    simulation.world.agree(if comm.is_root() { write() } else { Ok(()) })
}

/// Looks along +y, from 50° above and a little upstream.
fn from_above_the_root([x, y, z]: Point) -> Point {
    let ((turn_sine, turn_cosine), (tilt_sine, tilt_cosine)) =
        (15_f64.to_radians().sin_cos(), 50_f64.to_radians().sin_cos());
    let (right, away) = (x * turn_cosine - y * turn_sine, x * turn_sine + y * turn_cosine);
    [right, -(away * tilt_sine + z * tilt_cosine), z * tilt_sine - away * tilt_cosine]
}

/// The map to the screen that centres every rank's points, with `room` times their size around them.
fn frame<I: Iterator<Item = Point>>(comm: &Comm, points: I, room: f64) -> impl Fn(Point) -> Point + use<I> {
    let mut extremes = points.fold([f64::MIN; 4], |[a, b, c, d], [x, y, _]| [a.max(x), b.max(-x), c.max(y), d.max(-y)]);
    comm.max_each(&mut extremes);
    let [right, left, down, up] = extremes;
    let scale = (WIDTH / (right + left)).min(HEIGHT / (down + up)) / room;
    move |[x, y, depth]| {
        [WIDTH / 2.0 + scale * (x - (right - left) / 2.0), HEIGHT / 2.0 + scale * (y - (down - up) / 2.0), depth]
    }
}

fn polygons(snapshot: &Snapshot, to_screen: impl Fn(Point) -> Point) -> Vec<Polygon> {
    let polygon = |(_, vertices): (_, &[u32])| {
        let pressure =
            vertices.iter().map(|&vertex| snapshot.pressure[vertex as usize]).sum::<f64>() / vertices.len() as f64;
        (vertices.iter().map(|&vertex| to_screen(snapshot.points[vertex as usize])).collect::<Vec<_>>(), pressure)
    };
    let is_in_view = |(corners, _): &Polygon| {
        [WIDTH, HEIGHT].iter().enumerate().all(|(k, &size)| {
            corners.iter().any(|corner| corner[k] > 0.0) && corners.iter().any(|corner| corner[k] < size)
        })
    };
    snapshot.elements.iter().map(polygon).filter(is_in_view).collect()
}

fn svg(mut polygons: Vec<Polygon>) -> String {
    let nearness = |(corners, _): &Polygon| corners.iter().map(|corner| corner[2]).sum::<f64>() / corners.len() as f64;
    polygons.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    // A stagnation point would otherwise take most of the colours.
    let mut pressures: Vec<f64> = polygons.iter().map(|&(_, pressure)| pressure).collect();
    pressures.sort_by(f64::total_cmp);
    let [low, high] = [2, 98].map(|percent| pressures.get(pressures.len() * percent / 100).copied().unwrap_or(1.0));
    let bottom =
        polygons.iter().flat_map(|(corners, _)| corners).fold(0.0, |bottom, corner| corner[1].max(bottom)).min(HEIGHT);
    let range = (high - low).max(1e-9 * high);

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {}\" font-family=\"sans-serif\" font-size=\"26\">\n\
         <svg width=\"{WIDTH}\" height=\"{HEIGHT}\" stroke=\"#000\" stroke-opacity=\".25\" stroke-linejoin=\"round\">\n",
        bottom + KEY_HEIGHT
    );
    for (corners, pressure) in &polygons {
        let corners: Vec<String> = corners.iter().map(|[x, y, _]| format!("{x:.1} {y:.1}")).collect();
        let _ = writeln!(
            svg,
            "<path fill=\"{}\" d=\"M{}z\"/>",
            shade(0.5 + (pressure - (low + high) / 2.0) / range),
            corners.join(" ")
        );
    }
    svg += "</svg>\n";
    let (start, top, digits) = (WIDTH / 2.0 - 300.0, bottom + 24.0, (high / range).log10().max(0.0) as usize + 3);
    for band in 0..60 {
        let (x, fill) = (start + 10.0 * f64::from(band), shade(f64::from(band) / 59.0));
        let _ = writeln!(svg, "<rect x=\"{x}\" y=\"{top}\" width=\"11\" height=\"28\" fill=\"{fill}\"/>");
    }
    let ([low, high], baseline) = ([low, high].map(|pressure| rounded(pressure, digits)), top + 23.0);
    let _ = writeln!(svg, "<text x=\"{}\" y=\"{baseline}\" text-anchor=\"end\">pressure ≤ {low}</text>", start - 14.0);
    svg + &format!("<text x=\"{}\" y=\"{baseline}\">≥ {high}</text>\n</svg>\n", start + 614.0)
}

/// From blue at 0 through near white to red at 1.
fn shade(level: f64) -> String {
    let end = if level < 0.5 { [33.0, 102.0, 172.0] } else { [178.0, 24.0, 43.0] };
    let [red, green, blue] = end.map(|end| (247.0 + (end - 247.0) * (2.0 * level - 1.0).abs().min(1.0)) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
