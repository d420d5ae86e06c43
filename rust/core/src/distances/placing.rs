//! Places a point source's rupture at an epicentre.
//!
//! It takes the engine's operations in the engine's order, so that the plane has the same bits.

use std::f64::consts::{PI, TAU};

use super::plane::Plane;
use super::sphere::{RADIUS, Vector};

/// A move along the ground.
struct Step {
    /// The sine and cosine of the angle at the Earth's centre.
    arc: (f64, f64),
    /// Those of the azimuth, counted westwards.
    course: (f64, f64),
}

impl Step {
    fn new(azimuth: f64, distance: f64) -> Self {
        Self {
            arc: (distance / RADIUS).sin_cos(),
            course: (-azimuth.to_radians()).sin_cos(),
        }
    }
}

/// Where steps start.
struct Start {
    radians_east: f64,
    latitude: (f64, f64),
}

impl Start {
    fn at(lon: f64, lat: f64) -> Self {
        Self {
            radians_east: lon.to_radians(),
            latitude: lat.to_radians().sin_cos(),
        }
    }

    /// The longitude and latitude reached.
    fn after(&self, step: &Step) -> (f64, f64) {
        let ((sin_lat, cos_lat), (sin_arc, cos_arc)) = (self.latitude, step.arc);
        let sine = sin_lat * cos_arc + cos_lat * sin_arc * step.course.1;
        let west = (step.course.0 * sin_arc * cos_lat).atan2(cos_arc - sin_lat * sine);
        let lon = (self.radians_east - west + PI).rem_euclid(TAU) - PI;
        (lon.to_degrees(), sine.asin().to_degrees())
    }
}

/// A rupture that has all but its epicentre.
pub struct Shape {
    /// From the epicentre to above the centre, if the rupture was moved to fit in its layer.
    to_centre: Option<Step>,
    to_corners: [Step; 4],
    corner_depths: [f64; 4],
    strike_dip_rake: Vector,
    hypocentre_depth: f64,
    epicentre_moves: bool,
}

impl Shape {
    pub const LEN: usize = 10;

    /// In km and degrees: the length, the width on the map and the height; how far the centre is
    /// below the hypocentre and beside it; strike, dip and rake; the hypocentre's depth; and 1 if
    /// the hypocentre moves to the centre's depth, or 2 if it moves to the centre.
    pub fn new(row: &[f64; Self::LEN]) -> Self {
        let [length, width, height, below, beside, ..] = *row;
        let [.., strike, dip, rake, depth, moves] = *row;
        let (along, across) = (length / 2.0, width / 2.0);
        let turn = (across / along).atan().to_degrees();
        let diagonal = (along * along + across * across).sqrt();
        let down_dip = strike + 90.0;
        let up_dip = down_dip + 90.0 + 90.0;
        let (back, centre) = (strike + 180.0, depth + below);
        let (top, bottom) = (centre - height / 2.0, centre + height / 2.0);
        Self {
            to_centre: (below != 0.0)
                .then(|| Step::new(if below < 0.0 { up_dip } else { down_dip }, beside)),
            to_corners: [back + turn, strike - turn, back - turn, strike + turn]
                .map(|azimuth| Step::new(azimuth, diagonal)),
            corner_depths: [top, top, bottom, bottom],
            strike_dip_rake: Vector(strike, dip, rake),
            hypocentre_depth: if moves == 0.0 { depth } else { centre },
            epicentre_moves: moves > 1.0,
        }
    }

    /// The engine's record of the plane, without its rate.
    pub fn at(&self, lon: f64, lat: f64) -> [f64; Plane::LEN] {
        let mut start = Start::at(lon, lat);
        let mut hypocentre = Vector(lon, lat, self.hypocentre_depth);
        if let Some(step) = &self.to_centre {
            let (lon, lat) = start.after(step);
            start = Start::at(lon, lat);
            if self.epicentre_moves {
                hypocentre = Vector(lon, lat, self.hypocentre_depth);
            }
        }
        let corners = std::array::from_fn(|corner| {
            let (lon, lat) = start.after(&self.to_corners[corner]);
            Vector(lon, lat, self.corner_depths[corner])
        });
        Plane::record(corners, self.strike_dip_rake, hypocentre)
    }
}
