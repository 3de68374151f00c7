//! One card's values. Data fields count from 1 after the name, eight to a line, without the markers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use aerolace_common::{Error, Origin, Result, text};
use nalgebra::Vector3;

use super::source::Place;
use crate::model::Components;

/// A field's position, and its name in Nastran's manual.
pub(super) type Field = (usize, &'static str);

pub(super) struct Card<'a> {
    pub name: &'a str,
    /// Never empty.
    fields: Vec<(&'a str, &'a Place)>,
}

/// A real as Nastran writes it, where `1.6-9` is 1.6e-9.
pub(super) fn parse_real(word: &str) -> Option<f64> {
    text::parse_real(word).or_else(|| {
        let (mantissa, exponent) = word.split_at(word.rfind(['+', '-'])?);
        text::parse_real(&format!("{mantissa}e{exponent}"))
    })
}

impl<'a> Card<'a> {
    pub fn new(name: &'a str, fields: Vec<(&'a str, &'a Place)>) -> Self {
        Self { name, fields }
    }

    /// The last field that is not blank.
    pub fn last(&self) -> usize {
        self.fields.iter().rposition(|field| !field.0.is_empty()).map_or(0, |at| at + 1)
    }

    pub fn text(&self, at: usize) -> &'a str {
        self.fields.get(at - 1).map_or("", |field| field.0)
    }

    pub fn is_blank(&self, at: usize) -> bool {
        self.text(at).is_empty()
    }

    pub fn is_integer(&self, at: usize) -> bool {
        self.text(at).parse::<i64>().is_ok()
    }

    pub fn origin(&self, at: usize) -> Origin {
        self.fields[at.min(self.fields.len()) - 1]
            .1
            .origin()
            .key(format!("{:.20} {:.20}", self.name, self.text(1)).trim())
    }

    pub fn error(&self, at: usize, problem: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.origin(at).error(problem, remedy)
    }

    pub fn invalid(&self, (at, name): Field, expected: &str) -> Error {
        let found = if self.is_blank(at) { "blank".into() } else { format!("`{:.40}`", self.text(at)) };
        self.error(at, format!("{name} is {found}"), format!("give {expected}, and check the columns or commas"))
    }

    pub fn unsupported(&self, (at, name): Field, remedy: &str) -> Error {
        self.error(at, format!("{name} = {:.40} is not supported", self.text(at)), remedy)
    }

    /// Refuses a field that is neither blank nor zero.
    pub fn require_default(&self, field: Field) -> Result<()> {
        let is_default = self.is_blank(field.0) || parse_real(self.text(field.0)) == Some(0.0);
        if is_default {
            Ok(())
        } else {
            Err(self.unsupported(field, "model this in another way, and leave the field blank"))
        }
    }

    /// Refuses values in the `unused` fields and beyond the `last`, which would otherwise be lost.
    pub fn require_layout(&self, last: usize, unused: &[usize]) -> Result<()> {
        let mut spare = unused.iter().copied().chain(last + 1..=self.last());
        spare.find(|&at| !self.is_blank(at) && parse_real(self.text(at)) != Some(0.0)).map_or(Ok(()), |at| {
            let problem = format!("`{:.40}` in field {} is not supported", self.text(at), (at - 1) % 8 + 2);
            Err(self.error(at, problem, "leave this field blank, and check the columns or commas"))
        })
    }

    fn parse<T>(&self, field: Field, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let read = || parse(self.text(field.0)).ok_or_else(|| self.invalid(field, expected));
        (!self.is_blank(field.0)).then(read).transpose()
    }

    pub fn integer(&self, field: Field) -> Result<Option<i64>> {
        self.parse(field, "a whole number", |word| word.parse().ok())
    }

    pub fn id(&self, field: Field) -> Result<u64> {
        self.text(field.0)
            .parse()
            .ok()
            .filter(|&id| id > 0)
            .ok_or_else(|| self.invalid(field, "a whole number above 0"))
    }

    pub fn real(&self, field: Field) -> Result<Option<f64>> {
        self.parse(field, "a finite number", parse_real)
    }

    pub fn positive(&self, field: Field) -> Result<Option<f64>> {
        self.parse(field, "a number above 0", |word| parse_real(word).filter(|&x| x > 0.0))
    }

    pub fn required_positive(&self, field: Field) -> Result<f64> {
        self.positive(field)?.ok_or_else(|| self.invalid(field, "a number above 0"))
    }

    /// Zero if blank, and never negative.
    pub fn amount(&self, field: Field) -> Result<f64> {
        Ok(self.parse(field, "a number of 0 or more", |word| parse_real(word).filter(|&x| x >= 0.0))?.unwrap_or(0.0))
    }

    /// Three reals from `at` on, zero where blank.
    pub fn vector(&self, (at, name): Field) -> Result<Vector3<f64>> {
        let part = |axis: usize| self.real((at + axis, name)).map(Option::unwrap_or_default);
        Ok(Vector3::new(part(0)?, part(1)?, part(2)?))
    }

    /// None if blank or zero.
    pub fn components(&self, field: Field) -> Result<Components> {
        let read = |word: &str| {
            let chosen: Components = std::array::from_fn(|at| word.contains(char::from(b'1' + at as u8)));
            (word == "0" || chosen.iter().filter(|&&chosen| chosen).count() == word.len()).then_some(chosen)
        };
        Ok(self.parse(field, "different digits from 1 to 6", read)?.unwrap_or_default())
    }

    /// A list of numbers and `THRU` ranges, each with the field in which it starts.
    pub fn id_ranges(&self, fields: RangeInclusive<usize>) -> Result<Vec<(usize, RangeInclusive<u64>)>> {
        let mut filled = fields.filter(|&at| !self.is_blank(at)).peekable();
        let mut ranges = Vec::new();
        while let Some(at) = filled.next() {
            let first = self.id((at, "an entry of the list"))?;
            let end = filled.next_if(|&at| self.text(at) == "THRU").map(|thru| filled.next().unwrap_or(thru + 1));
            let last = end.map_or(Ok(first), |end| self.id((end, "the end of THRU")))?;
            if last < first {
                return Err(self.error(
                    at,
                    format!("{first} THRU {last} runs backwards"),
                    "put the lower number first",
                ));
            }
            ranges.push((at, first..=last));
        }
        Ok(ranges)
    }
}

