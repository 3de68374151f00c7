//! The flow's part of a checkpoint, by the vertices' numbers in the whole mesh.

use aerolace_common::checkpoint::Archive;
use aerolace_common::{Origin, Result};

use crate::domain::Domain;
use crate::settings::BoundaryKind;
use crate::simd::{BATCH, Record};

/// Two machines may round a generated mesh differently: by far less than this part of its size.
const SAME_PLACE: f64 = 1e-11;

/// Names for one rank's vertices and faces, which the ranks do not change.
pub(crate) struct Numbering {
    /// The owned ones.
    pub vertices: Vec<u64>,
    pub interface: Vec<u64>,
    /// A face is named by its two ends, the lower in the upper half. A patch's second end counts down from 2³² − 1:
    /// the interface, a slip wall, each side of the far field, and at 255 a no-slip wall.
    pub walls: Vec<u64>,
    /// Those of the edges, then `walls`.
    faces: Vec<u64>,
    /// Each one's place in this rank's dual, and −1 if its normal here points to the lower end.
    places: Vec<(usize, f64)>,
}

impl Numbering {
    pub fn new<const D: usize>(domain: &Domain<D>) -> Self {
        let (dual, global) = (&domain.flow.dual, |vertex: usize| u64::from(domain.part.global[vertex]));
        let (mut faces, mut places, mut sides) = (Vec::new(), Vec::new(), vec![0; dual.owned]);
        let patch = |vertex: usize, kind: u32| global(vertex) << 32 | u64::from(u32::MAX - kind);
        for (face, [behind, ahead]) in dual.edges() {
            if ahead == dual.ghost {
                faces.push(patch(behind, 2 + sides[behind]));
                places.push((face, 1.0));
                sides[behind] += 1;
            } else {
                let (a, b) = (global(behind), global(ahead));
                faces.push(a.min(b) << 32 | a.max(b));
                places.push((face, if a < b { 1.0 } else { -1.0 }));
            }
        }
        let interface: Vec<u64> = dual.patches.interface().iter().map(|wall| global(wall.vertex)).collect();
        let second_end = |kind| match kind {
            BoundaryKind::Interface => 0,
            BoundaryKind::NoSlip => 255,
            _ => 1,
        };
        let walls: Vec<u64> = dual.patches.walls.iter().map(|wall| patch(wall.vertex, second_end(wall.kind))).collect();
        faces.extend(&walls);
        places.extend(dual.patches.walls.iter().map(|wall| (wall.face, 1.0)));
        Self { vertices: (0..dual.owned).map(global).collect(), interface, walls, faces, places }
    }

    /// The first `width` values of each owned vertex's record.
    pub fn records(&self, archive: &mut Archive, name: &str, width: usize, records: &mut [Record]) {
        archive.rows(name, &self.vertices, width, records.iter_mut().flat_map(|record| &mut record.0[..width]));
    }

    /// Values that change sign with the face's direction. `value` finds one by its batch, column and lane.
    pub fn on_faces<T>(
        &self,
        archive: &mut Archive,
        name: &str,
        width: usize,
        batches: &mut [T],
        value: impl Fn(&mut T, usize, usize) -> &mut f64,
    ) {
        let cells = || self.places.iter().flat_map(|&(face, sign)| (0..width).map(move |k| (face, sign, k)));
        let mut values: Vec<f64> =
            cells().map(|(face, sign, k)| sign * *value(&mut batches[face / BATCH], k, face % BATCH)).collect();
        archive.rows(name, &self.faces, width, &mut values);
        for ((face, sign, k), stored) in cells().zip(values) {
            *value(&mut batches[face / BATCH], k, face % BATCH) = sign * stored;
        }
    }
}

