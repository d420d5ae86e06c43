//! The contexts of point sources.
#![allow(clippy::needless_pass_by_value)]

use itagmpe_core::contexts::CHUNK;
use itagmpe_core::distances::placing::Shape;
use itagmpe_core::distances::plane::{Kind, Plane};
use itagmpe_core::points::{Contexts, Fields, Neighbours, Rupture};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::contexts::{Table, in_row_order, kind, require, rows, sites_of};
use crate::width;

type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// A row of `places` is a longitude, a latitude and a reach. One of `indices` is a shape, and the
/// start and end of a run of neighbours. `distances` starts with Rrup; one without a kernel is NaN.
///
/// Returns the records' bytes, the planes with a NaN, and the (record, plane, site) of each NaN.
#[pyfunction]
#[allow(clippy::too_many_arguments)]
pub fn point_contexts<'py>(
    shapes: Table<'py>,
    places: Table<'py>,
    indices: PyReadonlyArray2<'py, u32>,
    ruptures: PyReadonlyArray2<'py, u8>,
    positions: Table<'py>,
    neighbours: PyReadonlyArray1<'py, u32>,
    sites: PyReadonlyArray2<'py, u8>,
    distances: Vec<(usize, String)>,
    of_the_plane: Vec<(usize, usize)>,
) -> PyResult<(Flat<'py, u8>, Flat<'py, f64>, Flat<'py, usize>)> {
    let py = shapes.py();
    let shapes: Vec<_> = rows(&shapes)?.iter().map(Shape::new).collect();
    let (places, size) = (rows::<3>(&places)?, ruptures.shape()[1]);
    let near = Neighbours {
        positions: sites_of(&positions)?,
        sites: in_row_order(&neighbours)?,
        records: in_row_order(&sites)?,
    };
    let runs = in_row_order(&indices)?.as_chunks::<3>().0;
    let in_range = |&[shape, start, end]: &[u32; 3]| {
        (shape as usize) < shapes.len() && start < end && end as usize <= near.sites.len()
    };
    let consistent = size >= CHUNK
        && sites.shape()[1] == size
        && indices.shape() == [places.len(), 3]
        && ruptures.shape()[0] == places.len()
        && near.positions.count() == near.sites.len()
        && runs.iter().all(in_range)
        && (near.sites.iter().max()).is_none_or(|&last| (last as usize) < sites.shape()[0])
        && distances.first().is_some_and(|(_, name)| name == "rrup")
        && distances.iter().all(|&(offset, _)| offset <= size - 8)
        && (of_the_plane.iter()).all(|&(offset, index)| offset <= size - 8 && index < Plane::LEN);
    require(consistent, "the shapes and indices must match")?;
    let kinds: Vec<_> = (distances[1..].iter())
        .map(|(offset, name)| (*offset, kind(name).unwrap_or(Kind::Unknown)))
        .collect();
    let fields = Fields {
        rrup: distances[0].0,
        distances: &kinds,
        of_the_plane: &of_the_plane,
    };
    let pairs: usize = runs.iter().map(|run| (run[2] - run[1]) as usize).sum();
    let mut contexts = Contexts::with_room(pairs * size);
    let records = in_row_order(&ruptures)?.chunks_exact(size);
    for ((&[lon, lat, reach], &[shape, start, end]), record) in places.iter().zip(runs).zip(records)
    {
        let rupture = Rupture {
            shape: &shapes[shape as usize],
            lon,
            lat,
            reach,
            neighbours: start as usize..end as usize,
            record,
        };
        contexts.add(width::current(), &rupture, &near, &fields);
    }
    Ok((
        PyArray1::from_vec(py, contexts.records),
        PyArray1::from_vec(py, contexts.undecided_planes),
        PyArray1::from_vec(py, contexts.undecided),
    ))
}
