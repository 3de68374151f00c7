//! What the control sections and the parameters say about the structure.

use std::collections::{BTreeMap, BTreeSet};

use aerolace_common::{Origin, Result};

use super::card::{Card, parse_real};
use super::ignored;
use super::source::Line;
use crate::model::{ElementModel, MassMatrix};

/// Commands that add to or alter the matrices.
const ALTERING: &str = "ALTER MALTER COMPILE RESTART K2GG M2GG K2PP M2PP MFLUID NSM STATSUB TFL BCSET BGSET BCONTACT";

/// The `PARAM` lines of the case control, as cards.
pub(super) fn parameter_cards(control: &[Line]) -> Vec<Card<'_>> {
    let parameters = control.iter().filter(|line| words(line).next() == Some("PARAM"));
    let with_values = parameters.filter(|line| words(line).count() > 1);
    with_values.map(|line| Card::new("PARAM", words(line).skip(1).map(|word| (word, &line.place)).collect())).collect()
}

fn words(line: &Line) -> impl Iterator<Item = &str> {
    line.text.split([' ', ',', '=']).filter(|word| !word.is_empty())
}

pub(super) fn refuse_alterations(control: &[Line]) -> Result<()> {
    for line in control {
        let command = words(line).next().and_then(|word| word.split('(').next()).unwrap_or_default();
        // A command may be cut to four letters.
        let is_command = |name: &str| name == command || (command.len() >= 4 && name.starts_with(command));
        let spins_bars = command == "NASTRAN" && ["BARMASS", "SYSTEM(398)"].iter().any(|cell| line.text.contains(cell));
        if spins_bars || ALTERING.split(' ').any(is_command) {
            let problem =
                format!("`{:.60}` changes mass or stiffness in a way that is not supported", line.text.trim());
            return Err(line.place.origin().error(problem, "remove it, or bring the structure as a table of modes"));
        }
    }
    Ok(())
}

/// The set of supports that every subcase selects, if they select one.
pub(super) fn selected_supports(control: &[Line]) -> Result<Option<(u64, Origin)>> {
    // The choice above all subcases, then that of each.
    let mut choices: Vec<(Option<u64>, Origin)> = vec![(None, Origin::default())];
    for line in control {
        let (origin, last) = (line.place.origin(), choices.len() - 1);
        match words(line).collect::<Vec<_>>()[..] {
            [command, ..] if command.len() >= 4 && "SUBCASE".starts_with(command) => {
                choices.push((choices[0].0, origin))
            }
            ["SPC", ref set @ ..] => {
                let set = set.first().filter(|_| set.len() == 1).and_then(|set| set.parse().ok());
                let set = set.ok_or_else(|| origin.error("SPC names no set", "write `SPC = n`"))?;
                choices[last] = (Some(set).filter(|&set| set > 0), origin);
            }
            _ => {}
        }
    }
    let subcases = &choices[usize::from(choices.len() > 1)..];
    if let Some((_, origin)) = subcases.iter().find(|(set, _)| *set != subcases[0].0) {
        let remedy = "keep one subcase, or choose the set with `structure.model.spc` in a case file";
        return Err(origin.error("the subcases select different supports", remedy));
    }
    let set = subcases[0].0;
    Ok(choices.into_iter().find(|choice| choice.0 == set).and_then(|(set, origin)| Some((set?, origin))))
}

/// Applies the parameters of the bulk data, then those of the case control, which win.
pub(super) fn apply_parameters(
    sections: [&[Card]; 2],
    model: &mut ElementModel,
    ignored: &mut BTreeSet<String>,
) -> Result<()> {
    model.mass_matrix = MassMatrix::Lumped;
    for cards in sections {
        let mut values = BTreeMap::new();
        for card in cards.iter().filter(|card| card.name == "PARAM") {
            let (name, value) = (card.text(1), (2, "the value"));
            match name {
                "WTMASS" => model.mass_scale = Some(card.required_positive(value)?),
                "COUPMASS" => {
                    let coupled = card.real(value)?.ok_or_else(|| card.invalid(value, "1 or -1"))? > 0.0;
                    model.mass_matrix = if coupled { MassMatrix::Consistent } else { MassMatrix::Lumped };
                }
                "CK1" | "CK2" | "CK3" | "CM1" | "CM2" | "CM3" if parse_real(card.text(2)) == Some(1.0) => {
                    card.require_layout(2, &[])?
                }
                _ if ignored::is_harmless_parameter(name) => {
                    ignored.insert(format!("PARAM {name}"));
                    continue;
                }
                _ => {
                    let problem = "this parameter is not supported, and may change mass or stiffness";
                    return Err(card.error(1, problem, "remove it if it changes neither"));
                }
            }
            let given = parse_real(card.text(2));
            if *values.entry(name).or_insert(given) != given {
                return Err(card.error(2, "this parameter already has another value", "give it once"));
            }
        }
    }
    Ok(())
}
