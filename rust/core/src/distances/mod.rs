//! Distances from a rupture to many sites, in km, with the hazard engine's approximations.
//!
//! Rrup decides which sites are kept, so it takes the engine's operations in the engine's order,
//! unfused, and has the same bits. The other distances replace the engine's trigonometry by dot
//! products. Its formulas jump where a site crosses certain lines: within `MARGIN` of one, rounding
//! would pick the side, so the result is `UNDECIDED` and the caller asks the engine.

pub mod cells;
pub mod mesh;
pub mod placing;
pub mod plane;
pub mod sphere;

use crate::simd::{Task, Width};
use sphere::{RADIUS, Vector};

pub const UNDECIDED: f64 = f64::NAN;
/// A millimetre, which is far above the rounding of either side.
const MARGIN: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Site {
    pub position: Vector,
    /// The point at sea level above or below the site.
    pub ground: Vector,
    pub depth: f64,
}

/// Seven rows of equal length: x, y and z of the positions, those of the ground, and the depths.
#[derive(Clone, Copy)]
pub struct Sites<'a>([&'a [f64]; 7]);

impl<'a> Sites<'a> {
    pub fn new(rows: &'a [f64]) -> Self {
        let len = rows.len() / 7;
        Self(std::array::from_fn(|row| &rows[row * len..][..len]))
    }

    pub fn count(&self) -> usize {
        self.0[0].len()
    }

    #[must_use]
    pub fn run(self, run: std::ops::Range<usize>) -> Self {
        Self(self.0.map(|row| &row[run.clone()]))
    }

    /// Replaces each value by a function of it and its site, in a loop that vectorises.
    #[inline(always)]
    fn update(&self, start: usize, values: &mut [f64], function: impl Fn(Site, f64) -> f64) {
        let len = values.len();
        let row = |row: usize| &self.0[row][start..][..len];
        let (x, y, z, depth) = (row(0), row(1), row(2), row(6));
        let (ground_x, ground_y, ground_z) = (row(3), row(4), row(5));
        for i in 0..len {
            let site = Site {
                position: Vector(x[i], y[i], z[i]),
                ground: Vector(ground_x[i], ground_y[i], ground_z[i]),
                depth: depth[i],
            };
            values[i] = function(site, values[i]);
        }
    }
}

/// Sites taken together, so that they stay in the cache over a rupture's many nodes or edges.
const BLOCK: usize = 256;

pub trait Distance {
    /// Writes the distances of the sites from `start` on, at most `BLOCK` of them.
    fn write(&self, sites: Sites, start: usize, out: &mut [f64]);

    fn measure(&self, width: Width, sites: Sites, out: &mut [f64])
    where
        Self: Sized,
    {
        width.dispatch(Measuring(self, sites, out));
    }
}

/// A distance that is one formula of the site.
pub trait Formula {
    fn at(&self, site: Site) -> f64;
}

impl<F: Formula> Distance for F {
    #[inline(always)]
    fn write(&self, sites: Sites, start: usize, out: &mut [f64]) {
        sites.update(
            start,
            out,
            #[inline(always)]
            |site, _| self.at(site),
        );
    }
}

struct Measuring<'a, D>(&'a D, Sites<'a>, &'a mut [f64]);

impl<D: Distance> Task for Measuring<'_, D> {
    type Output = ();

    #[inline(always)]
    fn run<const FMA: bool>(self) {
        // A buffer of our own cannot overlap the inputs, which spares the loops that check.
        let mut block = [0.0; BLOCK];
        for (i, out) in self.2.chunks_mut(BLOCK).enumerate() {
            let block = &mut block[..out.len()];
            self.0.write(self.1, i * BLOCK, block);
            out.copy_from_slice(block);
        }
    }
}

/// `value`, unless the site's `clearance` from a line where the formula jumps is too small.
#[inline(always)]
fn decided(value: f64, clearance: f64) -> f64 {
    if clearance > MARGIN { value } else { UNDECIDED }
}

/// Rhypo, or Repi if there is no depth.
pub struct ToPoint {
    epicentre: Vector,
    depth: Option<f64>,
}

impl ToPoint {
    pub fn new(lon: f64, lat: f64, depth: Option<f64>) -> Self {
        Self {
            epicentre: sphere::Frame::at(lon, lat).up * RADIUS,
            depth,
        }
    }
}

impl Formula for ToPoint {
    #[inline(always)]
    fn at(&self, site: Site) -> f64 {
        let along = sphere::arc_of_chord((site.ground - self.epicentre).square().sqrt());
        let down = self.depth.map_or(0.0, |depth| depth - site.depth);
        // Models may take the logarithm of a zero, or switch at a round depth.
        decided((along * along + down * down).sqrt(), along)
    }
}
