//! `aerolace partition`.

use std::path::Path;

use aerolace_common::Result;
use aerolace_common::comm::Comm;
use aerolace_fluid_rank::StoredPartition;

use super::refuse_to_replace;
use crate::cli::Options;
use crate::console::{counted, say};
use crate::job::read_case;
use crate::placement::Speeds;
use crate::settings::Needs;

pub fn execute(world: &Comm, file: &Path, folder: &Path, ranks: usize, options: &Options) -> Result<()> {
    let (_, settings) = read_case(world, file, options, Needs { fluid: true, ..Needs::NOTHING })?;
    let (_, fluid) = settings.flow.as_ref().expect("the fluid is needed");
    let speeds = match &settings.parallel.speeds {
        Speeds::Equal => vec![1.0; ranks],
        // Any further speeds are those of the structure's ranks.
        Speeds::Given(speeds) if speeds.len() >= ranks => speeds[..ranks].to_vec(),
        _ => {
            let problem = format!("the speeds of {} must be known now", counted(ranks, "rank"));
            let remedy = "give \"equal\", or a list such as `balance.speeds` in the summary of a run on those nodes";
            return Err(settings.parallel.speeds_origin.error(problem, remedy));
        }
    };
    let write = || {
        refuse_to_replace(&StoredPartition::index_file(folder), options)?;
        let vertices = StoredPartition::write(folder, fluid, &speeds)?.vertices();
        let path = std::path::absolute(folder).unwrap_or(folder.into());
        say(world, format!("Wrote {}: {vertices} vertices in {}", folder.display(), counted(ranks, "part")));
        say(world, format!("Use it with `parallel.partition = {path:?}`."));
        Ok(())
    };
    world.on_root(write).map(drop)
}
