#![no_main]

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_fuzz::{accepted, scratch};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(mut archive) = accepted(Archive::open(&Comm::single(), &scratch(bytes))) {
        archive.text("run.case", "");
        archive.count("run.steps", 0);
        archive.rows("fluid.states", &[0, 1], 4, &mut [0.0; 8]);
        accepted(archive.outcome());
    }
});
