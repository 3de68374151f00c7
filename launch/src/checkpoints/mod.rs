//! Checkpoints of a run: when they are written, which are kept, and which a run may resume from.

mod alarm;
mod compatible;
mod shelf;

use std::time::Duration;

use aerolace_common::Origin;
use aerolace_common::Result;
use aerolace_common::case::{Case, Range, Section};
use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;

pub use alarm::{Alarm, Stop, parse_walltime};
pub use shelf::Shelf;

use crate::placement::Groups;
use crate::settings::Settings;
use crate::simulation::Simulation;
use shelf::Found;

const CASE: &str = "run.case";
const PLACEMENT: &str = "run.placement";

/// `checkpoint.every` and `parallel.timeout`.
#[derive(Clone, Copy)]
pub struct LongRun {
    /// Steps between checkpoints. With 0 only a stop writes one, and with `None` they go by the clock.
    pub every: Option<usize>,
    pub timeout: Option<Duration>,
}

impl LongRun {
    pub fn read(root: &Section) -> Result<Self> {
        Ok(Self {
            every: root.table("checkpoint")?.count("every", 0..=1_000_000_000).optional()?,
            timeout: root
                .table("parallel")?
                .real("timeout", Range::closed(0.1, 1e7))
                .optional()?
                .map(Duration::from_secs_f64),
        })
    }
}

/// An archive with what must be known before the fields are built: the case, and each rank's speed and role.
pub fn begin(world: &Comm, settings: &Settings, Groups { roles, speeds, .. }: &Groups) -> Archive {
    let mut archive = Archive::new(world);
    archive.text(CASE, &settings.as_run);
    if world.is_root() {
        let is_structure = |rank: usize| roles.as_ref().is_some_and(|roles| roles[rank]);
        archive.count("run.ranks", speeds.len());
        let mut ranks = Vec::from_iter((0..speeds.len()).map(|rank| [speeds[rank], is_structure(rank).into()]));
        archive.numbers(PLACEMENT, ranks.as_flattened_mut());
    }
    archive
}

/// Collective. Refuses the checkpoint of another case, and takes over its placement if the ranks are the same.
pub fn accept(
    world: &Comm,
    Found { archive, file, .. }: &mut Found,
    case: &Case,
    settings: &mut Settings,
) -> Result<()> {
    let earlier = archive.text(CASE, "");
    let is_placed_alike = world.agree(archive.outcome().and_then(|()| compatible::check_case(case, &earlier, file)))?;
    if is_placed_alike && archive.count("run.ranks", 0) == world.size() {
        let mut ranks = vec![[0.0; 2]; world.size()];
        archive.numbers(PLACEMENT, ranks.as_flattened_mut());
        let (speeds, roles): (Vec<f64>, Vec<bool>) = ranks.into_iter().map(|[speed, role]| (speed, role > 0.0)).unzip();
        settings.parallel.resumed = Some((Some(roles).filter(|roles| roles.contains(&true)), speeds));
    }
    world.agree(archive.outcome())
}

impl Simulation {
    /// Collective. Saves or restores both fields and the coupler. Another model is refused at `origin`.
    pub fn persist(&mut self, archive: &mut Archive, origin: &Origin) -> Result<()> {
        let points =
            self.fluid.as_mut().map_or(Ok(Vec::new()), |fluid| fluid.persist(archive, origin)).and_then(|points| {
                self.structure.as_mut().map_or(Ok(()), |structure| structure.persist(archive, origin)).map(|()| points)
            });
        let points = self.world.agree(points)?;
        self.coupler.iter_mut().for_each(|coupler| coupler.persist(archive, &points));
        self.prescribed.iter_mut().for_each(|prescribed| prescribed.persist(archive, &points));
        self.world.agree(archive.outcome())
    }
}
