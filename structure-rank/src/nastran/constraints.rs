//! Rigid elements and supports.

use std::collections::BTreeSet;

use aerolace_common::{Origin, Result};

use super::card::{Card, Index};
use super::grids::Grids;
use crate::model::{Components, RigidLink};

pub(super) const RIGID: &[&str] = &["RBE2", "RBAR"];
pub(super) const SUPPORTS: &[&str] = &["SPC", "SPC1", "SPCADD"];

const ALL: Components = [true; 6];
const NONE: Components = [false; 6];

pub(super) fn links(cards: &[Card], grids: &Grids) -> Result<Vec<RigidLink>> {
    let mut links = Vec::new();
    for (id, card) in Index::new("rigid element", RIGID, cards)?.cards {
        let (leader, followers, components) = if card.name == "RBE2" { spider(card, grids) } else { bar(card, grids) }?;
        if followers.contains(&leader) {
            return Err(card.error(2, "a grid point follows itself", "take it out of the dependent points"));
        }
        links.extend(followers.into_iter().map(|follower| RigidLink { id, leader, follower, components }));
    }
    Ok(links)
}

fn spider(card: &Card, grids: &Grids) -> Result<(usize, Vec<usize>, Components)> {
    // Up to two reals, for thermal expansion, may end the list.
    let is_real = |at: &usize| card.text(*at).contains('.');
    let end = (4..=card.last()).find(is_real).unwrap_or(card.last() + 1);
    card.require_layout(end + 1, &[])?;
    if card.is_integer(end + 1) {
        return Err(card.invalid((end, "a grid point"), "a whole number"));
    }
    match card.components((3, "CM"))? {
        NONE => Err(card.invalid((3, "CM"), "the dependent components")),
        components => Ok((grids.get(card, (2, "GN"))?, grids.list(card, 4..=end - 1)?, components)),
    }
}

fn bar(card: &Card, grids: &Grids) -> Result<(usize, Vec<usize>, Components)> {
    card.require_layout(9, &[])?;
    let ends = grids.distinct(card, 2..=3)?;
    let independent = [card.components((4, "CNA"))?, card.components((5, "CNB"))?];
    let dependent = [card.components((6, "CMA"))?, card.components((7, "CMB"))?];
    let leads = |&end: &usize| independent[end] == ALL && independent[1 - end] == NONE && dependent[end] == NONE;
    let leader = (0..2).find(leads).ok_or_else(|| {
        card.error(4, "independent components split between the ends are not supported", "give 123456 at one end")
    })?;
    let components = dependent[1 - leader];
    Ok((ends[leader], vec![ends[1 - leader]], if components == NONE { ALL } else { components }))
}

/// The sets of supports that no SPCADD holds.
pub(super) fn outer_sets(cards: &[Card]) -> Result<BTreeSet<u64>> {
    let supports = cards.iter().filter(|card| SUPPORTS.contains(&card.name));
    let mut sets: BTreeSet<u64> = supports.clone().map(|card| card.id((1, "SID"))).collect::<Result<_>>()?;
    for card in supports.filter(|card| card.name == "SPCADD") {
        let members = card.id_ranges(2..=card.last())?;
        sets.retain(|set| !members.iter().any(|(_, ids)| ids.contains(set)));
    }
    Ok(sets)
}

/// Holds the components that a set names. `origin` is where it was selected.
pub(super) fn support(set: u64, origin: &Origin, cards: &[Card], grids: &mut Grids) -> Result<()> {
    let (mut unions, mut plain) = (Vec::new(), Vec::new());
    for card in cards.iter().filter(|card| SUPPORTS.contains(&card.name)) {
        if card.name == "SPCADD" { &mut unions } else { &mut plain }.push((card.id((1, "SID"))?, card));
    }
    // An SPCADD hides SPC and SPC1 cards of its own number.
    let mut wanted = Vec::new();
    for (_, card) in unions.iter().filter(|(id, _)| *id == set) {
        wanted.extend(card.id_ranges(2..=card.last())?.into_iter().map(|(at, ids)| (card.origin(at), ids)));
    }
    if wanted.is_empty() {
        wanted.push((origin.clone(), set..=set));
    }
    for (origin, ids) in wanted {
        let mut members = plain.iter().filter(|(id, _)| ids.contains(id)).peekable();
        if members.peek().is_none() {
            let problem = format!("set {} has no SPC or SPC1 card", ids.start());
            return Err(origin.error(problem, "add its cards, or correct the number"));
        }
        members.try_for_each(|(_, card)| hold(card, grids))?;
    }
    Ok(())
}

fn hold(card: &Card, grids: &mut Grids) -> Result<()> {
    // Each list of nodes, with the field of its components.
    let mut held = Vec::new();
    if card.name == "SPC1" {
        held.push((grids.list(card, 3..=card.last())?, 2));
    } else {
        card.require_layout(7, &[])?;
        for at in [2, 5].into_iter().filter(|&at| at == 2 || card.last() >= at) {
            card.require_default((at + 2, "the enforced displacement"))?;
            held.push((vec![grids.get(card, (at, "a grid point"))?], at + 1));
        }
    }
    for (nodes, at) in held {
        let components = card.components((at, "C"))?;
        if components == NONE {
            return Err(card.invalid((at, "C"), "digits from 1 to 6"));
        }
        for node in nodes {
            grids.nodes[node].fixed.iter_mut().zip(components).for_each(|(fixed, held)| *fixed |= held);
        }
    }
    Ok(())
}
