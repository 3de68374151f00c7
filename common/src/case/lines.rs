//! Line numbers of keys and of syntax errors.

use std::collections::HashMap;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::{KeyPath, child};
use crate::{Error, Origin};

fn line_at(source: &str, offset: usize) -> usize {
    1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

pub(super) fn of_keys(source: &str) -> HashMap<KeyPath, usize> {
    let mut lines = HashMap::new();
    if let Ok(table) = DeTable::parse(source) {
        visit(&DeValue::Table(table.into_inner()), &[], source, &mut lines);
    }
    lines
}

fn visit(value: &DeValue<'_>, path: &[String], source: &str, lines: &mut HashMap<KeyPath, usize>) {
    let mut enter = |key: &str, offset: usize, value: &DeValue<'_>| {
        let path = child(path, key);
        visit(value, &path, source, lines);
        lines.insert(path, line_at(source, offset));
    };
    match value {
        DeValue::Table(table) => {
            for (key, value) in table {
                enter(key.get_ref(), key.span().start, value.get_ref());
            }
        }
        DeValue::Array(items) => {
            for (index, item) in items.iter().enumerate().filter(|(_, item)| item.get_ref().is_table()) {
                enter(&index.to_string(), item.span().start, item.get_ref());
            }
        }
        _ => {}
    }
}

pub(super) fn syntax_error(cause: &toml::de::Error, source: &str, file: &Path) -> Error {
    let line = line_at(source, cause.span().map_or(0, |span| span.start));
    let text = source.lines().nth(line - 1).unwrap_or_default().trim();
    let mut origin = Origin::file(file).line(line);
    if let Some((key, _)) = text.split_once('=') {
        origin = origin.key(key.trim());
    }
    let remedy = if text.contains('\\') {
        "write paths with forward slashes, or in 'single quotes'"
    } else {
        "the file is TOML: write `key = value` once for each key, text in \"straight quotes\", numbers as 0.5 or 2e-4"
    };
    let shown: String = text.chars().take(80).collect();
    origin.error(format!("{}, in `{shown}`", cause.message()), remedy)
}
