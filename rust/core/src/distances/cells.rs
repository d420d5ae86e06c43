//! The terms of a mesh's mean dip, strike and width.
//!
//! Each cell is two triangles. The operations are the engine's in its order, and the caller adds
//! the terms up as the engine does, since a vertical fault's strike turns on the last bit.

use super::sphere::Vector;

pub const TERMS: usize = 11;

/// `nodes` has rows of `columns` positions. Shaped (terms, cells): for the upper triangle and then
/// the lower, the area times the cosine and sine of the dip and of the strike; then the cell's
/// area, length and width.
pub fn terms(nodes: &[[f64; 3]], columns: usize) -> Vec<f64> {
    let rows = nodes.len() / columns;
    let cells = (rows - 1) * (columns - 1);
    let mut out = vec![0.0; TERMS * cells];
    for cell in 0..cells {
        let first = cell + cell / (columns - 1);
        let [top_left, top_right, bottom_left, bottom_right] =
            [0, 1, columns, columns + 1].map(|step| {
                let [x, y, z] = nodes[first + step];
                Vector(x, y, z)
            });
        let diagonal = length(top_right - bottom_left);
        let upper = Triangle::new(top_right - top_left, top_left - bottom_left, diagonal);
        let lower = Triangle::new(
            bottom_right - bottom_left,
            top_right - bottom_right,
            diagonal,
        );
        let area = upper.area + lower.area;
        let mean = |side: fn(&Triangle) -> Vector| {
            (length(side(&upper)) * upper.area + length(side(&lower)) * lower.area) / area
        };
        let sizes = [area, mean(|each| each.along), mean(|each| each.up)];
        let angles = upper.angles(top_left).into_iter();
        let terms = angles.chain(lower.angles(bottom_right)).chain(sizes);
        for (term, value) in terms.enumerate() {
            out[term * cells + cell] = value;
        }
    }
    out
}

struct Triangle {
    along: Vector,
    up: Vector,
    area: f64,
}

impl Triangle {
    fn new(along: Vector, up: Vector, diagonal: f64) -> Self {
        let (a, b) = (length(along), length(up));
        let half = (a + b + diagonal) / 2.0;
        let area = (half * (half - a) * (half - b) * (half - diagonal)).sqrt();
        Self { along, up, area }
    }

    fn angles(&self, corner: Vector) -> [f64; 4] {
        let normal = self.along.cross(self.up).unit();
        let dip = corner.unit().dot(normal).clamp(-1.0, 1.0);
        let east = (corner + Vector(0.0, 0.0, 1.0)).cross(corner).unit();
        let along = self.along.unit();
        let strike = along.dot(corner.cross(east).unit());
        let side = if along.dot(east) < 0.0 { -1.0 } else { 1.0 };
        let sine = |cosine: f64| (1.0 - cosine * cosine).max(0.0).sqrt();
        [dip, sine(dip), strike, sine(strike) * side].map(|value| self.area * value)
    }
}

fn length(vector: Vector) -> f64 {
    vector.square().sqrt()
}
