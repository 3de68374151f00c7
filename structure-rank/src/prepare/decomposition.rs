//! Divides the elements into subdomains, and chooses the primal unknowns that hold those together.

use std::collections::BTreeMap;

use aerolace_common::partition::Graph;
use aerolace_common::{Point, Result};
use nalgebra::Vector3;

use super::unknowns::{Family, Unknowns};
use crate::model::ElementModel;

/// The fewest unknowns in the average over part of an edge.
const FEWEST_MEMBERS: usize = 3;

pub(super) struct Decomposition {
    /// The elements of each subdomain. None is empty.
    pub elements: Vec<Vec<usize>>,
    /// For each unknown, the subdomains that have it, in ascending order.
    pub holders: Vec<Vec<u32>>,
    /// The unknowns of which each primal unknown is the mean. They all have the same holders.
    pub primals: Vec<Vec<u32>>,
}

impl Decomposition {
    pub fn new(model: &ElementModel, unknowns: &Unknowns, neighbours: &[(u32, u32)], count: usize) -> Result<Self> {
        let parts = partition(model, unknowns, neighbours, count)?;
        let mut elements = vec![Vec::new(); count];
        parts.iter().enumerate().for_each(|(element, &part)| elements[part as usize].push(element));
        elements.retain(|own| !own.is_empty());
        let mut holders = vec![Vec::new(); unknowns.components.len()];
        for (own, subdomain) in elements.iter().zip(0..) {
            let nodes = own.iter().flat_map(|&element| &model.elements[element].nodes);
            for term in nodes.flat_map(|&node| &unknowns.map.0[node]) {
                let holders = &mut holders[term.unknown as usize];
                if holders.last() != Some(&subdomain) {
                    holders.push(subdomain);
                }
            }
        }
        let corners = if elements.len() > 1 { corners(model, unknowns, neighbours, &parts) } else { Vec::new() };
        let mut primals = Vec::new();
        let mut edges = BTreeMap::<_, Vec<u32>>::new();
        for ((holders, &number), unknown) in holders.iter().zip(&unknowns.components).zip(0..) {
            match holders.len() {
                0 | 1 => {}
                _ if corners[number / 6] => primals.push(vec![unknown]),
                _ => edges.entry((holders, number % 6)).or_default().push(unknown),
            }
        }
        let at = |unknown: u32| model.nodes[unknowns.components[unknown as usize] / 6].at;
        // METIS leaves ragged edges, on which several averages save most of a plate's iterations. But they make
        // the coarse problem larger, so many subdomains get fewer each.
        let cuts = [64, 256, 1024].into_iter().filter(|&most| elements.len() <= most).count();
        edges.into_values().for_each(|edge| cut(edge, cuts, &at, &mut primals));
        Ok(Self { elements, holders, primals })
    }
}

/// Halves an edge or face across its longest extent, up to `times` times, and adds the pieces to `primals`.
fn cut(mut members: Vec<u32>, times: usize, at: &dyn Fn(u32) -> Point, primals: &mut Vec<Vec<u32>>) {
    if times == 0 || members.len() < 2 * FEWEST_MEMBERS {
        return primals.push(members);
    }
    let points = || members.iter().map(|&member| Vector3::from(at(member)));
    let first = Vector3::from(at(members[0]));
    let axis = (points().fold(first, |a, b| a.sup(&b)) - points().fold(first, |a, b| a.inf(&b))).imax();
    members.sort_by(|&a, &b| at(a)[axis].total_cmp(&at(b)[axis]));
    let upper = members.split_off(members.len() / 2);
    [members, upper].into_iter().for_each(|half| cut(half, times - 1, at, primals));
}

/// The nodes whose unknowns move an element.
fn carriers<'a>(unknowns: &'a Unknowns, nodes: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    nodes.iter().flat_map(|&node| &unknowns.map.0[node]).map(|term| unknowns.components[term.unknown as usize] / 6)
}

/// `None` for an element that may move on its own even when joined to its neighbours.
fn family(model: &ElementModel, unknowns: &Unknowns, element: usize) -> Option<Family> {
    let element = &model.elements[element];
    Family::of(model, element).filter(|_| !element.nodes.iter().any(|&node| unknowns.follows[node]))
}

fn partition(model: &ElementModel, unknowns: &Unknowns, neighbours: &[(u32, u32)], count: usize) -> Result<Vec<u32>> {
    if count == 1 {
        return Ok(vec![0; model.elements.len()]);
    }
    let mut first_user = vec![None; model.nodes.len()];
    let mut links = neighbours.to_vec();
    for regular in [true, false] {
        for element in (0..model.elements.len()).filter(|&own| family(model, unknowns, own).is_some() == regular) {
            for node in carriers(unknowns, &model.elements[element].nodes) {
                let first = *first_user[node].get_or_insert(element as u32);
                links.extend((!regular).then_some((first, element as u32)));
            }
        }
    }
    Graph::from_links(model.elements.len(), links.iter().copied()).partition(&vec![1.0; count])
}

/// The nodes all of whose unknowns are primal.
///
/// Each subdomain falls into pieces that are rigid without strain. Any two pieces that touch are joined at
/// enough nodes to move as they would if joined at all. So neither a subdomain nor the coarse problem has a
/// mechanism that the structure lacks, however METIS has cut it.
fn corners(model: &ElementModel, unknowns: &Unknowns, neighbours: &[(u32, u32)], parts: &[u32]) -> Vec<bool> {
    let families: Vec<_> = (0..parts.len()).map(|element| family(model, unknowns, element)).collect();
    let mut pieces = Vec::from_iter(0..parts.len());
    let root = |pieces: &mut [usize], mut element: usize| {
        while pieces[element] != element {
            pieces[element] = pieces[pieces[element]];
            element = pieces[element];
        }
        element
    };
    for (a, b) in neighbours.iter().map(|&(a, b)| (a as usize, b as usize)) {
        if families[a].is_some() && (families[a], parts[a]) == (families[b], parts[b]) {
            let (a, b) = (root(&mut pieces, a), root(&mut pieces, b));
            pieces[a] = b;
        }
    }
    let mut corners = vec![false; model.nodes.len()];
    let mut touching = vec![Vec::new(); model.nodes.len()];
    for (index, element) in model.elements.iter().enumerate() {
        let piece = root(&mut pieces, index);
        for node in carriers(unknowns, &element.nodes) {
            if families[index].is_none() {
                corners[node] = true;
            } else if !touching[node].contains(&piece) {
                touching[node].push(piece);
            }
        }
    }
    let mut contacts = BTreeMap::<_, Vec<usize>>::new();
    for (node, pieces) in touching.iter().enumerate() {
        for (&a, &b) in pieces.iter().flat_map(|a| pieces.iter().map(move |b| (a, b))) {
            corners[node] |= families[a] != families[b];
            if parts[a] < parts[b] {
                contacts.entry((a, b)).or_default().push(node);
            }
        }
    }
    for ((piece, _), nodes) in contacts {
        let at = |node: usize| Vector3::from(model.nodes[node].at);
        let farthest = |distance: &dyn Fn(usize) -> f64| {
            nodes.iter().copied().fold(nodes[0], |best, node| if distance(node) > distance(best) { node } else { best })
        };
        let first = farthest(&|node| (at(node) - at(nodes[0])).norm());
        let second = farthest(&|node| (at(node) - at(first)).norm());
        (corners[first], corners[second]) = (true, true);
        if families[piece] == Some(Family::Solid) {
            corners[farthest(&|node| (at(node) - at(first)).cross(&(at(second) - at(first))).norm())] = true;
        }
    }
    corners
}
