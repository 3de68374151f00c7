//! The nodes that the fluid may touch: their motion from the unknowns, and their loads back.

use aerolace_coupler::{Facet, Nodal, Surface};

use crate::linear::{add_combination, own_products};
use crate::prepare::{Part, facet_nodes};

pub(crate) struct Wetted {
    /// The part's node for each of the surface's.
    pub nodes: Vec<usize>,
    pub facets: Vec<Facet>,
    map: Map,
    pub displacement: Vec<Nodal>,
    pub velocity: Vec<Nodal>,
}

/// From the unknowns to the six components of each node in turn.
enum Map {
    /// A component, an unknown and a weight.
    Sparse(Vec<(u32, u32, f64)>),
    /// Every component for each unknown, as for modes.
    Dense(Vec<Vec<f64>>),
}

impl Wetted {
    /// Takes the part's facets.
    pub fn new(part: &mut Part, unknowns: usize) -> Self {
        let mut facets = std::mem::take(&mut part.facets);
        let mut nodes: Vec<usize> = facets.iter_mut().flat_map(|facet| facet_nodes(facet).to_vec()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        for node in facets.iter_mut().flat_map(facet_nodes) {
            *node = nodes.partition_point(|other| other < node);
        }
        let terms = part.map.of_element(&nodes);
        let map = if 5 * terms.len() > 6 * nodes.len() * unknowns {
            let mut shapes = vec![vec![0.0; 6 * nodes.len()]; unknowns];
            terms.into_iter().for_each(|(component, unknown, weight)| shapes[unknown as usize][component] += weight);
            Map::Dense(shapes)
        } else {
            Map::Sparse(
                terms.into_iter().map(|(component, unknown, weight)| (component as u32, unknown, weight)).collect(),
            )
        };
        let rest = vec![[0.0; 6]; nodes.len()];
        Self { nodes, facets, map, displacement: rest.clone(), velocity: rest }
    }

    pub fn surface(&self, part: &Part) -> Surface {
        Surface {
            nodes: self.nodes.iter().map(|&node| part.model.nodes[node].at).collect(),
            facets: self.facets.clone(),
        }
    }

    pub fn update(&mut self, displacement: &[f64], velocity: &[f64]) {
        self.map.apply(displacement, self.displacement.as_flattened_mut());
        self.map.apply(velocity, self.velocity.as_flattened_mut());
    }

    /// The surface's part of a small motion.
    pub fn motion(&self, unknowns: &[f64]) -> Vec<Nodal> {
        let mut motion = vec![[0.0; 6]; self.nodes.len()];
        self.map.apply(unknowns, motion.as_flattened_mut());
        motion
    }

    pub fn add_load(&self, force: &mut [f64], load: &[Nodal]) {
        let load = load.as_flattened();
        match &self.map {
            Map::Sparse(terms) => {
                for &(component, unknown, weight) in terms {
                    force[unknown as usize] += weight * load[component as usize];
                }
            }
            Map::Dense(shapes) => force.iter_mut().zip(own_products(shapes, load)).for_each(|(sum, own)| *sum += own),
        }
    }
}

impl Map {
    fn apply(&self, unknowns: &[f64], components: &mut [f64]) {
        components.fill(0.0);
        match self {
            Self::Sparse(terms) => {
                for &(component, unknown, weight) in terms {
                    components[component as usize] += weight * unknowns[unknown as usize];
                }
            }
            Self::Dense(shapes) => add_combination(components, 1.0, shapes, unknowns),
        }
    }
}
