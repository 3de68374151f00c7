//! The flow round a half wing on a symmetry plane.
//!
//! The upper half of a section's grid is swept from root to tip, turns about the tip's chord, and comes back as
//! the lower half. So no points are spent on a fine grid outboard of the tip.

use std::f64::consts::{FRAC_PI_2, PI};

use aerolace_common::case::{Range, Section};
use aerolace_common::geometry::Wing;
use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Point, Result};
use nalgebra::Vector3;

use super::draft::{Draft, unmeshable};
use super::rays::Position;
use super::rings::{Half, Resolution, Rings};
use super::spacing::refined;
use super::{Generator, MeshDefaults};

const RESOLUTION: Resolution = Resolution {
    cells_a_side: 34,
    nose: 0.07,
    tail: 0.25,
    first_layer: 0.0045,
    layers: 20,
    growth: 1.32,
    halvings: [0.7, 4.0],
};
/// Up to a span of two mean chords. Beyond, the count grows as the square root.
const CELLS_SPAN: f64 = 22.0;
/// The spacing along the span tends to this share of its mean at the tip, to match the first layer round the edge.
const TIP_SPACING: f64 = 0.06;
/// The sheets lean outboard ever more towards the tip, so that cells away from the wall widen smoothly into the turn.
const LEAN_AT_TIP: f64 = PI / 5.0;
/// The lean falls by e over this many cells inboard.
const LEANING_CELLS: f64 = 2.0;
/// Beyond `FLARE_FROM` chords whole rings move outboard too, with this share of the lean as their slope. Otherwise
/// the stations would stay crowded far ahead of the tip and behind it, between very wide cells.
const FLARE: f64 = 0.5;
const FLARE_FROM: f64 = 0.3;
const CELLS_ROUND_TIP: f64 = 4.0;
const EXTENT: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct WingMesh {
    wing: Wing,
    rings: Rings,
    cells_span: usize,
    cells_round_tip: usize,
}

impl WingMesh {
    pub fn read(section: &Section, defaults: &MeshDefaults, refine: f64) -> Result<Self> {
        section.count("dimension", 3..=3).optional()?;
        let wing = match (Wing::is_given(section), &defaults.wing) {
            (false, Some(wing)) => wing.clone(),
            _ => Wing::read(section)?,
        };
        let extent = section.real("extent", Range::closed(2.0, 1e3)).or(EXTENT)?;
        let slenderness = wing.span / (wing.root_chord + wing.tip_chord);
        let cells_span = section.count("cells_span", 2..=1_000_000).optional()?;
        let cells_span = cells_span.map_or(CELLS_SPAN * slenderness.max(1.0).sqrt(), |cells| cells as f64);
        Ok(Self {
            rings: Rings { section: wing.section.clone(), resolution: RESOLUTION, refine, extent },
            wing,
            cells_span: refined(cells_span, refine).max(2),
            cells_round_tip: refined(CELLS_ROUND_TIP, refine).max(2),
        })
    }

    /// The upper and the lower half of the grid at one station along the span.
    fn plane(&self, half: &Half, station: usize) -> Option<[Vec<Point>; 2]> {
        let (wing, out) = (&self.wing, station as f64 / self.cells_span as f64);
        let inboard = wing.span * (TIP_SPACING * (1.0 - out) + (1.0 - TIP_SPACING) * (1.0 - (FRAC_PI_2 * out).sin()));
        let y = if station == 0 { 0.0 } else { wing.span - inboard };
        // The skins close as parabolas, over a distance equal to the tip's thickness.
        let thickest = (1..100).map(|x| wing.section.thickness(f64::from(x) / 100.0)).fold(0.0, f64::max);
        let closing = (thickest * wing.tip_chord).min(wing.span / 4.0);
        let fullness = 1.0 - (1.0 - inboard / closing).max(0.0).powi(2);
        let (nose, chord) = (wing.leading_edge(y), wing.chord(y));
        let extent = self.rings.extent * wing.root_chord.max(wing.tip_chord) / chord;
        let halves = self.rings.place(half, fullness, extent)?;
        let flare = FLARE * self.lean(station);
        let place = |(node, at): (usize, &Position)| {
            let distance = self.rings.distance(half.ring(node), extent);
            let outboard = flare * distance * distance / (distance + FLARE_FROM);
            [nose + chord * at.re, y + chord * outboard, chord * at.im]
        };
        Some(halves.map(|half| half.iter().enumerate().map(place).collect()))
    }

