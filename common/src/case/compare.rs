//! What two cases, as run, disagree on.

use std::collections::BTreeMap;

use toml::Value;

use super::{Case, value};

impl Case {
    /// Each dotted key that differs, in lower case, with its value here and in `other` where they have one.
    pub fn differences(&self, other: &Case) -> Vec<(String, [Option<String>; 2])> {
        let cases = [self, other].map(|case| case.as_run.borrow());
        let mut pairs = BTreeMap::new();
        cases.iter().enumerate().for_each(|(side, root)| collect(root, String::new(), side, &mut pairs));
        let differing = pairs.into_iter().filter(|(_, [a, b])| !a.zip(*b).is_some_and(|(a, b)| is_same(a, b)));
        differing.map(|(key, pair)| (key, pair.map(|value| value.map(Value::to_string)))).collect()
    }
}

fn collect<'a>(value: &'a Value, key: String, side: usize, pairs: &mut BTreeMap<String, [Option<&'a Value>; 2]>) {
    let inner =
        |name: &str| if key.is_empty() { name.to_lowercase() } else { format!("{key}.{}", name.to_lowercase()) };
    match value {
        Value::Table(table) => table.iter().for_each(|(name, value)| collect(value, inner(name), side, pairs)),
        Value::Array(items) if items.iter().all(Value::is_table) => {
            items.iter().enumerate().for_each(|(index, item)| collect(item, inner(&index.to_string()), side, pairs));
        }
        _ => pairs.entry(key).or_default()[side] = Some(value),
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::String(a), Value::String(b)) => a == b || value::same_name(a, b),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
        _ => a == b || value::number(a).is_some_and(|a| Some(a) == value::number(b)),
    }
}
