//! Points, directions and great circles of a spherical Earth.

use std::ops::{Add, Mul, Sub};

use super::{Formula, Site, UNDECIDED, decided};
use crate::math::min;

pub const RADIUS: f64 = 6371.0;

#[derive(Clone, Copy)]
pub struct Vector(pub f64, pub f64, pub f64);

impl Vector {
    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    #[inline(always)]
    pub fn square(self) -> f64 {
        self.dot(self)
    }

    /// From the Earth's centre, as the engine rounds it.
    pub fn position(lon: f64, lat: f64, depth: f64) -> Self {
        let (sin_lon, cos_lon) = lon.to_radians().sin_cos();
        let (sin_lat, cos_lat) = lat.to_radians().sin_cos();
        let radius = RADIUS - depth;
        let from_axis = radius * cos_lat;
        Self(from_axis * cos_lon, from_axis * sin_lon, radius * sin_lat)
    }

    #[must_use]
    pub fn cross(self, other: Self) -> Self {
        Self(
            self.1 * other.2 - self.2 * other.1,
            self.2 * other.0 - self.0 * other.2,
            self.0 * other.1 - self.1 * other.0,
        )
    }

    #[must_use]
    pub fn unit(self) -> Self {
        let length = self.square().sqrt();
        Self(self.0 / length, self.1 / length, self.2 / length)
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1, self.2 - other.2)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }
}

/// The unit vectors at a point. Angles are in degrees.
#[derive(Clone, Copy)]
pub struct Frame {
    pub east: Vector,
    pub north: Vector,
    pub up: Vector,
}

impl Frame {
    pub fn at(lon: f64, lat: f64) -> Self {
        let (sin_lon, cos_lon) = lon.to_radians().sin_cos();
        let (sin_lat, cos_lat) = lat.to_radians().sin_cos();
        Self {
            east: Vector(-sin_lon, cos_lon, 0.0),
            north: Vector(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
            up: Vector(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
        }
    }

    pub fn heading(&self, azimuth: f64) -> Vector {
        let (sin, cos) = azimuth.to_radians().sin_cos();
        self.east * sin + self.north * cos
    }

    pub fn azimuth_to(&self, other: &Self) -> f64 {
        let step = other.up - self.up;
        step.dot(self.east).atan2(step.dot(self.north)).to_degrees()
    }

    /// The great circle that leaves this point at an azimuth.
    pub fn circle(&self, azimuth: f64) -> Circle {
        Circle(self.heading(azimuth + 90.0))
    }
}

/// A great circle, as the pole on its right.
#[derive(Clone, Copy)]
pub struct Circle(Vector);

impl Circle {
    /// How far to the right of the circle's plane a site's ground is.
    #[inline(always)]
    pub fn offset(self, site: Site) -> f64 {
        self.0.dot(site.ground)
    }
}

/// Rx of a straight fault.
impl Formula for Circle {
    #[inline(always)]
    fn at(&self, site: Site) -> f64 {
        let offset = self.offset(site);
        decided(arc_of_offset(offset), offset.abs())
    }
}

/// The ground between two great circles that run the same way.
#[derive(Clone, Copy)]
pub struct Band(pub Circle, pub Circle);

impl Band {
    /// Whether the site is outside, and the size of its offset from the nearer circle.
    #[inline(always)]
    pub fn locate(self, site: Site) -> (bool, f64) {
        let (first, second) = (self.0.offset(site), self.1.offset(site));
        (first * second > 0.0, min(first.abs(), second.abs()))
    }
}

/// Ry0, when the circles cross the strike at the fault's ends.
impl Formula for Band {
    #[inline(always)]
    fn at(&self, site: Site) -> f64 {
        let (outside, offset) = self.locate(site);
        decided(arc_of_offset(if outside { offset } else { 0.0 }), offset)
    }
}

/// The Taylor series of asin(x) / x in x².
const ASIN_SERIES: [f64; 12] = {
    let mut terms = [1.0; 12];
    let mut i = 1;
    while i < terms.len() {
        let odd = (2 * i - 1) as f64;
        terms[i] = terms[i - 1] * odd * odd / ((odd + 1.0) * (odd + 2.0));
        i += 1;
    }
    terms
};
/// Up to this sine, some 1,600 km, the series is exact to double precision.
const LARGEST_SINE: f64 = 0.25;

/// The distance along the ground that goes with an offset from a great circle's plane.
#[inline(always)]
pub fn arc_of_offset(offset: f64) -> f64 {
    let sine = offset * (1.0 / RADIUS);
    let square = sine * sine;
    let fourth = square * square;
    let mut ratio = 0.0;
    for pair in ASIN_SERIES.as_chunks::<2>().0.iter().rev() {
        ratio = ratio * fourth + (pair[0] + pair[1] * square);
    }
    if sine.abs() <= LARGEST_SINE {
        offset * ratio
    } else {
        UNDECIDED
    }
}

#[inline(always)]
pub fn arc_of_chord(chord: f64) -> f64 {
    2.0 * arc_of_offset(0.5 * chord)
}
