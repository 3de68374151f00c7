//! Shells, solids and plane elements from a Gmsh or SU2 mesh, with properties and supports by group.

use aerolace_common::case::Section;
use aerolace_common::mesh::{MeshFile, Shape};
use aerolace_common::{Origin, Result, text};

use super::properties::Properties;
use crate::model::{Components, Element, ElementModel, Kind, Node, Shell};

#[derive(Clone, Debug)]
pub(super) struct Settings {
    origin: Origin,
    /// For a structure of plane elements, whether they are in plane strain.
    plane: Option<bool>,
    /// For the elements that no listed group holds.
    default: Option<Properties>,
    groups: Vec<Named<Properties>>,
    supports: Vec<Named<Components>>,
}

#[derive(Clone, Debug)]
struct Named<T> {
    name: String,
    origin: Origin,
    value: T,
}

const COMPONENTS: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];
const SUPPORTS: &[(&str, Components)] = &[
    ("clamped", [true; 6]),
    ("simply-supported", [true, true, true, false, false, false]),
    ("symmetry-x", [true, false, false, false, true, true]),
    ("symmetry-y", [false, true, false, true, false, true]),
    ("symmetry-z", [false, false, true, true, true, false]),
];
const PLANES: &[(&str, bool)] = &[("plane-strain", true), ("plane-stress", false)];
const GIVE_PROPERTIES: &str = "give a material, and for shells `thickness` or `plies`";

impl Settings {
    pub fn read(structure: &Section, dimension: Option<usize>) -> Result<Self> {
        let (model, material) = (structure.table("model")?, structure.table("material")?);
        let element = model.choice("element", PLANES);
        let plane = if dimension == Some(2) { Some(element.or(true)?) } else { element.optional()? };
        if plane.is_some() && dimension == Some(3) {
            return Err(model.origin("element").error("plane elements do not fit a 3D flow", "remove this key"));
        }
        let groups = read_named(&model.table("groups")?, |groups, name| {
            let properties = Properties::read(&groups.table(name)?, &material)?;
            properties.ok_or_else(|| groups.origin(name).error("this group has no properties", GIVE_PROPERTIES))
        })?;
        let supports = read_named(&model.table("supports")?, read_support)?;
        Ok(Self { origin: model.own_origin(), plane, default: Properties::read(&model, &material)?, groups, supports })
    }

    pub fn build(&self, file: &MeshFile) -> Result<ElementModel> {
        let nodes = file.point_ids.iter().zip(&file.points).map(|(&id, &at)| Node::new(id, at)).collect();
        let mut model = ElementModel { origin: file.origin.clone(), nodes, ..ElementModel::default() };
        let dimension = file.dimension();
        if dimension < 2 {
            return Err(file
                .origin
                .error("the mesh has no surface or volume elements", "put them in a physical group"));
        }
        // Each kind of properties, with its position among the shell sections.
        let mut kinds = Vec::new();
        for properties in self.groups.iter().map(|group| &group.value).chain(&self.default) {
            kinds.push((properties, model.shell_sections.len()));
            if let Properties::Shell { section, .. } = properties {
                model.shell_sections.push((**section).clone());
            }
        }
        // Mid-side nodes would hang on the faces of any other solid.
        let mut solids = (0..file.len()).filter(|&at| file.shape(at).dimension() == 3);
        let quadratic = solids.all(|at| file.shape(at) == Shape::Tetrahedron && file.nodes(at).count() == 10);
        let mut reduced = 0;
        for (at, owner) in self.owners(file)?.into_iter().enumerate() {
            let shape = file.shape(at);
            if owner.is_none() && shape.dimension() < dimension {
                continue;
            }
            let kind = self.kind(file, at, kinds.get(owner.unwrap_or(self.groups.len())))?;
            let count = if quadratic && shape == Shape::Tetrahedron { 10 } else { shape.vertices() };
            reduced += usize::from(file.nodes(at).count() > count);
            let nodes: Vec<usize> = file.nodes(at).take(count).map(|node| node as usize).collect();
            if self.plane.is_some() {
                flatten(file, at, &nodes, &mut model.nodes)?;
            }
            model.elements.push(Element { id: file.id(at), nodes, kind });
        }
        if reduced > 0 {
            model.notes.push(format!("{reduced} elements of higher order are taken by their corners"));
        }
        self.support(file, &mut model)?;
        Ok(model)
    }

    /// For each element, the listed group that gives its properties.
    fn owners(&self, file: &MeshFile) -> Result<Vec<Option<usize>>> {
        let mut owners = vec![None; file.len()];
        for (owner, group) in self.groups.iter().enumerate() {
            let is_shell = matches!(group.value, Properties::Shell { .. });
            let wanted = if is_shell { 2 } else { file.dimension() };
            for at in members(file, group, |dimension| dimension == wanted)? {
                if let Some(other) = owners[at].replace(owner).filter(|&other| other != owner) {
                    let problem = format!("element {} is in group `{}` too", file.id(at), self.groups[other].name);
                    return Err(group.origin.error(problem, "give each element its properties once"));
                }
            }
        }
        Ok(owners)
    }

