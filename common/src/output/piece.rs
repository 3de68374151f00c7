//! One VTU file, with its data appended as raw bytes.

use std::io::Write;
use std::path::Path;

use bytemuck::cast_slice;

use super::{escape, opening, stream_atomically};
use crate::mesh::{Elements, Shape};
use crate::{Point, Result};

/// Points, cells and named values at the points: `Piece::new(&points, &cells).scalar("pressure", &pressure)`.
#[derive(Clone, Debug)]
pub struct Piece<'a> {
    points: &'a [Point],
    cells: &'a Elements,
    /// Name, components and values.
    fields: Vec<(&'a str, usize, &'a [f64])>,
}

impl<'a> Piece<'a> {
    pub fn new(points: &'a [Point], cells: &'a Elements) -> Self {
        Self { points, cells, fields: Vec::new() }
    }

    pub fn scalar(self, name: &'a str, values: &'a [f64]) -> Self {
        self.field(name, 1, values)
    }

    pub fn vector(self, name: &'a str, values: &'a [Point]) -> Self {
        self.field(name, 3, values.as_flattened())
    }

    fn field(mut self, name: &'a str, components: usize, values: &'a [f64]) -> Self {
        assert_eq!(values.len(), components * self.points.len(), "`{name}` has a value at each point");
        self.fields.push((name, components, values));
        self
    }

    /// Writes this piece alone, as a `.vtu` file.
    pub fn write(&self, path: &Path) -> Result<()> {
        let (mut end, mut ends, mut types) = (0, Vec::new(), Vec::new());
        for (shape, vertices) in self.cells.iter() {
            end += vertices.len() as i64;
            ends.push(end);
            types.push(vtk_type(shape));
        }
        let fields =
            self.fields.iter().map(|&(name, width, values)| (array("Float64", name, width), cast_slice(values)));
        let sections = [
            ("PointData", fields.collect::<Vec<(String, &[u8])>>()),
            ("Points", vec![(array("Float64", "Points", 3), cast_slice(self.points))]),
            (
                "Cells",
                vec![
                    // VTK orders corners as we do. Before 9.7 it draws such a wedge but gives it a negative volume.
                    (array("Int32", "connectivity", 1), cast_slice(self.cells.vertices())),
                    (array("Int64", "offsets", 1), cast_slice(&ends)),
                    (array("UInt8", "types", 1), &types),
                ],
            ),
        ];
        stream_atomically(path, |out| {
            let (points, cells) = (self.points.len(), self.cells.len());
            writeln!(out, "{}<UnstructuredGrid>", opening("UnstructuredGrid"))?;
            writeln!(out, "<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">")?;
            let mut offset = 0;
            for (section, arrays) in &sections {
                writeln!(out, "<{section}>")?;
                for (attributes, bytes) in arrays {
                    writeln!(out, "<DataArray {attributes} format=\"appended\" offset=\"{offset}\"/>")?;
                    offset += size_of::<u64>() + bytes.len();
                }
                writeln!(out, "</{section}>")?;
            }
            write!(out, "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_")?;
            for (_, bytes) in sections.iter().flat_map(|(_, arrays)| arrays) {
                out.write_all(&(bytes.len() as u64).to_ne_bytes())?;
                out.write_all(bytes)?;
            }
            writeln!(out, "\n</AppendedData>\n</VTKFile>")
        })
    }

    /// The `.pvtu` file that joins `files`, all of which have this piece's fields.
    pub(super) fn parallel_index(&self, files: impl Iterator<Item = String>) -> String {
        let declare = |name: &str, width: usize| format!("<PDataArray {}/>\n", array("Float64", name, width));
        let fields: String = self.fields.iter().map(|&(name, width, _)| declare(name, width)).collect();
        let pieces: String = files.map(|file| format!("<Piece Source=\"{}\"/>\n", escape(&file))).collect();
        format!(
            "{}<PUnstructuredGrid GhostLevel=\"0\">\n<PPointData>\n{fields}</PPointData>\n<PPoints>\n{}</PPoints>\n\
             {pieces}</PUnstructuredGrid>\n</VTKFile>\n",
            opening("PUnstructuredGrid"),
            declare("Points", 3),
        )
    }
}

fn array(kind: &str, name: &str, components: usize) -> String {
    format!("type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\"", escape(name))
}

/// VTK's number for a shape, which SU2 shares.
pub(crate) fn vtk_type(shape: Shape) -> u8 {
    match shape {
        Shape::Vertex => 1,
        Shape::Line => 3,
        Shape::Triangle => 5,
        Shape::Quadrilateral => 9,
        Shape::Tetrahedron => 10,
        Shape::Hexahedron => 12,
        Shape::Prism => 13,
        Shape::Pyramid => 14,
    }
}
