//! A modal model from a table of points and shapes, with frequencies and masses from the case.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use aerolace_common::case::{Range, Section};
use aerolace_common::table::Table;
use aerolace_common::{Origin, Point, Result};

use crate::model::{ModalModel, Mode};

#[derive(Clone, Debug)]
pub(super) struct Settings {
    origin: Origin,
    frequencies: Vec<f64>,
    masses: Vec<f64>,
}

/// The column of each component of a vector. One that has none is zero.
type Columns = [Option<usize>; 3];

const NAME_COLUMNS: &str = "head the columns x, y, z, dx1, dy1, dz1, dx2 and so on";

impl Settings {
    pub fn read(model: &Section) -> Result<Self> {
        let frequencies = model.reals("frequencies_hz", Range::NON_NEGATIVE).required()?;
        let masses = model.reals("masses", Range::POSITIVE).required()?;
        if masses.len() != frequencies.len() || masses.is_empty() {
            let problem = format!("there are {} masses for {} frequencies", masses.len(), frequencies.len());
            return Err(model.origin("masses").error(problem, "give a frequency and a generalised mass for each mode"));
        }
        Ok(Self { origin: model.origin("frequencies_hz"), frequencies, masses })
    }

    /// `scale` acts on the positions alone: the masses are those of the shapes as they are written.
    pub fn build(&self, table: &Table, scale: f64, origin: Origin) -> Result<ModalModel> {
        let (count, mut notes) = (self.masses.len(), Vec::new());
        let (position, shapes) = match by_name(&table.names, &origin, &mut notes)? {
            Some(columns) => columns,
            None => self.by_position(table.columns(), &mut notes)?,
        };
        if shapes.len() < count {
            let problem = format!("there are {count} frequencies, but the table has {} modes", shapes.len());
            return Err(self.origin.error(problem, "give at most one for each mode of the table"));
        } else if shapes.len() > count {
            notes.push(format!("only the first {count} of the table's {} modes have frequencies", shapes.len()));
        }
        let vectors = |columns: Columns, factor: f64| -> Vec<Point> {
            table.rows.iter().map(|row| columns.map(|at| at.map_or(0.0, |at| factor * row.values[at]))).collect()
        };
        let mut modes = Vec::new();
        for ((&columns, &hertz), &mass) in shapes.iter().zip(&self.frequencies).zip(&self.masses) {
            let shape = vectors(columns, 1.0);
            if shape.iter().all(|&motion| motion == [0.0; 3]) {
                return Err(origin.error(format!("mode {} moves no point", modes.len() + 1), "check its columns"));
            }
            modes.push(Mode { omega: TAU * hertz, mass, shape });
        }
        Ok(ModalModel { origin, points: vectors(position, scale), modes, notes })
    }

    fn by_position(&self, columns: usize, notes: &mut Vec<String>) -> Result<(Columns, Vec<Columns>)> {
        let count = self.masses.len();
        let Some(first @ (0 | 1)) = columns.checked_sub(3 + 3 * count) else {
            let problem = format!(
                "{count} modes need {} columns, or one more for an index, but the table has {columns}",
                3 + 3 * count
            );
            return Err(self.origin.error(problem, format!("give a frequency for each mode, or {NAME_COLUMNS}")));
        };
        notes.push(format!(
            "the table's columns from number {} on are taken as x, y, z, then dx, dy, dz of each mode",
            first + 1
        ));
        let triple = |at: usize| [0, 1, 2].map(|axis| Some(first + 3 * at + axis));
        Ok((triple(0), (1..=count).map(triple).collect()))
    }
}

/// `None` if the names show no position or no shape.
fn by_name(names: &[String], origin: &Origin, notes: &mut Vec<String>) -> Result<Option<(Columns, Vec<Columns>)>> {
    let (mut vectors, mut unused) = (BTreeMap::<Option<u64>, Columns>::new(), Vec::new());
    for (column, name) in names.iter().enumerate() {
        match meaning(name) {
            Some((mode, axis)) => {
                if let Some(other) = vectors.entry(mode).or_default()[axis].replace(column) {
                    return Err(
                        origin.error(format!("columns `{}` and `{name}` mean the same", names[other]), NAME_COLUMNS)
                    );
                }
            }
            None => unused.push(name.as_str()),
        }
    }
    let Some(position) = vectors.remove(&None).filter(|_| !vectors.is_empty()) else { return Ok(None) };
    let given = |columns: &Columns| columns.map(|column| column.is_some());
    if given(&position)[..2] != [true; 2] {
        return Err(origin.error("the points have no x or no y", NAME_COLUMNS));
    }
    // Every mode has the points' components, or all have the same single one, as for a flat plate.
    let (&lowest, first) = vectors.first_key_value().expect("there is a mode");
    let expected = given(if first.iter().flatten().count() == 1 { first } else { &position });
    for ((mode, columns), number) in vectors.iter().zip(lowest.unwrap_or(1)..) {
        if *mode != Some(number) || (0..3).any(|axis| expected[axis] && columns[axis].is_none()) {
            return Err(origin.error(format!("mode {number} lacks a column of numbers"), NAME_COLUMNS));
        }
    }
    if expected.iter().filter(|&&given| given).count() == 1 {
        notes.push("components that the table of modes leaves out are zero".into());
    }
    if !unused.is_empty() {
        notes.push(format!("columns of the table of modes that are not used: {}", unused.join(", ")));
    }
    Ok(Some((position, vectors.into_values().collect())))
}

/// The mode, or `None` for the position, and the axis, from names such as `x_coord`, `X (m)` or `dZ_mode2`.
fn meaning(name: &str) -> Option<(Option<u64>, usize)> {
    let name = name.split(['(', '[']).next()?.to_lowercase();
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let letters: String = name.chars().filter(char::is_ascii_alphabetic).collect();
    let letters = ["coordinate", "coord", "position", "mode"].iter().fold(letters, |rest, word| rest.replace(word, ""));
    let mode = if digits.is_empty() { None } else { Some(digits.parse::<u32>().ok()?.into()) };
    let prefixes: &[&str] = if mode.is_some() { &["", "d", "u", "t", "phi"] } else { &[""] };
    let is_axis = |axis: &str| letters.strip_suffix(axis).is_some_and(|prefix| prefixes.contains(&prefix));
    Some((mode, ["x", "y", "z"].into_iter().position(is_axis)?))
}
