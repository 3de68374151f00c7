#![no_main]

use aerolace_common::case::Case;
use aerolace_common::geometry::Aerofoil;
use aerolace_fuzz::{accepted, scratch};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let case = Case::parse(&format!("section_file = {:?}", scratch(bytes)), "case.toml".as_ref()).unwrap();
    if let Some(aerofoil) = accepted(Aerofoil::read(&case.root())) {
        assert!([0.0, 0.3, 1.0].into_iter().all(|x| aerofoil.thickness(x).is_finite()));
    }
});
