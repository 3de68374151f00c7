//! Rectangular, cylindrical and spherical coordinate systems.

use std::collections::BTreeMap;

use aerolace_common::Result;
use nalgebra::{Matrix3, Vector3};

use super::card::{Card, Field, Index};

pub(super) const CARDS: &[&str] = &["CORD2R", "CORD2C", "CORD2S"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Rectangular,
    Cylindrical,
    Spherical,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    kind: Kind,
    origin: Vector3<f64>,
    /// The columns are the x, y and z axes.
    axes: Matrix3<f64>,
}

impl Frame {
    pub fn is_rectangular(&self) -> bool {
        self.kind == Kind::Rectangular
    }

    /// From (x, y, z), (r, θ, z) or (r, θ, φ), with angles in degrees, to the basic system.
    pub fn position(&self, given: Vector3<f64>) -> Vector3<f64> {
        let (r, (sin, cos), (sin_phi, cos_phi)) =
            (given.x, given.y.to_radians().sin_cos(), given.z.to_radians().sin_cos());
        let own = match self.kind {
            Kind::Rectangular => given,
            Kind::Cylindrical => Vector3::new(r * cos, r * sin, given.z),
            Kind::Spherical => r * Vector3::new(sin * cos_phi, sin * sin_phi, cos),
        };
        self.origin + self.axes * own
    }

    /// The directions, as columns, in which the coordinates grow at a point. On the axis, the azimuth is zero.
    pub fn axes_at(&self, point: Vector3<f64>) -> Matrix3<f64> {
        let own = self.axes.transpose() * (point - self.origin);
        let (radius, noise) = (own.x.hypot(own.y), 1e-12 * (point.norm() + self.origin.norm()));
        let outward = if radius > noise { Vector3::new(own.x, own.y, 0.0) / radius } else { Vector3::x() };
        let around = Vector3::z().cross(&outward);
        let radial = own.try_normalize(noise).unwrap_or(Vector3::z());
        match self.kind {
            Kind::Rectangular => self.axes,
            Kind::Cylindrical => self.axes * Matrix3::from_columns(&[outward, around, Vector3::z()]),
            Kind::Spherical => self.axes * Matrix3::from_columns(&[radial, around.cross(&radial), around]),
        }
    }

    /// From a card's origin, point on the z axis and point in the x-z plane, all given in this system.
    fn define(&self, card: &Card) -> Result<Self> {
        card.require_layout(11, &[])?;
        if card.last() < 9 {
            return Err(card.invalid((9, "point C"), "it on a continuation line"));
        }
        let [origin, on_z, in_plane] =
            [card.vector((3, "A"))?, card.vector((6, "B"))?, card.vector((9, "C"))?].map(|point| self.position(point));
        let (z, towards) = ((on_z - origin).normalize(), (in_plane - origin).normalize());
        let y = z.cross(&towards).try_normalize(1e-9).filter(|y| y.norm().is_finite());
        let y = y.ok_or_else(|| card.error(1, "its three points are in line", "give points that span a plane"))?;
        let kind = match card.name {
            "CORD2C" => Kind::Cylindrical,
            "CORD2S" => Kind::Spherical,
            _ => Kind::Rectangular,
        };
        Ok(Self { kind, origin, axes: Matrix3::from_columns(&[y.cross(&z), y, z]) })
    }
}

pub(super) struct Frames(BTreeMap<i64, Frame>);

impl Frames {
    pub fn read(cards: &[Card]) -> Result<Self> {
        let index = Index::new("coordinate system", CARDS, cards)?;
        let basic = Frame { kind: Kind::Rectangular, origin: Vector3::zeros(), axes: Matrix3::identity() };
        let (mut frames, reference) = (Self(BTreeMap::from([(0, basic)])), (2, "RID"));
        for &card in index.cards.values() {
            // Each system waits for the one in which it is given.
            let mut waiting = vec![card];
            while let Some(&card) = waiting.last() {
                if waiting.len() > index.cards.len() {
                    let problem = "this system is defined in terms of itself";
                    return Err(card.error(2, problem, "give one of the systems in the basic system, 0"));
                }
                match frames.0.get(&card.integer(reference)?.unwrap_or(0)) {
                    Some(parent) => {
                        frames.0.insert(card.id((1, "CID"))? as i64, parent.define(card)?);
                        waiting.pop();
                    }
                    None => waiting.push(index.get(card, reference, CARDS)?),
                }
            }
        }
        Ok(frames)
    }

    /// The system that a field names, or the basic one if it is blank.
    pub fn get(&self, card: &Card, field: Field) -> Result<&Frame> {
        let id = card.integer(field)?.unwrap_or(0);
        self.0.get(&id).ok_or_else(|| {
            card.error(field.0, format!("coordinate system {id} is not defined"), "add a CORD2R, CORD2C or CORD2S")
        })
    }
}
