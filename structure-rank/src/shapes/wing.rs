//! A solid wing as a plate of the local thickness in z = 0, clamped at its root.

use aerolace_common::case::{Range, Section};
use aerolace_common::geometry::Wing;
use aerolace_common::{Origin, Point, Result};

use super::Grid;
use crate::element;
use crate::model::{ElementModel, Kind, Lamina, MaterialAxis, Shell, ShellSection};
use crate::settings::material;

#[derive(Clone, Debug)]
pub(crate) struct WingPlate {
    origin: Origin,
    pub wing: Wing,
    material: Lamina,
    angle: f64,
    mass: Option<f64>,
    grid: Grid,
}

impl WingPlate {
    pub fn read(section: &Section, material: &Section, dimension: Option<usize>) -> Result<Self> {
        if dimension == Some(2) {
            return Err(section.origin("shape").error("a wing needs a 3D flow", "use \"rigid\" for an aerofoil"));
        }
        let (material, angle) = material::lamina(material)?;
        let triangles = section.choice("element", &[("shell", false), ("shell-triangle", true)]).or(false)?;
        Ok(Self {
            origin: section.own_origin(),
            wing: Wing::read(section)?,
            material,
            angle,
            mass: section.real("mass", Range::POSITIVE).optional()?,
            grid: Grid::read(section, triangles, |refine| [24.0 * refine, (24.0 * refine).max(1.0)])?,
        })
    }

    pub fn build(&self) -> Result<ElementModel> {
        let wing = &self.wing;
        let mut model = ElementModel { origin: self.origin.clone(), ..ElementModel::default() };
        let nominal = wing.thickness(wing.root_chord / 2.0, 0.0);
        model.shell_sections.push(ShellSection::uniform(self.material, nominal));
        let place = |along: f64, across: f64| {
            // Closer together at the nose, where the thickness grows like a square root.
            let (fraction, y) = (along * along * (2.0 - along) * 0.6 + along * 0.4, across * wing.span);
            [wing.leading_edge(y) + fraction * wing.chord(y), y, 0.0]
        };
        let shell = |points: &[Point]| {
            let thickness = |corner: usize| points.get(corner).map_or(0.0, |at| wing.thickness(at[0], at[1]));
            Kind::Shell(Shell {
                axis: MaterialAxis::Along([self.angle.cos(), self.angle.sin(), 0.0]),
                thickness: Some(std::array::from_fn(|corner| thickness(corner).max(0.0))),
                ..Shell::default()
            })
        };
        self.grid.fill(&mut model, place, shell);
        (0..=self.grid.along).for_each(|along| model.nodes[self.grid.node(along, 0)].fixed = [true; 6]);

        if let Some(wanted) = self.mass {
            let masses = model.elements.iter().map(|own| Ok(element::matrices(&model, own)?.translating_mass()[2]));
            let factor = wanted / masses.sum::<Result<f64>>()?;
            let own = self.material;
            let scaled = Lamina {
                young: own.young.map(|modulus| factor * modulus),
                shear: factor * own.shear,
                transverse_shear: own.transverse_shear.map(|moduli| moduli.map(|modulus| factor * modulus)),
                density: factor * own.density,
                ..own
            };
            model.shell_sections[0] = ShellSection::uniform(scaled, nominal);
            model.notes.push(format!("the wing's density and moduli are scaled by {factor:.4} to give its `mass`"));
        }
        Ok(model)
    }
}
