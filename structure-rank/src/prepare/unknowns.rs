//! Chooses the unknowns: the components that no support holds, no link drives, and some element resists.

use aerolace_common::Result;
use nalgebra::{DMatrix, Matrix3};

use super::enrich::Tie;
use super::links;
use crate::element;
use crate::model::{Element, ElementModel, Kind};
use crate::motion::{NodeMap, Term};

/// A direction has no stiffness if it has less than this part of its elements' stiffest.
const SLACK: f64 = 1e-11;

pub(super) struct Unknowns {
    /// The component that each unknown is, as 6 × node + component.
    pub components: Vec<usize>,
    pub map: NodeMap,
    /// Whether each node follows a rigid link or a tie.
    pub follows: Vec<bool>,
    /// The nodes with mass in a direction that was held for want of stiffness.
    pub held: Vec<usize>,
}

/// Elements that, joined along a side or face, can only move as one rigid body without strain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    Shell,
    Plane,
    Solid,
}

impl Family {
    pub fn of(model: &ElementModel, element: &Element) -> Option<Self> {
        match &element.kind {
            Kind::Shell(shell) if model.shell_sections[shell.section].is_complete() => Some(Self::Shell),
            Kind::Plane { .. } => Some(Self::Plane),
            Kind::Solid { .. } => Some(Self::Solid),
            _ => None,
        }
    }

    /// How many of a node's first components it resists.
    fn components(self) -> usize {
        match self {
            Self::Shell => 6,
            Self::Plane => 2,
            Self::Solid => 3,
        }
    }
}

impl Unknowns {
    /// With `keep_slack`, a component with no stiffness stays free.
    pub fn new(model: &ElementModel, ties: &[Tie], keep_slack: bool) -> Result<Self> {
        let sums = links::resolve(model)?;
        let is_free = |number: usize| !model.nodes[number / 6].fixed[number % 6] && !sums.contains_key(&number);
        let terms = |node: usize| {
            let mut terms = Vec::new();
            for number in 6 * node..6 * node + 6 {
                let direction = model.nodes[node].direction(number % 6);
                let own = [(number, 1.0)];
                for &(source, factor) in sums.get(&number).map_or(&own[..], Vec::as_slice) {
                    let moved = direction.into_iter().zip(0..).filter(|own| own.0 != 0.0 && is_free(source));
                    let unknown = source as u32;
                    terms.extend(moved.map(|(weight, component)| Term { unknown, component, weight: factor * weight }));
                }
            }
            terms
        };
        let mut map = NodeMap((0..model.nodes.len()).map(terms).collect());
        for tie in ties {
            let terms = tie.ends.iter().flat_map(|&end| &map.0[end]);
            map.0[tie.node] = terms.map(|term| Term { weight: term.weight / 2.0, ..*term }).collect();
        }
        let (stiff, heavy) = survey(model, &map)?;

        let is_kept = |number: usize| is_free(number) && (keep_slack || stiff[number]);
        let components: Vec<usize> = (0..stiff.len()).filter(|&number| is_kept(number)).collect();
        let mut new_numbers = vec![None; stiff.len()];
        components.iter().zip(0..).for_each(|(&number, unknown)| new_numbers[number] = Some(unknown));
        for terms in &mut map.0 {
            terms.retain_mut(|term| new_numbers[term.unknown as usize].map(|new| term.unknown = new).is_some());
        }
        let mut held: Vec<usize> =
            (0..stiff.len()).filter(|&own| heavy[own] && !is_kept(own)).map(|own| own / 6).collect();
        held.dedup();
        let mut follows = vec![false; model.nodes.len()];
        sums.keys().for_each(|number| follows[number / 6] = true);
        ties.iter().for_each(|tie| follows[tie.node] = true);
        Ok(Self { components, map, follows, held })
    }
}

/// Which components have a stiffness of their own, and which have mass.
fn survey(model: &ElementModel, map: &NodeMap) -> Result<(Vec<bool>, Vec<bool>)> {
    // Each node's translations and its rotations. Every element counts as 1, so that a stiff one hides no other.
    let mut blocks = vec![Matrix3::<f64>::zeros(); 2 * model.nodes.len()];
    let mut heavy = vec![false; 6 * model.nodes.len()];
    for element in &model.elements {
        let terms = map.of_element(&element.nodes);
        let stiffness = match Family::of(model, element) {
            Some(family) => {
                let size = 6 * element.nodes.len();
                DMatrix::from_fn(size, size, |row, column| f64::from(row == column && row % 6 < family.components()))
            }
            None => {
                let own = element::matrices(model, element)?;
                terms.iter().for_each(|&(index, number, _)| heavy[number as usize] |= own.mass[(index, index)] > 0.0);
                own.stiffness
            }
        };
        let mut groups = terms;
        groups.sort_by_key(|term| term.1);
        for group in groups.chunk_by(|a, b| a.1 / 3 == b.1 / 3) {
            let triple =
                |index: usize| (0..3).map(|own| index / 3 * 3 + own).map(|own| stiffness[(own, own)]).sum::<f64>();
            let size: f64 = group.iter().map(|&(index, _, weight)| weight * weight * triple(index)).sum();
            for &(i, row, left) in group.iter().filter(|_| size > 0.0) {
                for &(j, column, right) in group {
                    let place = (row as usize % 3, column as usize % 3);
                    blocks[row as usize / 3][place] += left * right * stiffness[(i, j)] / size;
                }
            }
        }
    }
    Ok((blocks.into_iter().flat_map(independent).collect(), heavy))
}

/// The components that elimination with the largest pivot first can use.
fn independent(mut block: Matrix3<f64>) -> [bool; 3] {
    let mut used = [false; 3];
    for _ in 0..3 {
        let (index, pivot) = block.diagonal().argmax();
        if pivot > SLACK {
            used[index] = true;
            block -= block.column(index) * block.row(index) / pivot;
        }
    }
    used
}
