//! Tables of numbers, as people and spreadsheets save them.

use std::path::Path;

use crate::{Origin, Result, text};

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

const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

impl Table {
    pub fn read(path: &Path, named_at: &Origin) -> Result<Self> {
        Self::parse(&text::read(path, named_at)?, path)
    }

    /// Skips titles above the numbers, comments, and empty rows and columns. `file` is for messages.
    pub fn parse(source: &str, file: &Path) -> Result<Self> {
        let at = |line: usize| Origin::file(file).line(line);
        let source = source.replace('\u{2212}', "-");
        let lines: Vec<&str> = source.lines().collect();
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

        let heading =
            |line: &&str| {
                let line = line.trim_start_matches(COMMENT_MARKS);
                let fits = |cells: &Vec<&str>| filled(cells) == columns.len() && !is_numeric(line);
                [separator, Some('\t'), Some(',')].into_iter().map(|separator| split(line, separator)).find(fits).map(
                    |cells| cells.into_iter().filter(|cell| !cell.is_empty()).map(str::to_owned).collect::<Vec<_>>(),
                )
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

/// A spreadsheet's `#N/A` or `#DIV/0!` is a failed number, not a comment.
fn uncommented(line: &str) -> &str {
    let failed =
        |rest: &str| ["#N/A", "#DIV/", "#VALUE!", "#NUM!", "#REF!", "#NAME?"].iter().any(|it| rest.starts_with(it));
    let opens = |&(at, _): &(usize, &str)| {
        !failed(&line[at..]) && line[..at].chars().next_back().is_none_or(char::is_whitespace)
    };
    let marks = line.match_indices(COMMENT_MARKS).chain(line.match_indices("//"));
    line[..marks.filter(opens).map(|(at, _)| at).min().unwrap_or(line.len())].trim_end()
}

/// Whether a line holds numbers and nothing else, however they are separated.
fn is_numeric(line: &str) -> bool {
    let mut words =
        line.split(|c: char| c.is_whitespace() || ",;\"'".contains(c)).filter(|word| !word.is_empty()).peekable();
    words.peek().is_some() && words.all(|word| text::parse_real(word).is_some())
}

/// `None` stands for runs of blanks and tabs.
fn separator(numeric: &[&str]) -> Option<char> {
    let has_decimal_commas = |line: &&str| {
        line.split_whitespace().count() > 1
            && line
                .split_whitespace()
                .all(|word| !word.starts_with(',') && !word.ends_with(',') && number(unquoted(word)).is_some())
    };
    if numeric.iter().any(|line| line.contains(';')) {
        Some(';')
    } else if numeric.iter().any(|line| line.contains(',') && !has_decimal_commas(line)) {
        Some(',')
    } else {
        None
    }
}

/// A line's cells, without quotes, padding or empty cells at the end.
fn split(line: &str, separator: Option<char>) -> Vec<&str> {
    let mut quoted = false;
    let parts = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |separator| c == separator)
    });
    let mut cells: Vec<&str> = parts.map(unquoted).filter(|cell| separator.is_some() || !cell.is_empty()).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn unquoted(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'')
}

fn number(cell: &str) -> Option<f64> {
    text::parse_real(cell).or_else(|| text::parse_real(&cell.replace(',', ".")))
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
mod tests {
    use super::*;

    fn parse(source: &str) -> Result<Table> {
        Table::parse(source, "t.csv".as_ref())
    }

    #[test]
    fn every_dialect_gives_the_same_table() {
        let sources = [
            "x,y\n1.5,-2\n0.25,30\n",
            "Wing 3, run 2\n\n\"x\", \"y\"\n1.5,\t-2,\n,,\n.25, 3D1 # tip\n",
            "NACA 0012\n2\nx y\n  1.5  -2.\n\n// aft\n 0.25\t3e1\n",
            "sep=;\n;x;y\n;1,5;\u{2212}2\n;;\n;0,25;30\n",
            "# x y\n1,5\t-2\n0,25\t30\n",
            "x,y\n\"1,5\",-2\n\"0,25\",\"30\"\n",
        ];
        for source in sources {
            let table = parse(source).unwrap();
            assert_eq!(table.names, ["x", "y"], "{source}");
            assert_eq!(table.rows.iter().map(|row| &row.values[..]).collect::<Vec<_>>(), [[1.5, -2.0], [0.25, 30.0]]);
        }
        assert_eq!(parse(sources[1]).unwrap().rows[1].line, 6);
    }

    #[test]
    fn doubt_is_an_error_with_its_line() {
        let faults = [
            ("1;2,5\n1.234;4\n", "t.csv:1: `2,5` has a decimal comma"),
            ("1,234\t5\n2\t6\n", "decimals or thousands"),
            ("1,2,3\n4,,6\n", "t.csv:2: this row has 2 numbers"),
            ("1,2\n3,5,4,5\n", "t.csv:2: this row has 4 numbers"),
            ("wing\n1.0 O.0\n0.5 0.1\n", "t.csv:2: `O.0` is not a number"),
            ("1 2\n3 nan\n", "t.csv:2: `nan`"),
            ("1 2\n#N/A 4\n", "t.csv:2: `#N/A`"),
            ("only words\n", "no row of numbers"),
        ];
        for (source, expected) in faults {
            let message = parse(source).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
