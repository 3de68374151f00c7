//! The flow round a square at the origin, which may have a flap in the middle of its back.

use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::{Mesh, Shape};
use aerolace_common::{Origin, Result};

use super::draft::Draft;
use super::spacing::{Axis, Grading, refined};
use super::{Generator, MeshDefaults};

// At refine 1, and in sides.
const CORNER_SPACING: f64 = 0.03;
const MEAN_SPACING: f64 = 0.055;
const FLAP_SPACING: f64 = 0.11;
const GROWTH: f64 = 1.2;
const WAKE_GROWTH: f64 = 1.1;
/// From the centre: upstream, downstream and to each side.
const REACH: [f64; 3] = [20.0, 40.0, 20.0];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Square {
    side: f64,
    /// Its length and thickness. This and the rest are in sides.
    flap: Option<[f64; 2]>,
    reach: [f64; 3],
    refine: f64,
}

impl Square {
    pub fn read(section: &Section, defaults: &MeshDefaults, refine: f64) -> Result<Self> {
        section.count("dimension", 2..=2).optional()?;
        let side = section.real("side", Range::POSITIVE).optional()?.or(defaults.square_side).unwrap_or(1.0);
        let flap = lengths(section, "flap", "its length and thickness")?.or(defaults.flap_size);
        let flap = flap.map(|sizes| sizes.map(|size| size / side));
        if flap.is_some_and(|[_, thickness]| thickness > 0.9) {
            return Err(section.origin("side").error("the flap is as thick as the square", "give the square's `side`"));
        }
        let back = 0.5 + flap.map_or(0.0, |[length, _]| length);
        let reach = lengths(section, "reach", "the distances from the centre upstream, downstream and to each side")?;
        let reach = reach.map_or([REACH[0], REACH[1] + back, REACH[2]], |reach| reach.map(|length| length / side));
        if reach[0].min(reach[2]) < 1.0 || reach[1] < back + 0.5 {
            return Err(section
                .origin("reach")
                .error("the domain hardly clears the body", "leave half a side at least"));
        }
        Ok(Self { side, flap, reach, refine })
    }

    /// The stretches that follow each other along x and along y, each with its direction.
    fn stretches(&self) -> [Vec<(Axis, f64)>; 2] {
        let graded = |growth, reach| Axis::Graded(Grading::new(CORNER_SPACING, growth, reach, self.refine));
        let wall = |length: f64, spacing: f64| Axis::Clustered {
            length,
            cells: refined((length / spacing).max(2.0), self.refine),
            clustering: (1.0 - CORNER_SPACING / spacing.min(length / 2.0)).max(0.0),
        };
        let [length, thickness] = self.flap.unwrap_or_default();
        let mut along = vec![(graded(GROWTH, self.reach[0] - 0.5), -1.0), (wall(1.0, MEAN_SPACING), 1.0)];
        along.extend(self.flap.map(|_| (wall(length, FLAP_SPACING), 1.0)));
        along.push((graded(WAKE_GROWTH, self.reach[1] - 0.5 - length), 1.0));
        let shoulder = wall((1.0 - thickness) / 2.0, MEAN_SPACING);
        let back = match self.flap {
            Some(_) => vec![shoulder, wall(thickness, MEAN_SPACING), shoulder],
            None => vec![wall(1.0, MEAN_SPACING)],
        };
        let outside = graded(GROWTH, self.reach[2] - 0.5);
        let across = back.into_iter().chain([outside]).map(|axis| (axis, 1.0));
        [along, [(outside, -1.0)].into_iter().chain(across).collect()]
    }

    /// The boundary that a point beyond the fluid lies behind.
    fn beyond(&self, [x, y]: [f64; 2]) -> Option<&'static str> {
        let [length, thickness] = self.flap.unwrap_or_default();
        match () {
            () if x.abs() < 0.5 && y.abs() < 0.5 => Some("square"),
            () if x > 0.5 && x < 0.5 + length && y.abs() < thickness / 2.0 => Some("flap"),
            () if y.abs() > self.reach[2] => Some("sides"),
            () => (x < -self.reach[0] || x > self.reach[1]).then_some("outer"),
        }
    }
}

fn lengths<const N: usize>(section: &Section, key: &str, meaning: &str) -> Result<Option<[f64; N]>> {
    let wrong = |_| section.origin(key).error(format!("this needs {N} numbers"), format!("give {meaning}"));
    section.reals(key, Range::POSITIVE).optional()?.map(|values| values.try_into().map_err(wrong)).transpose()
}

/// The first stretch runs backwards from the square's corner, and the others on from it. There is one line too many at
/// each end, for the cells beyond the fluid.
fn lines(stretches: &[(Axis, f64)]) -> Vec<f64> {
    let mut lines = vec![-0.5];
    for (axis, direction) in stretches {
        let start = lines[lines.len() - 1];
        lines.extend(axis.points()[1..].iter().map(|distance| start + direction * distance));
        lines.sort_by(f64::total_cmp);
    }
    [&[lines[0] - 1.0], &lines[..], &[lines[lines.len() - 1] + 1.0]].concat()
}

impl Generator for Square {
    fn dimension(&self) -> usize {
        2
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        let mut boundaries = vec![("outer", "farfield"), ("sides", "farfield")];
        match self.flap {
            Some(_) => boundaries.extend([("square", "no-slip"), ("flap", "interface")]),
            None => boundaries.push(("square", "interface")),
        }
        boundaries
    }

    fn vertices(&self) -> f64 {
        self.stretches().iter().map(|own| own.iter().map(|(axis, _)| axis.cells() as f64).sum::<f64>() + 1.0).product()
    }

    fn build(&self, origin: &Origin) -> Result<Mesh> {
        let [x, y] = self.stretches().map(|stretches| lines(&stretches));
        let beyond = |i: usize, j: usize| self.beyond([(x[i] + x[i + 1]) / 2.0, (y[j] + y[j + 1]) / 2.0]);
        let mut draft = Draft::new(&self.boundaries());
        let cells = (1..y.len() - 2).flat_map(|j| (1..x.len() - 2).map(move |i| (i, j)));
        for (i, j) in cells.filter(|&(i, j)| beyond(i, j).is_none()) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            let corners = corners.map(|(i, j)| draft.vertex([self.side * x[i], self.side * y[j], 0.0]));
            draft.cell(Shape::Quadrilateral, &corners);
            for (side, (i, j)) in [(i, j - 1), (i + 1, j), (i, j + 1), (i - 1, j)].into_iter().enumerate() {
                beyond(i, j).into_iter().for_each(|name| draft.face(name, &[corners[side], corners[(side + 1) % 4]]));
            }
        }
        draft.finish(2, origin)
    }
}
