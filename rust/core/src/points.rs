//! Builds the contexts of point sources: places each rupture, measures it and writes its records.

use crate::contexts::merge;
use crate::distances::Sites;
use crate::distances::placing::Shape;
use crate::distances::plane::{Kind, Plane};
use crate::simd::Width;

/// A rupture, and the run of neighbours that may be within its reach.
pub struct Rupture<'a> {
    pub shape: &'a Shape,
    pub lon: f64,
    pub lat: f64,
    /// A site is kept if its Rrup is less.
    pub reach: f64,
    pub neighbours: std::ops::Range<usize>,
    /// A whole record, zero outside the rupture's own fields.
    pub record: &'a [u8],
}

pub struct Neighbours<'a> {
    pub positions: Sites<'a>,
    /// Each neighbour's index among `records`.
    pub sites: &'a [u32],
    /// Whole records, zero outside the sites' own fields.
    pub records: &'a [u8],
}

/// What to write into the records, each with the offset of its field.
pub struct Fields<'a> {
    pub rrup: usize,
    pub distances: &'a [(usize, Kind)],
    /// Indices into the engine's record of the plane.
    pub of_the_plane: &'a [(usize, usize)],
}

#[derive(Default)]
pub struct Contexts {
    pub records: Vec<u8>,
    /// The planes with an undecided distance.
    pub undecided_planes: Vec<f64>,
    /// For each record with one: its index, its plane among those, and its site.
    pub undecided: Vec<usize>,
    distances: Vec<f64>,
    shared: Vec<u8>,
}

impl Contexts {
    pub fn with_room(bytes: usize) -> Self {
        Self {
            records: Vec::with_capacity(bytes),
            ..Self::default()
        }
    }

    pub fn add(&mut self, width: Width, rupture: &Rupture, near: &Neighbours, fields: &Fields) {
        let (count, size) = (rupture.neighbours.len(), rupture.record.len());
        let positions = near.positions.run(rupture.neighbours.clone());
        let plane = rupture.shape.at(rupture.lon, rupture.lat);
        self.distances
            .resize(count * (1 + fields.distances.len()), 0.0);
        let (rrup, others) = self.distances.split_at_mut(count);
        Plane(&plane).measure(Kind::Rrup, width, positions, rrup);
        if !rrup.iter().any(|&rrup| rrup < rupture.reach) {
            return;
        }
        for (&(_, kind), out) in fields.distances.iter().zip(others.chunks_mut(count)) {
            Plane(&plane).measure(kind, width, positions, out);
        }
        self.shared.clear();
        self.shared.extend(rupture.record);
        for &(offset, index) in fields.of_the_plane {
            write(&mut self.shared, offset, plane[index]);
        }
        let (known, planes) = (self.undecided.len(), self.undecided_planes.len());
        let mut end = self.records.len();
        self.records.resize(end + count * size, 0);
        for (i, &site) in near.sites[rupture.neighbours.clone()].iter().enumerate() {
            if rrup[i] < rupture.reach {
                let (record, site) = (&mut self.records[end..][..size], site as usize);
                merge(&self.shared, &near.records[site * size..][..size], record);
                write(record, fields.rrup, rrup[i]);
                let mut sum = 0.0;
                for (column, &(offset, _)) in fields.distances.iter().enumerate() {
                    write(record, offset, others[column * count + i]);
                    sum += others[column * count + i];
                }
                if sum.is_nan() {
                    self.undecided
                        .extend([end / size, planes / Plane::LEN, site]);
                }
                end += size;
            }
        }
        self.records.truncate(end);
        if self.undecided.len() > known {
            self.undecided_planes.extend(plane);
        }
    }
}

#[inline(always)]
fn write(record: &mut [u8], offset: usize, value: f64) {
    record[offset..][..8].copy_from_slice(&value.to_ne_bytes());
}
