//! Which ranks hold which field.

pub mod costs;
pub mod machine;
pub mod review;
mod settings;

use aerolace_common::comm::Comm;
use aerolace_common::{Origin, Result};
use aerolace_coupler::allocation::Group;
use aerolace_fluid_rank::StoredPartition;

pub use settings::{ParallelSettings, Placement, Speeds};

use crate::cli::Role;
use crate::console::counted;
use crate::results::Ranks;
use crate::settings::Settings;

/// Until its steps have been timed, a split gives the structure one rank in this many.
const RANKS_A_STRUCTURE_RANK: usize = 8;

/// Whether each rank is the structure's, or `None` if all hold every field.
pub type Roles = Option<Vec<bool>>;

/// Each field's communicator, on the ranks that hold it.
pub struct Groups {
    pub fluid: Option<Comm>,
    pub structure: Option<Comm>,
    pub ranks: Ranks,
    pub roles: Roles,
    pub speeds: Vec<f64>,
    pub is_oversubscribed: bool,
    pub choice: Choice,
}

#[derive(Clone)]
pub enum Choice {
    /// There is one rank or one field.
    Forced,
    /// With the reason.
    Made(String),
    /// A first guess, which [`review::start`] will settle.
    Open,
}

impl Groups {
    /// Collective. A case with one field gives it every rank, and one process holds everything.
    pub fn form(world: &Comm, settings: &Settings, role: Option<Role>) -> Result<Self> {
        let is_oversubscribed = machine::is_oversubscribed(world);
        let fields = [settings.flow.is_some(), settings.structure.is_some()];
        if let Some((roles, speeds)) = settings.parallel.resumed.clone().filter(|_| !world.any(role.is_some())) {
            let choice = if world.size() == 1 { Choice::Forced } else { Choice::Made("as at the checkpoint".into()) };
            return Ok(Self { is_oversubscribed, ..Self::new(world, fields, roles, speeds, choice) });
        }
        let speeds = settings.parallel.given_speeds(world.size())?.unwrap_or_else(|| machine::speeds(world));
        let (roles, choice) = match fields {
            [true, true] => first_choice(world, settings, role, &speeds, is_oversubscribed)?,
            _ => (None, Choice::Forced),
        };
        Ok(Self { is_oversubscribed, ..Self::new(world, fields, roles, speeds, choice) })
    }

    fn new(world: &Comm, [fluid, structure]: [bool; 2], roles: Roles, speeds: Vec<f64>, choice: Choice) -> Self {
        let (world, own) = (world.at_speed(speeds[world.rank()]), roles.as_ref().map(|roles| roles[world.rank()]));
        let ranks = Ranks::new(world.size(), roles.as_ref().map(|roles| roles.iter().filter(|&&own| own).count()));
        Self {
            fluid: world.subgroup(fluid && own != Some(true)),
            structure: world.subgroup(structure && own != Some(false)),
            ranks: Ranks {
                fluid: usize::from(fluid) * ranks.fluid,
                structure: usize::from(structure) * ranks.structure,
                ..ranks
            },
            roles,
            speeds,
            is_oversubscribed: false,
            choice,
        }
    }

    /// The fluid's ranks and the structure's.
    pub fn by_speed(&self) -> [Group; 2] {
        [false, true].map(|is_structure| {
            let holds = |rank: &usize| self.roles.as_ref().is_none_or(|roles| roles[*rank] == is_structure);
            Group::new(&Vec::from_iter((0..self.speeds.len()).filter(holds).map(|rank| self.speeds[rank])))
        })
    }

    /// The lines that say what was chosen, and why.
    pub fn explanation(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(speeds) = describe_speeds(&self.speeds) {
            lines.push(format!("  speeds     {speeds}"));
        }
        if let Choice::Made(reason) = &self.choice {
            lines.push(format!("  placement  {}: {reason}", self.ranks));
        }
        lines
    }
}

