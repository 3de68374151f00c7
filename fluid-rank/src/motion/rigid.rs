//! The rigid motion that comes closest to the interface's.

use aerolace_common::Point;
use aerolace_common::comm::Comm;
use nalgebra::{Matrix3, Rotation3, Vector3};

pub(super) struct RigidMotion {
    centre: Vector3<f64>,
    shift: Vector3<f64>,
    /// The rotation, less the identity.
    turn: Matrix3<f64>,
}

impl RigidMotion {
    /// Collective. Least squares over each rank's points and their displacements.
    pub fn fit(comm: &Comm, dimension: usize, moved: impl Iterator<Item = [Point; 2]> + Clone) -> Self {
        let moved = moved.map(|pair| pair.map(Vector3::from));
        let mut sums = [0.0; 7];
        for [point, displacement] in moved.clone() {
            sums.iter_mut().zip(point.iter().chain(&displacement).chain(&[1.0])).for_each(|(sum, term)| *sum += term);
        }
        comm.sum_each(&mut sums);
        let [centre, shift] =
            [0, 3].map(|first| Vector3::from_column_slice(&sums[first..first + 3]) / sums[6].max(1.0));
        let moment = |[point, displacement]: [Vector3<f64>; 2]| {
            (point - centre + displacement - shift) * (point - centre).transpose()
        };
        let mut moments: Matrix3<f64> = moved.map(moment).sum();
        comm.sum_each(moments.as_mut_slice());
        let rotation = if dimension == 2 {
            let angle = (moments[(1, 0)] - moments[(0, 1)]).atan2(moments[(0, 0)] + moments[(1, 1)]);
            Rotation3::from_axis_angle(&Vector3::z_axis(), angle).into_inner()
        } else {
            let svd = moments.svd(true, true);
            let (left, right) = svd.u.zip(svd.v_t).expect("both were asked for");
            left * Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, (left * right).determinant().signum())) * right
        };
        Self { centre, shift, turn: rotation - Matrix3::identity() }
    }

    pub fn at(&self, point: Point) -> Point {
        (self.shift + self.turn * (Vector3::from(point) - self.centre)).into()
    }
}