/// Cards that share one range of numbers.
pub(super) struct Index<'a> {
    what: &'static str,
    pub cards: BTreeMap<u64, &'a Card<'a>>,
}

impl<'a> Index<'a> {
    /// An exact repeat of a card counts once, as in Nastran.
    pub fn new(what: &'static str, names: &[&str], cards: &'a [Card<'a>]) -> Result<Self> {
        let mut index = Self { what, cards: BTreeMap::new() };
        for card in cards.iter().filter(|card| names.contains(&card.name)) {
            let id = card.id((1, "the card's number"))?;
            let first = *index.cards.entry(id).or_insert(card);
            if first.name != card.name || (1..=card.last().max(first.last())).any(|at| first.text(at) != card.text(at))
            {
                let other = first.origin(1).to_string();
                let problem = format!("{what} {id} is already defined at {}", other.trim_end_matches([':', ' ']));
                return Err(card.error(1, problem, format!("give each {what} its own number")));
            }
        }
        Ok(index)
    }

    /// The card that a field refers to, which must be of one of the `kinds`.
    pub fn get(&self, card: &Card, field: Field, kinds: &[&str]) -> Result<&'a Card<'a>> {
        let (id, what) = (card.id(field)?, self.what);
        let problem = match self.cards.get(&id) {
            Some(found) if kinds.contains(&found.name) => return Ok(found),
            Some(found) => format!("{what} {id} is a {}, which does not suit this card", found.name),
            None => format!("{what} {id} is not defined"),
        };
        Err(card.error(field.0, problem, format!("give the number of a {}", kinds.join(" or "))))
    }
}
