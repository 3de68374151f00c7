//! Nastran decks. A card or field is read, or cannot change mass or stiffness, or is an error.

mod bars;
mod card;
mod constraints;
mod control;
mod elements;
mod fields;
mod frames;
mod grids;
mod ignored;
mod materials;
mod profiles;
mod shells;
mod source;

use std::collections::BTreeSet;
use std::path::Path;

use aerolace_common::{Origin, Result};

use crate::model::ElementModel;
use card::Card;
use grids::Grids;
use source::Source;

const READ: [&[&str]; 9] = [
    grids::CARDS,
    frames::CARDS,
    elements::CARDS,
    elements::MASSES,
    elements::PROPERTIES,
    materials::CARDS,
    constraints::RIGID,
    constraints::SUPPORTS,
    &["PARAM"],
];

/// `path` is for messages and `INCLUDE`s. `supports` is a set to take instead of the case control's, 0 for none.
pub(crate) fn parse(source: &str, path: &Path, supports: Option<(u64, Origin)>) -> Result<ElementModel> {
    let source = Source::parse(source, path)?;
    let control = source.control.as_deref().unwrap_or_default();
    control::refuse_alterations(control)?;
    let cards = fields::cards(&source.bulk)?;
    let mut ignored = ignored_cards(&cards)?;

    let mut model = ElementModel { origin: Origin::file(path), ..ElementModel::default() };
    control::apply_parameters([&cards, &control::parameter_cards(control)], &mut model, &mut ignored)?;
    let mut grids = Grids::read(&cards)?;
    elements::read(&cards, &grids, &mut model)?;
    if model.elements.is_empty() {
        return Err(model.origin.error("the deck has no elements", "give the main deck, which includes the others"));
    }
    model.links = constraints::links(&cards, &grids)?;

    let supports = match (supports, &source.control) {
        (Some(chosen), _) => Some(chosen).filter(|(set, _)| *set != 0),
        (None, Some(control)) => control::selected_supports(control)?,
        (None, None) => only_supports(&cards, &model.origin)?,
    };
    match supports {
        Some((set, origin)) => constraints::support(set, &origin, &cards, &mut grids)?,
        None if constraints::outer_sets(&cards)?.is_empty() => {}
        None => model.notes.push("the deck's SPC cards do not act, because no set of them is selected".into()),
    }
    model.nodes = grids.nodes;

    ignored.extend(cards.iter().filter(|card| has_damping(card)).map(|card| format!("GE on {}", card.name)));
    if !ignored.is_empty() {
        let names = Vec::from_iter(ignored).join(", ");
        model.notes.push(format!("ignored, as they change neither mass nor stiffness: {names}"));
    }
    model.notes.extend(
        source.unread.map(|place| format!("{}this line and the rest follow ENDDATA, and are not read", place.origin())),
    );
    Ok(model)
}

/// The names of the harmless cards. Any other that is not read is an error.
fn ignored_cards(cards: &[Card]) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for card in cards.iter().filter(|card| !READ.iter().any(|names| names.contains(&card.name))) {
        if !ignored::is_harmless(card) {
            let remedy = match card.name.contains([' ', ';']) {
                true => "separate the fields by commas, or set them in columns of eight".into(),
                false => format!("model it with these, or bring a table of modes: {}", READ.concat().join(", ")),
            };
            return Err(card.error(1, "this card is not supported", remedy));
        }
        names.insert(card.name.to_owned());
    }
    Ok(names)
}

/// Bulk data without a case control select nothing, but a lone set can only be meant to act.
fn only_supports(cards: &[Card], deck: &Origin) -> Result<Option<(u64, Origin)>> {
    let sets = constraints::outer_sets(cards)?;
    if sets.len() > 1 {
        let remedy = "add `SPC = n` above BEGIN BULK, or give `structure.model.spc` in a case file";
        return Err(deck.error(format!("no case control chooses among the sets of supports {sets:?}"), remedy));
    }
    Ok(sets.first().map(|&set| (set, deck.clone())))
}

fn has_damping(card: &Card) -> bool {
    let at = match card.name {
        "MAT1" => 8,
        "MAT8" => 17,
        "PCOMP" | "CELAS2" => 7,
        "PELAS" => 3,
        _ => return false,
    };
    card.require_default((at, "GE")).is_err()
}

#[cfg(test)]
mod corpus;
#[cfg(test)]
mod tests;
