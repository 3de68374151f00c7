#![no_main]

use aerolace_common::case::{Case, Range, Section};
use aerolace_common::text;
use aerolace_fuzz::accepted;

/// Asks for every key as every type.
fn read(section: &Section) {
    accepted(section.real("mach", Range::ANY).required());
    accepted(section.real("gamma", Range::ANY).or(1.4));
    for key in section.keys().iter().map(|key| key.to_ascii_lowercase()) {
        assert!(accepted(section.real(&key, Range::ANY).or(1.0)).is_none_or(f64::is_finite));
        accepted(section.count(&key, 1..=9).required());
        accepted(section.point(&key).optional());
        accepted(section.rows::<2>(&key).optional());
        accepted(section.choice(&key, &[("far-field", ())]).optional());
        accepted(section.table(&key)).iter().for_each(read);
        accepted(section.tables(&key)).iter().flatten().for_each(read);
    }
}

// The first line is given to `--set`.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = text::decode(bytes);
    let (assignment, source) = source.split_once('\n').unwrap_or_default();
    let Some(mut case) = accepted(Case::parse(source, "case.toml".as_ref())) else { return };
    accepted(case.set("--set", assignment));
    read(&case.root());
    accepted(case.reject_unknown_keys());
    accepted(Case::parse(&case.as_run(), "case.toml".as_ref())).map(|again| case.differences(&again));
});
