//! A rigid body on springs and dampers.

use aerolace_common::case::{Range, Section};
use aerolace_common::{Origin, Point, Result};

use super::outline::Square;
use crate::model::{Components, ElementModel, Kind, Node};

const FREEDOMS: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];

#[derive(Clone, Debug)]
pub(crate) struct Body {
    origin: Origin,
    centre: Point,
    free: Components,
    mass: f64,
    /// From the centre to the centre of mass.
    offset: Point,
    /// About axes through the centre of mass.
    inertia: [f64; 3],
    stiffness: [f64; 6],
    damping: [f64; 6],
    /// The arm at which a rotation is measured as a displacement.
    pub reference_length: f64,
    pub outline: Option<Square>,
}

impl Body {
    pub fn read(section: &Section, dimension: Option<usize>) -> Result<Self> {
        let free = read_freedoms(section, dimension)?;
        let mass = section.real("mass", Range::POSITIVE).required()?;
        let centre = section.point("centre").or([0.0; 3])?;
        let centre_of_mass = section.point("centre_of_mass").optional()?.unwrap_or(centre);
        let offset: Point = std::array::from_fn(|axis| centre_of_mass[axis] - centre[axis]);
        let turns: Components = std::array::from_fn(|component| component >= 3 && free[component]);
        let about_centre = by_freedom(section, "inertia", turns, Range::POSITIVE, true)?;
        let mut inertia = [0.0; 3];
        for axis in (0..3).filter(|&axis| turns[3 + axis]) {
            let least = mass * (offset[(axis + 1) % 3].powi(2) + offset[(axis + 2) % 3].powi(2));
            inertia[axis] = about_centre[3 + axis] - least;
            if inertia[axis] < -1e-12 * least {
                return Err(section.origin("inertia").error(
                    format!("no body has less inertia than its mass would at `centre_of_mass`, here {least}"),
                    "give the moment of inertia about `centre`",
                ));
            }
        }
        Ok(Self {
            origin: section.own_origin(),
            centre,
            free,
            mass,
            offset,
            inertia: inertia.map(|own| own.max(0.0)),
            stiffness: by_freedom(section, "stiffness", free, Range::NON_NEGATIVE, true)?,
            damping: by_freedom(section, "damping", free, Range::NON_NEGATIVE, false)?,
            reference_length: section.real("reference_length", Range::POSITIVE).or(1.0)?,
            outline: section
                .has("outline")
                .then(|| Square::read(&section.table("outline")?, centre, dimension))
                .transpose()?,
        })
    }

    pub fn dampers(&self) -> Option<[f64; 6]> {
        Some(self.damping).filter(|rates| rates.iter().any(|&rate| rate > 0.0))
    }

    pub fn build(&self) -> ElementModel {
        let node = Node { fixed: self.free.map(|free| !free), ..Node::new(1, self.centre) };
        let mut model =
            ElementModel { origin: self.origin.clone(), nodes: vec![node.clone()], ..ElementModel::default() };
        let inertia = std::array::from_fn(|i| std::array::from_fn(|j| if i == j { self.inertia[i] } else { 0.0 }));
        model.push(vec![0], Kind::Mass { mass: self.mass, offset: self.offset, inertia });
        for component in (0..6).filter(|&component| self.free[component]) {
            let directions = vec![node.direction(component)];
            model.push(vec![0], Kind::Spring { stiffness: self.stiffness[component], directions });
        }
        self.outline.iter().for_each(|outline| outline.attach(&mut model));
        model
    }
}

fn read_freedoms(section: &Section, dimension: Option<usize>) -> Result<Components> {
    let allowed: &[&str] = if dimension == Some(2) { &["x", "y", "rz"] } else { &FREEDOMS };
    let refuse = |problem: String| {
        section.origin("freedoms").error(problem, format!("list one or more of \"{}\"", allowed.join("\", \"")))
    };
    let mut free = [false; 6];
    for name in section.texts("freedoms").or(vec!["x".into()])? {
        let own = FREEDOMS.iter().position(|own| own.eq_ignore_ascii_case(name.trim()) && allowed.contains(own));
        free[own.ok_or_else(|| refuse(format!("\"{name}\" is not a freedom of this body")))?] = true;
    }
    if free.contains(&true) { Ok(free) } else { Err(refuse("the body cannot move".into())) }
}

/// A table with a number for each of the `wanted` freedoms, or just the number if there is one of them.
fn by_freedom(section: &Section, key: &str, wanted: Components, range: Range, required: bool) -> Result<[f64; 6]> {
    let components: Vec<usize> = (0..6).filter(|&component| wanted[component]).collect();
    let read = |section: &Section, key: &str| match required {
        true => section.real(key, range).required(),
        false => section.real(key, range).optional().map(Option::unwrap_or_default),
    };
    let mut values = [0.0; 6];
    let names = || components.iter().map(|&own| format!("{} = …", FREEDOMS[own])).collect::<Vec<_>>().join(", ");
    match (&components[..], section.has(key).then(|| section.table(key))) {
        ([], None) => {}
        ([], Some(_)) => {
            return Err(section.origin(key).error("the body does not turn", "add to `freedoms`, or remove this key"));
        }
        (_, Some(Ok(table))) => {
            for &component in &components {
                values[component] = read(&table, FREEDOMS[component])?;
            }
        }
        (&[component], _) => values[component] = read(section, key)?,
        (_, None) if !required => {}
        (_, None) => return Err(section.missing(key, &format!("add `{key} = {{ {} }}`", names()))),
        (_, Some(Err(_))) => {
            return Err(section
                .origin(key)
                .error("each freedom needs its own value", format!("give `{{ {} }}`", names())));
        }
    }
    Ok(values)
}
