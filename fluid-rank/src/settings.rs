//! The table `[fluid]`.

use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Result, text};

use crate::meshing::{MeshDefaults, MeshSettings};

#[derive(Clone, Debug, PartialEq)]
pub struct FluidSettings {
    pub(crate) mesh: MeshSettings,
    pub(crate) boundaries: Vec<(String, BoundaryKind, Origin)>,
    pub(crate) boundaries_origin: Origin,
    pub(crate) limited: bool,
    pub(crate) is_implicit: bool,
    pub(crate) is_low_mach: bool,
    pub(crate) motion: Motion,
    pub(crate) motion_origin: Origin,
    pub(crate) cfl: f64,
    pub(crate) tolerance: f64,
    pub(crate) steady: SteadySettings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SteadySettings {
    pub tolerance: f64,
    pub iterations: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion {
    /// The mesh deforms.
    Ale,
    /// It moves with the body, far field and all.
    Rigid,
    /// It stays still.
    Transpiration,
}

const MOTIONS: [(&str, Motion); 3] =
    [("ale", Motion::Ale), ("rigid", Motion::Rigid), ("transpiration", Motion::Transpiration)];
/// Below this Mach number the plain flux's dissipation swamps the pressure.
const LOW_MACH: f64 = 0.25;

/// Walls sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BoundaryKind {
    Interface,
    NoSlip,
    Slip,
    FarField,
    Symmetry,
}

const KINDS: [(&str, BoundaryKind); 5] = [
    ("interface", BoundaryKind::Interface),
    ("slip", BoundaryKind::Slip),
    ("no-slip", BoundaryKind::NoSlip),
    ("farfield", BoundaryKind::FarField),
    ("symmetry", BoundaryKind::Symmetry),
];

impl FluidSettings {
    pub fn read(fluid: &Section, defaults: &MeshDefaults) -> Result<Self> {
        let mesh = MeshSettings::read(&fluid.table("mesh")?, defaults)?;
        let (boundaries, steady) = (fluid.table("boundaries")?, fluid.table("steady")?);
        // Not recorded as a default: it must follow the Mach number when the case as run is varied.
        let is_low_mach = fluid.flag("low_mach").optional()?.unwrap_or(defaults.mach < LOW_MACH) && defaults.mach > 0.0;
        Ok(Self {
            boundaries: read_boundaries(&boundaries, &mesh)?,
            boundaries_origin: boundaries.own_origin(),
            mesh,
            limited: fluid.flag("limiter").or(true)?,
            is_implicit: fluid.choice("time", &[("explicit", false), ("implicit", true)]).or(is_low_mach)?,
            is_low_mach,
            motion: fluid.choice("motion", &MOTIONS).or(Motion::Ale)?,
            motion_origin: fluid.origin("motion"),
            cfl: fluid.real("cfl", Range::closed(0.001, 10.0)).or(1.1)?,
            tolerance: fluid.real("tolerance", Range::closed(1e-12, 0.1)).or(1e-3)?,
            steady: SteadySettings {
                tolerance: steady.real("tolerance", Range::closed(1e-14, 0.1)).or(1e-8)?,
                iterations: steady.count("iterations", 1..=1_000_000).or(1000)?,
            },
        })
    }

    /// Generates or reads the whole mesh, and checks the boundary names against it.
    pub fn build_mesh(&self) -> Result<Mesh> {
        let mesh = self.mesh.build()?;
        self.kinds(mesh.boundaries.iter().map(|boundary| boundary.name.as_str()).collect())?;
        Ok(mesh)
    }

    /// `None` for a mesh file whose dimension the case does not state.
    pub fn dimension(&self) -> Option<usize> {
        self.mesh.dimension()
    }

    pub fn is_implicit(&self) -> bool {
        self.is_implicit
    }

    /// The kind of each of a mesh's boundaries. Letter case matters only where it tells two of them apart.
    pub(crate) fn kinds(&self, names: Vec<&str>) -> Result<Vec<BoundaryKind>> {
        let mut kinds = vec![None; names.len()];
        for (name, kind, origin) in &self.boundaries {
            let loosely = || names.iter().position(|other| other.trim().to_lowercase() == name.trim().to_lowercase());
            let Some(index) = names.iter().position(|other| other == name).or_else(loosely) else {
                let guess =
                    text::nearest(name, names.iter().copied()).map(|nearest| format!("did you mean `{nearest}`? "));
                let remedy = format!("{}its boundaries are: {}", guess.unwrap_or_default(), names.join(", "));
                return Err(origin.error("the mesh has no such boundary", remedy));
            };
            if kinds[index].replace(*kind).is_some() {
                return Err(origin.error(format!("boundary `{}` is given twice", names[index]), "keep one of the two"));
            }
        }
        let missing = |name: &str| {
            let remedy =
                format!("add `\"{name}\" = \"slip\"`, or \"interface\", \"no-slip\", \"symmetry\" or \"farfield\"");
            self.boundaries_origin.error(format!("the mesh's boundary `{name}` has no kind"), remedy)
        };
        kinds.into_iter().zip(names).map(|(kind, name)| kind.ok_or_else(|| missing(name))).collect()
    }
}

fn read_boundaries(section: &Section, mesh: &MeshSettings) -> Result<Vec<(String, BoundaryKind, Origin)>> {
    let mut boundaries = Vec::new();
    for name in section.keys() {
        boundaries.push((name.clone(), section.choice(&name, &KINDS).required()?, section.origin(&name)));
    }
    for (name, default) in mesh.default_boundaries() {
        if !boundaries.iter().any(|(given, ..)| given.eq_ignore_ascii_case(name)) {
            let (_, default) =
                KINDS.into_iter().find(|(kind, _)| *kind == default).expect("generators name real kinds");
            boundaries.push((name.to_owned(), section.choice(name, &KINDS).or(default)?, section.origin(name)));
        }
    }
    Ok(boundaries)
}
