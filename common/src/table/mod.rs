//! Tables of numbers, as people and spreadsheets save them.

mod cells;

use std::path::Path;

use crate::{Origin, Result, text};
use cells::{COMMENT_MARKS, is_numeric, number, separator, split, uncommented, without_labels};

/// At least one row, and every row of the same length.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// One for each column, or none if no line above the numbers has that many cells.
    pub names: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub line: usize,
    pub values: Vec<f64>,
}

impl Table {
    pub fn read(path: &Path, named_at: &Origin) -> Result<Self> {
        Self::parse(&text::read(path, named_at)?, path)
    }

    /// Skips titles above the numbers, comments, empty rows, and columns with no number. `file` is for messages.
    pub fn parse(source: &str, file: &Path) -> Result<Self> {
        let at = |line: usize| Origin::file(file).line(line);
        let source = source.replace('\u{2212}', "-");
        let lines: Vec<&str> = source.lines().collect();
        let unlabelled = without_labels(&lines);
        let lines = unlabelled.as_ref().map_or(lines, |lines| lines.iter().map(String::as_str).collect());
        let numeric: Vec<&str> = lines.iter().map(|line| uncommented(line)).filter(|line| is_numeric(line)).collect();
        let separator = separator(&numeric);
        let mut rows: Vec<(usize, Vec<&str>)> =
            (1..).zip(lines.iter().map(|line| split(uncommented(line), separator))).collect();
        rows.retain(|(_, cells)| !cells.is_empty());

        // A lone number above wider rows is a title or a count.
        let filled = |cells: &[&str]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let least = rows.last().map_or(0, |(_, cells)| filled(cells).min(2));
        let is_data =
            |(line, cells): &(usize, Vec<&str>)| is_numeric(uncommented(lines[line - 1])) && filled(cells) >= least;
        let Some(first) = rows.iter().position(is_data) else {
            return Err(Origin::file(file).error("the file has no row of numbers", "give a table, one row a line"));
        };
        let spoilt = rows[..first].iter().rev().take_while(|(_, cells)| is_spoilt_row(cells, rows[first].1.len()));
        let rows = &rows[first - spoilt.count()..];
        let width = rows[0].1.len();
        let columns: Vec<usize> = (0..width)
            .filter(|&column| rows.iter().any(|(_, cells)| cells.get(column).is_some_and(|cell| !cell.is_empty())))
            .collect();

        let read_row = |(line, cells): &(usize, Vec<&str>)| {
            if let Some(cell) = cells.iter().find(|cell| !cell.is_empty() && number(cell).is_none()) {
                let remedy = "give finite numbers without thousands separators, and start a remark with #";
                return Err(at(*line).error(format!("`{cell:.40}` is not a number"), remedy));
            }
            let values: Vec<f64> = columns.iter().filter_map(|&column| number(cells.get(column)?)).collect();
            if cells.len() != width || values.len() != columns.len() {
                let (found, expected) = (filled(cells), columns.len());
                let problem = format!("this row has {found} numbers, but the table has {expected} columns");
                let remedy = "fill every cell; with decimal commas, separate the columns by semicolons";
                return Err(at(*line).error(problem, remedy));
            }
            Ok(Row { line: *line, values })
        };
        let numbers = rows.iter().map(read_row).collect::<Result<_>>()?;
        check_decimal_marks(rows, separator, file)?;

        let heading = |line: &&str| {
            let line = Some(line.trim_start_matches(COMMENT_MARKS)).filter(|line| !is_numeric(line))?;
            [separator, Some('\t'), Some(',')].into_iter().find_map(|own| {
                let cells = split(line, own);
                let name = |cell: &&str| (!cell.is_empty()).then(|| cell.to_string());
                if filled(&cells) == columns.len() {
                    return Some(cells.iter().filter_map(name).collect());
                }
                // Only a separator can keep the place of an empty column.
                own.filter(|_| own == separator).and_then(|_| columns.iter().map(|&at| name(cells.get(at)?)).collect())
            })
        };
        // A comment may hold the names, but a plain line comes first.
        let (remarks, plain): (Vec<&str>, Vec<&str>) =
            lines[..rows[0].0 - 1].iter().rev().partition(|line| uncommented(line).is_empty());
        Ok(Self { names: plain.iter().chain(&remarks).find_map(heading).unwrap_or_default(), rows: numbers })
    }

    pub fn columns(&self) -> usize {
        self.rows[0].values.len()
    }
}

/// Whether a line above the numbers is a row with a slip in it, which must not pass for a title.
fn is_spoilt_row(cells: &[&str], width: usize) -> bool {
    let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
    let has_mark = |cell: &&str| cell.contains(['.', ',']);
    let starts_as_data = number(cells[0]).is_some() && (has_mark(&cells[0]) || cells[0].len() == 1);
    cells.len() == width && numbers > 0 && (2 * numbers > width || starts_as_data || cells.iter().all(has_mark))
}

/// Refuses a table in which a comma or a point could be a thousands separator.
fn check_decimal_marks(rows: &[(usize, Vec<&str>)], separator: Option<char>, file: &Path) -> Result<()> {
    let with = |mark: char| {
        let cells = rows.iter().flat_map(|(line, cells)| cells.iter().map(move |cell| (*line, *cell)));
        cells.filter(move |(_, cell)| cell.contains(mark))
    };
    let could_group = |cell: &str| {
        cell.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(high, low)| {
            (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3 && low.parse::<u16>().is_ok()
        })
    };
    let Some((line, cell)) = with(',').next() else { return Ok(()) };
    let problem = match with('.').next() {
        Some((other, point)) => format!("`{cell}` has a decimal comma, but `{point}` on line {other} has a point"),
        None if separator != Some(';') && with(',').all(|(_, cell)| could_group(cell)) => {
            format!("the comma in `{cell}` could mark decimals or thousands")
        }
        None => return Ok(()),
    };
    Err(Origin::file(file).line(line).error(problem, "save the table with decimal points and no thousands separators"))
}

#[cfg(test)]
mod tests;
