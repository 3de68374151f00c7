//! `timeline.json`: every rank's spans in the Trace Event format, which Perfetto opens.

use std::fmt::Write;

use aerolace_common::Result;
use aerolace_common::comm::Comm;

use crate::results::Folder;
use crate::timing::{self, SPANS};

/// Over all ranks. It bounds the root's memory, and keeps the file near 100 MB.
const MOST_EVENTS: usize = 1_500_000;

pub fn start(world: &Comm) {
    timing::record_events(MOST_EVENTS / world.size());
}

/// Collective. Returns a warning if the run outlasted the timeline.
pub fn write(world: &Comm, holds: &str, folder: &Folder) -> Result<Option<String>> {
    // All leave the barrier at once, which lines up the clocks of different nodes.
    world.barrier();
    let Some((events, now, is_full)) = timing::take_events() else { return Ok(None) };
    let ranks = world.gather((holds.to_owned(), events, now));
    world.on_root(|| {
        let end = ranks.iter().map(|&(.., now)| now).fold(0.0, f64::max);
        let mut json = r#"{"traceEvents":[
{"ph":"M","pid":1,"name":"process_name","args":{"name":"aerolace"}}"#
            .to_owned();
        for (rank, (holds, events, now)) in ranks.iter().enumerate() {
            let track = format!(r#""pid":1,"tid":{}"#, rank + 1);
            let name = format!(r#""name":"thread_name","args":{{"name":"rank {rank}, {holds}"}}"#);
            let _ = write!(json, ",\n{{\"ph\":\"M\",{track},{name}}}");
            for &(span, from, to) in events {
                let [from, to] = [from, to].map(|seconds| (1e6 * (seconds + end - now)).round());
                let (name, length) = (SPANS[span as usize], to - from);
                let _ = write!(json, ",\n{{\"ph\":\"X\",{track},\"name\":\"{name}\",\"ts\":{from},\"dur\":{length}}}");
            }
        }
        folder.write("timeline.json", json + "\n]}\n")
    })?;
    Ok(world.any(is_full).then(|| "the timeline filled up, so it shows only the start of the run.".into()))
}