impl<const D: usize> Domain<D> {
    /// Collective. Saves the reference mesh, or refuses to restore onto another.
    pub fn identify(&self, archive: &mut Archive, numbering: &Numbering, origin: &Origin) -> Result<()> {
        let (part, dual) = (&self.part, &self.flow.dual);
        let refuse = |problem: String| origin.error(problem, "resume with the mesh of that run, or start a new one");
        let vertices = self.comm().sum(part.owned as f64) as usize;
        let stored = archive.count("fluid.vertices", vertices);
        let problem = format!("the fluid's mesh has {vertices} vertices, but the checkpoint's has {stored}");
        self.comm().agree(if stored == vertices { Ok(()) } else { Err(refuse(problem)) })?;

        let points = part.points[..part.owned].as_flattened().to_vec();
        let size = self.comm().max(points.iter().fold(0.0, |size, x| x.abs().max(size)));
        let is_close = |_, now: f64, then: f64| (now - then).abs() <= SAME_PLACE * size;
        let moved = archive.first_difference("fluid.points", &numbering.vertices, points, is_close);
        // The sum of the names of a vertex's faces' ends shows any change to the cells or the boundaries around it.
        let mut sums = vec![0.0; part.owned];
        for ((_, ends), name) in dual.faces().zip(&numbering.faces) {
            let owned = ends.into_iter().filter(|&vertex| vertex < part.owned);
            owned.for_each(|vertex| sums[vertex] += ((name >> 32) + (name & 0xffff_ffff)) as f64);
        }
        let rejoined = archive.first_difference("fluid.links", &numbering.vertices, sums, |_, now, then| now == then);
        let fault =
            moved.map(|vertex| (vertex, "a vertex")).or(rejoined.map(|vertex| (vertex, "the cells or boundaries")));
        self.comm().agree(fault.map_or(Ok(()), |(vertex, what)| {
            Err(refuse(format!(
                "the fluid's mesh differs from the checkpoint's in {what} at {}",
                part.place(vertex, D)
            )))
        }))
    }

    /// Collective.
    pub fn persist(&mut self, archive: &mut Archive, numbering: &Numbering) {
        let vertices = &numbering.vertices;
        numbering.records(archive, "fluid.states", D + 2, &mut self.flow.states);
        archive.rows("fluid.volumes", vertices, 1, &mut self.volumes);
        archive.rows("fluid.earlier_displacement", vertices, D, self.from.as_flattened_mut());
        archive.rows("fluid.displacement", vertices, D, self.to.as_flattened_mut());
        archive.rows("fluid.mean_loads", &numbering.interface, D, self.mean_loads.as_flattened_mut());
        self.flow.evaluations = archive.count("fluid.evaluations", self.flow.evaluations as usize) as u64;
        if archive.has("fluid.newton_steps") {
            self.flow.newton_steps = archive.count("fluid.newton_steps", self.flow.newton_steps as usize) as u64;
        }
        if self.flow.viscous.is_some() || self.flow.transpiration.is_some() {
            archive.rows("fluid.extra_loads", &numbering.walls, D, self.flow.extra_loads.as_flattened_mut());
        }
        if let Some(walls) = &mut self.flow.transpiration {
            if archive.count("fluid.has_steady", (!walls.steady.is_empty()).into()) == 1 {
                walls.steady.resize(self.flow.states.len(), Record::default());
                numbering.records(archive, "fluid.steady_states", D + 2, &mut walls.steady);
                self.flow.halo.update(&mut walls.steady);
            }
            self.flow.halo.comm().max_each(&mut self.largest_transpiration);
            archive.numbers("fluid.largest_transpiration", &mut self.largest_transpiration);
        }
        if archive.is_restoring() {
            self.flow.halo.update(&mut self.from);
            self.flow.halo.update(&mut self.to);
            self.measure();
        }
        self.persist_added_volume(archive, numbering);
    }

    /// Only the sum over the ranks counts. Each books its share at one of its vertices, for whoever owns that next.
    fn persist_added_volume(&mut self, archive: &mut Archive, numbering: &Numbering) {
        let mut booked = vec![0.0; numbering.vertices.len()];
        booked.iter_mut().take(1).for_each(|first| *first = self.added_volume);
        archive.rows("fluid.added_volume", &numbering.vertices, 1, &mut booked);
        self.added_volume = booked.iter().sum();
    }
}
