//! Which ranks hold which field.

use aerolace_common::case::Section;
use aerolace_common::comm::Comm;
use aerolace_common::{Origin, Result};

use crate::cli::Role;
use crate::results::Ranks;

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Auto,
    Split,
    Shared,
}

/// The table `[parallel]`.
#[derive(Clone)]
pub struct ParallelSettings {
    placement: Placement,
    structure_ranks: Option<usize>,
    structure_ranks_origin: Origin,
}

impl ParallelSettings {
    pub fn read(section: &Section) -> Result<Self> {
        let names = &[("auto", Placement::Auto), ("split", Placement::Split), ("shared", Placement::Shared)];
        Ok(Self {
            placement: section.choice("placement", names).or(Placement::Auto)?,
            structure_ranks: section.count("structure_ranks", 1..=1_000_000).optional()?,
            structure_ranks_origin: section.origin("structure_ranks"),
        })
    }
}

/// Each field's communicator, on the ranks that hold it.
pub struct Groups {
    pub fluid: Option<Comm>,
    pub structure: Option<Comm>,
    pub ranks: Ranks,
}

impl Groups {
    /// Collective. A case with one field gives it every rank, and one process holds everything.
    pub fn form(
        world: &Comm,
        settings: &ParallelSettings,
        role: Option<Role>,
        [has_fluid, has_structure]: [bool; 2],
    ) -> Result<Self> {
        let roles = if has_fluid && has_structure { split_roles(world, settings, role)? } else { None };
        let holds =
            |field: Role, exists: bool| exists && roles.as_ref().is_none_or(|roles| roles[world.rank()] == field);
        let count = |field: Role, exists: bool| match &roles {
            Some(roles) => roles.iter().filter(|&&role| role == field).count(),
            None => usize::from(exists) * world.size(),
        };
        Ok(Self {
            fluid: world.subgroup(holds(Role::Fluid, has_fluid)),
            structure: world.subgroup(holds(Role::Structure, has_structure)),
            ranks: Ranks {
                placement: if roles.is_some() { "split" } else { "shared" }.into(),
                fluid: count(Role::Fluid, has_fluid),
                structure: count(Role::Structure, has_structure),
            },
        })
    }
}

/// Every rank's field, or `None` if all hold both.
fn split_roles(world: &Comm, settings: &ParallelSettings, role: Option<Role>) -> Result<Option<Vec<Role>>> {
    let pinned = world.all_gather(role);
    if pinned.iter().any(Option::is_some) {
        let roles: Option<Vec<Role>> = pinned.into_iter().collect();
        return roles
            .filter(|roles| roles.contains(&Role::Fluid) && roles.contains(&Role::Structure))
            .map(Some)
            .ok_or_else(|| {
                Origin::flag("--role").error(
                    "every rank needs a role, and each field needs a rank",
                    "start as: mpirun -np 3 aerolace run CASE --role fluid : -np 1 aerolace run CASE --role structure",
                )
            });
    }
    let size = world.size();
    let structure_ranks = match (settings.placement, settings.structure_ranks) {
        _ if size == 1 => return Ok(None),
        (Placement::Shared, _) | (Placement::Auto, None) => return Ok(None),
        (_, count) => count.unwrap_or(1),
    };
    if structure_ranks >= size {
        let problem = format!("{structure_ranks} of {size} ranks for the structure leave none for the fluid");
        return Err(settings.structure_ranks_origin.error(problem, "lower it, or start more ranks"));
    }
    Ok(Some((0..size).map(|rank| if rank < size - structure_ranks { Role::Fluid } else { Role::Structure }).collect()))
}
