//! What a mesh file holds, before it becomes a fluid mesh or a structure.

use std::path::Path;

use super::{gmsh, su2};
use crate::mesh::{Elements, Shape};
use crate::{Origin, Point, Result, text};

/// Nodes, and elements of every dimension and order, as the file gives them. Both are named by position.
#[derive(Clone, Debug, Default)]
pub struct MeshFile {
    pub origin: Origin,
    pub points: Vec<Point>,
    /// The file's own number for each point.
    pub point_ids: Vec<u64>,
    pub groups: Vec<Group>,
    pub(super) corners: Elements,
    /// `(element, node)` for each node that is no corner, in order.
    further_nodes: Vec<(u32, u32)>,
    ids: Vec<u64>,
    /// Empty for a binary file.
    pub(super) lines: Vec<u32>,
}

/// A Gmsh physical group or an SU2 marker. An element may be in several groups, or in none.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// The group's number, if it has no name.
    pub name: String,
    pub dimension: usize,
    pub elements: Vec<u32>,
}

impl MeshFile {
    /// Reads a Gmsh or SU2 file, told apart by content, and multiplies its lengths by `scale`.
    pub fn read(path: &Path, scale: f64, named_at: &Origin) -> Result<Self> {
        let mut file = Self::parse(text::read_bytes(path, named_at)?, path)?;
        file.points.as_flattened_mut().iter_mut().for_each(|x| *x *= scale);
        Ok(file)
    }

    /// `path` is for messages.
    pub fn parse(bytes: Vec<u8>, path: &Path) -> Result<Self> {
        let origin = Origin::file(path);
        if gmsh::is_binary(&bytes) {
            return gmsh::read(&bytes, true, origin);
        }
        let source = text::decode(&bytes);
        drop(bytes);
        let first = source.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('%'));
        match first.unwrap_or_default() {
            line if line.starts_with('$') => gmsh::read(source.as_bytes(), false, origin),
            line if line.contains('=') => su2::read(&source, origin),
            "" => Err(origin.error("the file is empty", "save or copy the mesh again")),
            _ => Err(origin.error("this is not a Gmsh or SU2 mesh", "save the mesh as MSH 2.2, MSH 4.1 or SU2")),
        }
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.corners.len()
    }

    pub fn is_empty(&self) -> bool {
        self.corners.is_empty()
    }

    /// The highest among the elements.
    pub fn dimension(&self) -> usize {
        self.corners.iter().map(|(shape, _)| shape.dimension()).max().unwrap_or(0)
    }

    pub fn shape(&self, element: usize) -> Shape {
        self.corners.get(element).0
    }

    /// All of an element's nodes in Gmsh's order, which puts the corners first.
    pub fn nodes(&self, element: usize) -> impl Iterator<Item = u32> {
        let further =
            &self.further_nodes[self.further_nodes.partition_point(|&(owner, _)| (owner as usize) < element)..];
        let further = further.iter().take_while(move |&&(owner, _)| owner as usize == element).map(|&(_, node)| node);
        self.corners.get(element).1.iter().copied().chain(further)
    }

    /// The file's own number for an element.
    pub fn id(&self, element: usize) -> u64 {
        self.ids[element]
    }

    /// Where an element stands in the file.
    pub fn origin_of(&self, element: usize) -> Origin {
        self.lines.get(element).map_or_else(|| self.origin.clone(), |&line| self.origin.clone().line(line as usize))
    }

    pub(super) fn new(origin: Origin) -> Self {
        Self { origin, ..Self::default() }
    }

    pub(super) fn into_points(self) -> Vec<Point> {
        self.points
    }

    /// Returns the new element's position.
    pub(super) fn push(&mut self, shape: Shape, nodes: &[u32], id: u64, line: Option<usize>) -> u32 {
        let (element, (corners, further)) = (self.len() as u32, nodes.split_at(shape.vertices()));
        self.corners.push(shape, corners);
        self.further_nodes.extend(further.iter().map(|&node| (element, node)));
        self.ids.push(id);
        self.lines.extend(line.map(|line| line as u32));
        element
    }

    /// MSH 2 writes an element once for each of its groups. Keeps the first, and puts it in all of them.
    pub(super) fn merge_repeats(&mut self) {
        let has_rival =
            |group: &Group| self.groups.iter().filter(|it| it.dimension == group.dimension).nth(1).is_some();
        let rivals = self.groups.iter().zip(0_u32..).filter(|(group, _)| has_rival(group));
        let mut members: Vec<(u32, u32)> =
            rivals.flat_map(|(group, number)| group.elements.iter().map(move |&at| (at, number))).collect();
        let corners = |&(at, _): &(u32, u32)| self.corners.get(at as usize);
        members.sort_unstable_by_key(|member| (corners(member), member.0));
        let mut repeats: Vec<(u32, u32)> = Vec::new();
        for same in members.chunk_by(|a, b| corners(a) == corners(b)) {
            // A second copy in the same group is a fault, and is left to be found.
            repeats.extend(same.iter().filter(|copy| copy.1 != same[0].1).map(|copy| (copy.0, same[0].0)));
        }
        if repeats.is_empty() {
            return;
        }
        repeats.sort_unstable();
        let mut merged = Self::default();
        let mut moved: Vec<u32> = Vec::with_capacity(self.len());
        for at in 0..self.len() {
            moved.push(match repeats.binary_search_by_key(&(at as u32), |repeat| repeat.0) {
                Ok(found) => moved[repeats[found].1 as usize],
                Err(_) => {
                    let line = self.lines.get(at).map(|&line| line as usize);
                    merged.push(self.shape(at), &self.nodes(at).collect::<Vec<_>>(), self.ids[at], line)
                }
            });
        }
        self.groups.iter_mut().flat_map(|group| &mut group.elements).for_each(|at| *at = moved[*at as usize]);
        (self.corners, self.further_nodes, self.ids, self.lines) =
            (merged.corners, merged.further_nodes, merged.ids, merged.lines);
    }
}

/// Finds a point's position from its number in the file.
#[derive(Default)]
pub(super) struct Numbering(Vec<(u64, u32)>);

impl Numbering {
    /// Fails with the position of a point whose number was already used.
    pub fn new(ids: &[u64]) -> Result<Self, usize> {
        let mut pairs: Vec<(u64, u32)> = ids.iter().copied().zip(0..).collect();
        pairs.sort_unstable();
        let twice = pairs.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1 as usize);
        twice.map_or(Ok(Self(pairs)), Err)
    }

    pub fn position(&self, id: u64) -> Option<u32> {
        // Most files have no gaps, and need no search.
        match self.0.get(id.checked_sub(self.0.first()?.0)? as usize) {
            Some(&(found, position)) if found == id => Some(position),
            _ => Some(self.0[self.0.binary_search_by_key(&id, |pair| pair.0).ok()?].1),
        }
    }
}
