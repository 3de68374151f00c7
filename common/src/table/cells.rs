//! Cuts a table's lines into cells.

use crate::text;

pub(super) const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

/// A spreadsheet's `#N/A` or `#DIV/0!` is a failed number, not a comment.
pub(super) fn uncommented(line: &str) -> &str {
    let failed =
        |rest: &str| ["#N/A", "#DIV/", "#VALUE!", "#NUM!", "#REF!", "#NAME?"].iter().any(|it| rest.starts_with(it));
    let opens = |&(at, _): &(usize, &str)| {
        !failed(&line[at..]) && line[..at].chars().next_back().is_none_or(char::is_whitespace)
    };
    let marks = line.match_indices(COMMENT_MARKS).chain(line.match_indices("//"));
    line[..marks.filter(opens).map(|(at, _)| at).min().unwrap_or(line.len())].trim_end()
}

/// Whether a line holds numbers and nothing else, however they are separated.
pub(super) fn is_numeric(line: &str) -> bool {
    let mut words =
        line.split(|c: char| c.is_whitespace() || ",;\"'".contains(c)).filter(|word| !word.is_empty()).peekable();
    words.peek().is_some() && words.all(|word| text::parse_real(word).is_some())
}

/// `None` stands for runs of blanks and tabs.
pub(super) fn separator(numeric: &[&str]) -> Option<char> {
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
pub(super) fn split(line: &str, separator: Option<char>) -> Vec<&str> {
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

pub(super) fn number(cell: &str) -> Option<f64> {
    text::parse_real(cell).or_else(|| text::parse_real(&cell.replace(',', ".")))
}

/// The lines without the named columns that hold text and no number, if there are any.
pub(super) fn without_labels(lines: &[&str]) -> Option<Vec<String>> {
    let last = lines.iter().map(|line| uncommented(line)).rfind(|line| line.contains(|c: char| c.is_ascii_digit()))?;
    let separator = [';', '\t', ','].into_iter().find(|&separator| last.contains(separator));
    let rows: Vec<Vec<&str>> = lines.iter().map(|line| split(uncommented(line), separator)).collect();
    let is_number = |cell: &&str| number(cell).is_some();
    let first = rows.iter().position(|row| row.iter().copied().filter(is_number).count() >= 2)?;
    let heading = rows[..first].iter().rposition(|row| row.len() >= rows[first].len())?;
    let is_label = |column: usize| {
        let mut cells = rows[first..].iter().filter_map(|row| row.get(column).copied()).filter(|cell| !cell.is_empty());
        cells.clone().next().is_some() && !cells.any(|cell| is_number(&cell))
    };
    let labels: Vec<bool> = (0..rows[heading].len()).map(is_label).collect();
    let rewrite = |row: &Vec<&str>| {
        let kept = row.iter().enumerate().filter(|&(column, _)| labels.get(column) != Some(&true));
        kept.map(|(_, cell)| format!("\"{cell}\"")).collect::<Vec<_>>().join(&separator.unwrap_or(' ').to_string())
    };
    let titles = (0..heading).map(|_| String::new());
    labels.contains(&true).then(|| titles.chain(rows[heading..].iter().map(rewrite)).collect())
}