    fn kind(&self, file: &MeshFile, at: usize, properties: Option<&(&Properties, usize)>) -> Result<Kind> {
        let shape = file.shape(at);
        let (problem, remedy) = match (properties, shape.dimension(), self.plane) {
            _ if shape == Shape::Pyramid => ("is a pyramid, which is not supported", "mesh the solid without pyramids"),
            (Some(&(&Properties::Shell { axis, offset, .. }, section)), 2, None) => {
                return Ok(Kind::Shell(Shell { section, axis, offset, thickness: None }));
            }
            (Some(&(&Properties::Continuum(material), _)), 2, Some(strain)) => {
                return Ok(Kind::Plane { material, strain });
            }
            (Some(&(&Properties::Continuum(material), _)), 3, None) => return Ok(Kind::Solid { material }),
            (_, 3, Some(_)) => ("is a solid, which does not fit a 2D case", "give a 2D mesh"),
            (Some((Properties::Shell { .. }, _)), ..) => {
                ("is no shell, and takes no thickness", "remove the thickness")
            }
            (_, 2, None) => ("is a shell with no thickness", GIVE_PROPERTIES),
            _ => ("has no isotropic material", "give `young`, `poisson` and `density` in `structure.material`"),
        };
        let groups = file.groups.iter().filter(|group| group.elements.contains(&(at as u32)));
        let groups: String = groups.map(|group| format!(" (group `{}`)", group.name)).collect();
        Err(self.origin.error(format!("{}element {}{groups} {problem}", file.origin_of(at), file.id(at)), remedy))
    }

    fn support(&self, file: &MeshFile, model: &mut ElementModel) -> Result<()> {
        let mut used = vec![false; model.nodes.len()];
        model.elements.iter().flat_map(|element| &element.nodes).for_each(|&node| used[node] = true);
        for support in &self.supports {
            let mut nodes: Vec<u32> =
                members(file, support, |_| true)?.into_iter().flat_map(|at| file.nodes(at)).collect();
            nodes.retain(|&node| used[node as usize]);
            if nodes.is_empty() {
                let remedy = "embed it in the surface or volume, so that they share nodes";
                return Err(support.origin.error("this group has no node of the structure", remedy));
            }
            for node in nodes {
                model.nodes[node as usize].fixed.iter_mut().zip(support.value).for_each(|(fixed, held)| *fixed |= held);
            }
        }
        Ok(())
    }
}

/// Moves a plane element to z = 0, from the constant z at which the mesh must lie.
fn flatten(file: &MeshFile, at: usize, own: &[usize], nodes: &mut [Node]) -> Result<()> {
    let level = file.nodes(0).next().map_or(0.0, |node| file.points[node as usize][2]);
    let ([a, b], tolerance) = ([0, 1].map(|corner| file.points[own[corner]]), 1e-8);
    if own.iter().any(|&node| (file.points[node][2] - level).abs() > tolerance * (a[0] - b[0]).hypot(a[1] - b[1])) {
        return Err(file.origin_of(at).error("plane elements are not all at one z", "mesh a plane of constant z"));
    }
    own.iter().for_each(|&node| nodes[node].at[2] = 0.0);
    Ok(())
}

fn read_named<T>(table: &Section, read: impl Fn(&Section, &str) -> Result<T>) -> Result<Vec<Named<T>>> {
    let named = |name: String| Ok(Named { value: read(table, &name)?, origin: table.origin(&name), name });
    table.keys().into_iter().map(named).collect()
}

/// A kind of support, or a list of components.
fn read_support(supports: &Section, name: &str) -> Result<Components> {
    let Ok(listed) = supports.texts(name).required() else { return supports.choice(name, SUPPORTS).required() };
    let held = COMPONENTS.map(|component| listed.iter().any(|given| given.eq_ignore_ascii_case(component)));
    if listed.is_empty() || held.iter().filter(|&&held| held).count() != listed.len() {
        let remedy = format!("list different ones of {COMPONENTS:?}");
        return Err(supports.origin(name).error("these are not components", remedy));
    }
    Ok(held)
}

/// The elements of the file's group of this name, among those of a suitable dimension.
fn members<T>(file: &MeshFile, wanted: &Named<T>, suits: impl Fn(usize) -> bool) -> Result<Vec<usize>> {
    let candidates = || file.groups.iter().filter(|group| suits(group.dimension));
    let mut found: Vec<_> = candidates().filter(|group| group.name == wanted.name).collect();
    if found.is_empty() {
        found.extend(candidates().filter(|group| group.name.to_lowercase() == wanted.name.to_lowercase()));
    }
    let names: Vec<&str> = candidates().map(|group| group.name.as_str()).collect();
    match found[..] {
        [] => {
            let remedy = match text::nearest(&wanted.name, names.iter().copied()) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!("name one of {names:?}"),
            };
            Err(wanted.origin.error("the mesh has no group of this name that can take this", remedy))
        }
        // Gmsh numbers each dimension's groups apart, so one number may mean unrelated groups.
        [_, _, ..] if wanted.name.parse::<u64>().is_ok() || found.iter().any(|group| group.name != found[0].name) => {
            Err(wanted.origin.error("several groups of the mesh go by this name", "give them different names"))
        }
        _ => Ok(found.iter().flat_map(|group| &group.elements).map(|&at| at as usize).collect()),
    }
}