    /// The angle from the vertical of the sheet at a station.
    fn lean(&self, station: usize) -> f64 {
        let cells_inboard = (self.cells_span - station) as f64 / self.rings.refine;
        LEAN_AT_TIP * station as f64 / self.cells_span as f64 * (-cells_inboard / LEANING_CELLS).exp()
    }
}

/// A half grid whose rays are turned about their feet to `elevation` above the wing's plane. At ±90° it is the
/// upper or the lower half as given.
fn sheet(half: &Half, [upper, lower]: &[Vec<Point>; 2], elevation: f64) -> Vec<Point> {
    let (up, outward) = if elevation.abs() < FRAC_PI_2 { elevation.sin_cos() } else { (elevation.signum(), 0.0) };
    let pair = |node: usize| {
        let (a, b) = (Vector3::from(upper[node]), Vector3::from(lower[node]));
        ((a + b) / 2.0, (a - b) / 2.0)
    };
    let turn = |node: usize| {
        let ((middle, above), (_, skin)) = (pair(node), pair(half.foot(node)));
        let ray = above - skin;
        (middle + elevation.signum() * skin + up * ray + outward * ray.norm() * Vector3::y()).into()
    };
    (0..upper.len()).map(turn).collect()
}

impl Generator for WingMesh {
    fn dimension(&self) -> usize {
        3
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        vec![("wing", "interface"), ("root", "symmetry"), ("outer", "farfield")]
    }

    fn vertices(&self) -> f64 {
        self.rings.vertices() * (self.cells_span as f64 + (self.cells_round_tip as f64 + 1.0) / 2.0)
    }

    fn build(&self, origin: &Origin) -> Result<Mesh> {
        let half = self.rings.half(true);
        let planes: Option<Vec<_>> = (0..=self.cells_span).map(|station| self.plane(&half, station)).collect();
        let planes = planes.ok_or_else(|| unmeshable(origin))?;
        let (tip, sectors) = (self.cells_span, self.cells_round_tip as f64);
        let elevation = |station: usize| FRAC_PI_2 - self.lean(station);
        let outward = (0..=tip).map(|station| (station, elevation(station)));
        let round =
            (1..self.cells_round_tip).map(|step| (tip, elevation(tip) * (sectors - 2.0 * step as f64) / sectors));
        let back = (0..=tip).rev().map(|station| (station, -elevation(station)));

        let mut draft = Draft::new(&self.boundaries());
        let number = |(station, elevation): (usize, f64)| {
            sheet(&half, &planes[station], elevation).into_iter().map(|point| draft.vertex(point)).collect()
        };
        let sheets: Vec<Vec<u32>> = outward.chain(round).chain(back).map(number).collect();
        let on = |sheet: &[u32], nodes: &[usize]| nodes.iter().map(|&node| sheet[node]).collect::<Vec<_>>();
        for pair in sheets.windows(2) {
            let (from, to) = (&pair[0], &pair[1]);
            half.cells.iter().for_each(|cell| draft.swept_cell(&on(from, cell), &on(to, cell)));
            for (name, nodes) in [("wing", &half.wall), ("outer", &half.outer)] {
                for side in nodes.windows(2).filter(|side| on(from, side) != on(to, side)) {
                    draft.face(name, &[from[side[0]], from[side[1]], to[side[1]], to[side[0]]]);
                }
            }
        }
        for root in [&sheets[0], &sheets[sheets.len() - 1]] {
            half.cells.iter().for_each(|cell| draft.face("root", &on(root, cell)));
        }
        draft.finish(3, origin)
    }
}
