//! Distances to a rectangular rupture.

use super::sphere::{Band, Circle, Frame, RADIUS, Vector, arc_of_offset};
use super::{Distance, Formula, Site, Sites, ToPoint, UNDECIDED, decided};
use crate::math::{max, min};
use crate::simd::Width;

/// The engine's record of a plane has these columns, for each of three components.
const COLUMNS: usize = 14;
const CORNERS: usize = 0;
const ORIGIN: usize = 4;
const NORMAL: usize = 8;
const ALONG_STRIKE: usize = 9;
const DOWN_DIP: usize = 10;
const WIDTH_AND_LENGTH: usize = 11;
const STRIKE: usize = 12;
const HYPOCENTRE: usize = 13;

#[derive(Clone, Copy)]
pub enum Kind {
    Rrup,
    Rjb,
    Repi,
    Rhypo,
    Rx,
    Ry0,
    ClosestLon,
    ClosestLat,
    /// Left to the engine.
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Plane<'a>(pub &'a [f64; Plane::LEN]);

impl Plane<'_> {
    pub const LEN: usize = 3 * COLUMNS;

    /// A corner, as the hypocentre, is a longitude, a latitude and a depth.
    pub fn record(
        corners: [Vector; 4],
        strike_dip_rake: Vector,
        hypocentre: Vector,
    ) -> [f64; Plane::LEN] {
        let positions = corners.map(|Vector(lon, lat, depth)| Vector::position(lon, lat, depth));
        let [origin, top_right, bottom_left, _] = positions;
        let normal = (origin - top_right).cross(origin - bottom_left).unit();
        let along_strike = (top_right - origin).unit();
        let down_dip = normal.cross(along_strike);
        let along = positions.map(|corner| (corner - origin).dot(along_strike));
        let down = positions.map(|corner| (corner - origin).dot(down_dip));
        let width = 0.5 * (down[2] + (down[3] - down[1]));
        let length = 0.5 * (along[1] + (along[3] - along[2]));
        let mut record = [0.0; Plane::LEN];
        let mut set = |column: usize, Vector(x, y, z)| {
            (record[column], record[COLUMNS + column]) = (x, y);
            record[2 * COLUMNS + column] = z;
        };
        for corner in 0..4 {
            set(CORNERS + corner, corners[corner]);
            set(ORIGIN + corner, positions[corner]);
        }
        set(NORMAL, normal);
        set(ALONG_STRIKE, along_strike);
        set(DOWN_DIP, down_dip);
        set(WIDTH_AND_LENGTH, Vector(width, length, 0.0));
        set(STRIKE, strike_dip_rake);
        set(HYPOCENTRE, hypocentre);
        record
    }

    pub fn measure(self, kind: Kind, width: Width, sites: Sites, out: &mut [f64]) {
        let Vector(lon, lat, depth) = self.column(HYPOCENTRE);
        match kind {
            Kind::Rrup => self.rectangle().measure(width, sites, out),
            Kind::Rjb => self.projection().measure(width, sites, out),
            Kind::Repi => ToPoint::new(lon, lat, None).measure(width, sites, out),
            Kind::Rhypo => ToPoint::new(lon, lat, Some(depth)).measure(width, sites, out),
            Kind::Rx => self.along_strike(0).measure(width, sites, out),
            Kind::Ry0 => self.between_ends().measure(width, sites, out),
            Kind::Unknown => out.fill(UNDECIDED),
            Kind::ClosestLon => self.closest(sites, out, |point| point.1.atan2(point.0)),
            Kind::ClosestLat => {
                self.closest(sites, out, |point| point.2.atan2(point.0.hypot(point.1)));
            }
        }
    }

    fn column(self, column: usize) -> Vector {
        let component = |row: usize| self.0[row * COLUMNS + column];
        Vector(component(0), component(1), component(2))
    }

    /// In order: top left, top right, bottom left, bottom right.
    fn corner(self, corner: usize) -> Frame {
        let Vector(lon, lat, _) = self.column(CORNERS + corner);
        Frame::at(lon, lat)
    }

    fn along_strike(self, corner: usize) -> Circle {
        self.corner(corner).circle(self.0[STRIKE])
    }

    fn between_ends(self) -> Band {
        let down_dip = |corner| self.corner(corner).circle(self.0[STRIKE] + 90.0);
        Band(down_dip(0), down_dip(1))
    }

    fn projection(self) -> Projection {
        let corners: [Frame; 4] = std::array::from_fn(|corner| self.corner(corner));
        let band = |other: usize, azimuth: f64| {
            Band(corners[0].circle(azimuth), corners[other].circle(azimuth))
        };
        Projection {
            between_edges: band(2, self.0[STRIKE]),
            between_ends: band(1, self.0[STRIKE] + 90.0),
            corners: corners.map(|corner| corner.up * RADIUS),
        }
    }

    fn rectangle(self) -> Rectangle {
        let Vector(width, length, _) = self.column(WIDTH_AND_LENGTH);
        Rectangle {
            origin: self.column(ORIGIN),
            normal: self.column(NORMAL),
            along_strike: self.column(ALONG_STRIKE),
            down_dip: self.column(DOWN_DIP),
            length,
            width,
        }
    }

    fn closest(self, sites: Sites, out: &mut [f64], angle: impl Fn(Vector) -> f64) {
        let rectangle = self.rectangle();
        sites.update(0, out, |site, _| {
            angle(rectangle.closest(site)).to_degrees()
        });
    }
}

struct Rectangle {
    origin: Vector,
    normal: Vector,
    along_strike: Vector,
    down_dip: Vector,
    length: f64,
    width: f64,
}

#[inline(always)]
fn within(value: f64, end: f64) -> f64 {
    if value < 0.0 { 0.0 } else { min(value, end) }
}

impl Rectangle {
    fn closest(&self, site: Site) -> Vector {
        let step = site.position - self.origin;
        self.origin
            + self.along_strike * within(step.dot(self.along_strike), self.length)
            + self.down_dip * within(step.dot(self.down_dip), self.width)
    }
}

impl Formula for Rectangle {
    #[inline(always)]
    fn at(&self, site: Site) -> f64 {
        let step = site.position - self.origin;
        let (along, down) = (step.dot(self.along_strike), step.dot(self.down_dip));
        let beyond = Vector(
            step.dot(self.normal),
            along - within(along, self.length),
            down - within(down, self.width),
        );
        beyond.square().sqrt()
    }
}

/// The ground above the rectangle, bounded by four great circles.
struct Projection {
    between_edges: Band,
    between_ends: Band,
    corners: [Vector; 4],
}

impl Formula for Projection {
    #[inline(always)]
    fn at(&self, site: Site) -> f64 {
        let (off_edges, to_edge) = self.between_edges.locate(site);
        let (off_ends, to_end) = self.between_ends.locate(site);
        // Only here does the engine take a straight line, and count the site's depth.
        let mut to_corner = f64::INFINITY;
        for corner in self.corners {
            to_corner = min(to_corner, (site.position - corner).square());
        }
        let to_side = arc_of_offset(max(
            if off_edges { to_edge } else { 0.0 },
            if off_ends { to_end } else { 0.0 },
        ));
        let distance = if off_edges & off_ends {
            to_corner.sqrt()
        } else {
            to_side
        };
        decided(distance, min(to_edge, to_end))
    }
}