/// In order of rank, unless all are equal.
pub fn describe_speeds(speeds: &[f64]) -> Option<String> {
    let runs = speeds.chunk_by(|a, b| a == b).map(|run| format!("{} at {}", counted(run.len(), "rank"), run[0]));
    Some(runs.collect::<Vec<_>>()).filter(|runs| runs.len() > 1).map(|runs| runs.join(", "))
}

/// Which ranks these roles give the structure, unless they are the last, as `structure_ranks` would have it.
pub fn describe_roles(roles: &[bool]) -> Option<String> {
    let ranks = Vec::from_iter((0..roles.len()).filter(|&rank| roles[rank]));
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    let runs = Vec::from_iter(ranks.chunk_by(|a, b| a + 1 == *b).map(run)).join(", ");
    (!roles.is_sorted()).then(|| format!("the structure on rank{} {runs}", if ranks.len() > 1 { "s" } else { "" }))
}

fn first_choice(
    world: &Comm,
    settings: &Settings,
    role: Option<Role>,
    speeds: &[f64],
    is_oversubscribed: bool,
) -> Result<(Roles, Choice)> {
    let (parallel, size) = (&settings.parallel, world.size());
    let made = |roles: Roles, reason: &str| Ok((roles, Choice::Made(reason.into())));
    let last = |count: usize| Some((0..size).map(|rank| rank + count >= size).collect());
    if let Some(roles) = pinned_roles(world, role)? {
        return made(Some(roles), "`--role` says so");
    }
    match (parallel.placement, parallel.structure_ranks) {
        _ if size == 1 => return Ok((None, Choice::Forced)),
        (Placement::Shared, _) => return made(None, "the case says so"),
        (_, Some(count)) if count >= size => {
            let problem = format!("{count} of {size} ranks for the structure leave none for the fluid");
            return Err(parallel.structure_ranks_origin.error(problem, "lower it, or start more ranks"));
        }
        (_, Some(count)) => return made(last(count), "the case says so"),
        (_, None) => {}
    }
    let guess = last((size / RANKS_A_STRUCTURE_RANK).max(1)).filter(|_| parallel.placement == Placement::Split);
    if let Some(stored) = stored_partition(world, settings)? {
        let parts = stored.speeds().len();
        let roles = if parts < size { last(size - parts) } else { guess };
        return made(roles, &format!("the stored partition has {}", counted(parts, "part")));
    }
    let runs_together = settings.coupling.as_ref().is_some_and(|coupling| coupling.scheme.runs_together());
    match guess {
        None if !runs_together => made(None, "the fields take turns, so ranks of their own would stand idle"),
        Some(_) if size == 2 && speeds[0] == speeds[1] => made(guess, "two ranks allow no other split"),
        _ if is_oversubscribed => made(guess, "ranks share cores here, so timing the steps would tell nothing"),
        _ => Ok((guess, Choice::Open)),
    }
}

/// Collective over `comm`.
pub fn stored_partition(comm: &Comm, settings: &Settings) -> Result<Option<StoredPartition>> {
    let named = settings.parallel.partition.as_ref().zip(settings.flow.as_ref());
    let origin = &settings.parallel.partition_origin;
    named.map(|(folder, (_, fluid))| StoredPartition::open(comm, folder, fluid, origin)).transpose()
}

fn pinned_roles(world: &Comm, role: Option<Role>) -> Result<Roles> {
    let pinned = world.all_gather(role.map(|role| role == Role::Structure));
    if pinned.iter().all(Option::is_none) {
        return Ok(None);
    }
    let roles: Roles = pinned.into_iter().collect();
    roles.filter(|roles| roles.contains(&false) && roles.contains(&true)).map(Some).ok_or_else(|| {
        Origin::flag("--role").error(
            "every rank needs a role, and each field needs a rank",
            "start as: mpirun -np 3 aerolace run CASE --role fluid : -np 1 aerolace run CASE --role structure",
        )
    })
}
