#![no_main]
#![allow(dead_code, unused_imports)]

// The reader is private to its crate, whose solvers would take minutes to instrument.
#[path = "../../structure-rank/src/model/mod.rs"]
mod model;
#[path = "../../structure-rank/src/nastran/mod.rs"]
mod nastran;

use aerolace_common::text;
use aerolace_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = text::decode(bytes);
    // An INCLUDE must not reach outside the deck's folder, which does not exist.
    if source.to_lowercase().contains("include") && source.contains(['/', '\\']) {
        return;
    }
    if let Some(model) = accepted(nastran::parse(&source, "no such folder/deck.bdf".as_ref(), None)) {
        assert!(model.elements.iter().flat_map(|element| &element.nodes).all(|&node| node < model.nodes.len()));
    }
});
