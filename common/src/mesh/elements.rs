//! A compact list of elements of mixed shapes.

use serde::{Deserialize, Serialize};

use super::Shape;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Elements {
    shapes: Vec<Shape>,
    starts: Vec<u32>,
    vertices: Vec<u32>,
}

impl Elements {
    pub fn push(&mut self, shape: Shape, vertices: &[u32]) {
        assert_eq!(vertices.len(), shape.vertices());
        self.shapes.push(shape);
        self.starts.push(u32::try_from(self.vertices.len()).expect("the mesh is within the size limit"));
        self.vertices.extend_from_slice(vertices);
    }

    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> (Shape, &[u32]) {
        let shape = self.shapes[index];
        (shape, &self.vertices[self.starts[index] as usize..][..shape.vertices()])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Shape, &[u32])> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Every element's vertices, end to end.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// Turns an element inside out.
    pub(super) fn mirror(&mut self, index: usize) {
        let swaps: &[[usize; 2]] = match self.shapes[index] {
            Shape::Vertex => &[],
            Shape::Line => &[[0, 1]],
            Shape::Triangle | Shape::Tetrahedron => &[[1, 2]],
            Shape::Quadrilateral | Shape::Pyramid => &[[1, 3]],
            Shape::Prism => &[[1, 2], [4, 5]],
            Shape::Hexahedron => &[[1, 3], [5, 7]],
        };
        swaps.iter().for_each(|&[a, b]| self.vertices[self.starts[index] as usize..].swap(a, b));
    }

    pub fn renumber(&mut self, mut new_number: impl FnMut(u32) -> u32) {
        self.vertices.iter_mut().for_each(|vertex| *vertex = new_number(*vertex));
    }
}

impl<V: AsRef<[u32]>> FromIterator<(Shape, V)> for Elements {
    fn from_iter<I: IntoIterator<Item = (Shape, V)>>(elements: I) -> Self {
        let mut list = Self::default();
        elements.into_iter().for_each(|(shape, vertices)| list.push(shape, vertices.as_ref()));
        list
    }
}
