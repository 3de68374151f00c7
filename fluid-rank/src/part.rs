//! One rank's part of the mesh: the vertices it owns, every cell that touches them, and so one layer of halo.

use aerolace_common::comm::Comm;
use aerolace_common::mesh::{Boundary, Elements, Mesh};
use aerolace_common::partition::Graph;
use aerolace_common::{Point, Result};
use serde::{Deserialize, Serialize};

/// Vertices are numbered: inner, then border (owned, but in a cell with a halo vertex), then halo by owner.
///
/// Stored partitions hold this type, so a change to it needs a new version of their format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    /// In the reference shape.
    pub points: Vec<Point>,
    /// Each vertex's number in the whole mesh.
    pub global: Vec<u32>,
    pub inner: usize,
    pub owned: usize,
    /// `(rank, count)` for consecutive runs of halo vertices.
    pub halo_owners: Vec<(usize, usize)>,
    pub cells: Elements,
    /// Every boundary of the whole mesh, in its order, with the faces that touch an owned vertex.
    pub boundaries: Vec<Boundary>,
}

/// Of the whole mesh.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Counts {
    pub dimension: usize,
    pub vertices: usize,
    pub edges: usize,
    pub cells: usize,
}

pub fn counts(mesh: &Mesh, graph: &Graph) -> Counts {
    Counts { dimension: mesh.dimension, vertices: mesh.points.len(), edges: graph.edges(), cells: mesh.cells.len() }
}

impl Part {
    /// Splits the root's mesh in proportion to the ranks' speeds, and sends each its part. The others pass `None`.
    pub fn distribute(comm: &Comm, mesh: Option<&Mesh>) -> Result<(Self, Counts)> {
        let speeds = comm.speeds();
        let whole = mesh.map(|mesh| (mesh, edge_graph(mesh.points.len(), &mesh.cells)));
        let counts = comm.broadcast(0, whole.as_ref().map(|(mesh, graph)| counts(mesh, graph)));
        let parts = comm.agree(whole.map(|(mesh, graph)| split(mesh, graph, &speeds)).transpose())?;
        Ok((comm.scatter(parts.into_iter().flatten()), counts))
    }

    /// A vertex's position, for a message.
    pub fn place(&self, vertex: usize, dimension: usize) -> String {
        place(&self.points[vertex][..dimension])
    }
}

pub fn place(position: &[f64]) -> String {
    format!("({})", position.iter().map(|x| format!("{}", *x as f32)).collect::<Vec<_>>().join(", "))
}

pub fn edge_graph(vertices: usize, cells: &Elements) -> Graph {
    let links = cells.iter().flat_map(|(shape, cell)| shape.edges().iter().map(|&[a, b]| (cell[a], cell[b])));
    Graph::from_links(vertices, links)
}

/// Builds each part only when it is asked for, so that the root holds one at a time.
pub fn split<'a>(mesh: &'a Mesh, graph: Graph, shares: &[f64]) -> Result<impl Iterator<Item = Part> + use<'a>> {
    let (owner, ranks) = (graph.partition(shares)?, shares.len());
    let mut owned = vec![Vec::new(); ranks];
    for vertex in locality_order(&graph) {
        owned[owner[vertex as usize] as usize].push(vertex);
    }
    let cells = touching(&mesh.cells, &owner, ranks);
    let faces: Vec<_> = mesh.boundaries.iter().map(|boundary| touching(&boundary.faces, &owner, ranks)).collect();
    let mut local = vec![0; mesh.points.len()];
    let mut on_border = vec![false; mesh.points.len()];

    Ok(owned.into_iter().zip(cells).enumerate().map(move |(rank, (mut global, mut cells))| {
        let mut halo = Vec::new();
        for &cell in &cells {
            let (_, vertices) = mesh.cells.get(cell as usize);
            let is_owned = |vertex: &&u32| owner[**vertex as usize] as usize == rank;
            let known = halo.len();
            halo.extend(
                vertices.iter().filter(|vertex| !is_owned(vertex)).map(|&vertex| (owner[vertex as usize], vertex)),
            );
            if halo.len() > known {
                vertices.iter().filter(is_owned).for_each(|&vertex| on_border[vertex as usize] = true);
            }
        }
        halo.sort_unstable();
        halo.dedup();
        global.sort_by_key(|&vertex| on_border[vertex as usize]);
        let (inner, owned) = (global.partition_point(|&vertex| !on_border[vertex as usize]), global.len());
        global.extend(halo.iter().map(|&(_, vertex)| vertex));
        global.iter().zip(0..).for_each(|(&vertex, number)| local[vertex as usize] = number);

        cells.sort_by_cached_key(|&cell| {
            mesh.cells.get(cell as usize).1.iter().map(|&vertex| local[vertex as usize]).min()
        });
        let extract = |elements: &Elements, chosen: &[u32]| {
            let mut extracted: Elements = chosen.iter().map(|&index| elements.get(index as usize)).collect();
            extracted.renumber(|vertex| local[vertex as usize]);
            extracted
        };
        let boundary = |(boundary, faces): (&Boundary, &Vec<Vec<u32>>)| Boundary {
            name: boundary.name.clone(),
            faces: extract(&boundary.faces, &faces[rank]),
        };
        Part {
            points: global.iter().map(|&vertex| mesh.points[vertex as usize]).collect(),
            global,
            inner,
            owned,
            halo_owners: halo.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0 as usize, run.len())).collect(),
            cells: extract(&mesh.cells, &cells),
            boundaries: mesh.boundaries.iter().zip(&faces).map(boundary).collect(),
        }
    }))
}

/// For each rank, the elements with a vertex that it owns.
fn touching(elements: &Elements, owner: &[u32], ranks: usize) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); ranks];
    for ((_, vertices), index) in elements.iter().zip(0..) {
        for &vertex in vertices {
            let list = &mut lists[owner[vertex as usize] as usize];
            if list.last() != Some(&index) {
                list.push(index);
            }
        }
    }
    lists
}

/// Reverse Cuthill-McKee: neighbours get close numbers, which suits the caches and incomplete factorisations.
fn locality_order(graph: &Graph) -> Vec<u32> {
    let breadth_first = |start: u32, seen: &mut [bool], order: &mut Vec<u32>| {
        let mut next = order.len();
        seen[start as usize] = true;
        order.push(start);
        while let Some(&vertex) = order.get(next) {
            let unseen = |neighbour: &&u32| !std::mem::replace(&mut seen[**neighbour as usize], true);
            order.extend(graph.neighbours(vertex as usize).iter().filter(unseen));
            next += 1;
        }
    };
    let mut order = Vec::with_capacity(graph.vertices());
    let (mut scouted, mut seen) = (vec![false; graph.vertices()], vec![false; graph.vertices()]);
    for start in 0..graph.vertices() {
        if !seen[start] {
            // The last vertex reached is on the rim, from where the fronts are narrowest.
            let mut scouting = Vec::new();
            breadth_first(start as u32, &mut scouted, &mut scouting);
            breadth_first(scouting[scouting.len() - 1], &mut seen, &mut order);
        }
    }
    order.reverse();
    order
}
