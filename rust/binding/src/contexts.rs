//! Distances from ruptures to sites, and the records that hold them.
#![allow(clippy::needless_pass_by_value)]

use itagmpe_core::contexts::{CHUNK, Parts};
use itagmpe_core::distances::mesh::{Nodes, Outline, Trace, between_ends};
use itagmpe_core::distances::plane::{Kind, Plane};
use itagmpe_core::distances::sphere::Frame;
use itagmpe_core::distances::{Distance, Sites, ToPoint, UNDECIDED, cells};
use numpy::ndarray::Dimension;
use numpy::{
    Element, PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray, PyReadonlyArray1,
    PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::width;

pub type Table<'py> = PyReadonlyArray2<'py, f64>;
type Distances<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

pub fn require(holds: bool, what: &str) -> PyResult<()> {
    holds
        .then_some(())
        .ok_or_else(|| PyValueError::new_err(what.to_owned()))
}

pub fn in_row_order<'a, T: Element, D: Dimension>(
    array: &'a PyReadonlyArray<T, D>,
) -> PyResult<&'a [T]> {
    require(array.is_c_contiguous(), "arrays must be in row order")?;
    Ok(array.as_slice()?)
}

pub fn rows<'a, const N: usize>(table: &'a Table) -> PyResult<&'a [[f64; N]]> {
    require(table.shape()[1] == N, "a table has the wrong width")?;
    Ok(in_row_order(table)?.as_chunks().0)
}

pub fn sites_of<'a>(table: &'a Table) -> PyResult<Sites<'a>> {
    require(table.shape()[0] == 7, "the sites must have seven rows")?;
    Ok(Sites::new(in_row_order(table)?))
}

fn measure<'py>(distance: &impl Distance, table: &Table<'py>) -> Distances<'py> {
    let sites = sites_of(table)?;
    let mut out = vec![0.0; sites.count()];
    distance.measure(width::current(), sites, &mut out);
    Ok(PyArray1::from_vec(table.py(), out))
}

pub fn kind(name: &str) -> PyResult<Kind> {
    Ok(match name {
        "rrup" => Kind::Rrup,
        "rjb" => Kind::Rjb,
        "repi" => Kind::Repi,
        "rhypo" => Kind::Rhypo,
        "rx" => Kind::Rx,
        "ry0" => Kind::Ry0,
        "clon" => Kind::ClosestLon,
        "clat" => Kind::ClosestLat,
        _ => return Err(PyValueError::new_err(format!("no kernel gives {name}"))),
    })
}

/// Shaped (names, planes, sites). Here and below, NaN marks a distance left to the engine.
#[pyfunction]
pub fn distances_to_planes<'py>(
    planes: Table<'py>,
    names: Vec<String>,
    sites: Table<'py>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let py = sites.py();
    let (planes, sites) = (rows(&planes)?, sites_of(&sites)?);
    let shape = [names.len(), planes.len(), sites.count()];
    let mut out = vec![0.0; shape.iter().product()];
    let mut rows = out.chunks_mut(sites.count().max(1));
    for name in names {
        let kind = kind(&name)?;
        for (plane, row) in planes.iter().zip(&mut rows) {
            Plane(plane).measure(kind, width::current(), sites, row);
        }
    }
    PyArray1::from_vec(py, out).reshape(shape)
}

#[pyfunction]
pub fn distances_to_point(lon: f64, lat: f64, depth: Option<f64>, sites: Table) -> Distances {
    measure(&ToPoint::new(lon, lat, depth), &sites)
}

#[pyfunction]
pub fn distances_to_nodes<'py>(
    nodes: Table<'py>,
    from_ground: bool,
    sites: Table<'py>,
) -> Distances<'py> {
    let nodes = rows(&nodes)?;
    measure(&Nodes { nodes, from_ground }, &sites)
}

#[pyfunction]
pub fn nearest_nodes(nodes: Table, sites: Table) -> PyResult<Vec<usize>> {
    let (nodes, from_ground) = (rows(&nodes)?, false);
    Ok(Nodes { nodes, from_ground }.nearest(sites_of(&sites)?))
}

/// The rings are in km, in the orthographic projection about a longitude and latitude.
#[pyfunction]
pub fn distances_to_outline<'py>(
    rings: Vec<Table<'py>>,
    lon: f64,
    lat: f64,
    sites: Table<'py>,
) -> Distances<'py> {
    let rings = &rings.iter().map(rows).collect::<PyResult<Vec<_>>>()?;
    let centre = Frame::at(lon, lat);
    measure(&Outline { centre, rings }, &sites)
}

fn top_edge(nodes: &Table) -> PyResult<Vec<Frame>> {
    let nodes = rows(nodes)?;
    require(nodes.len() >= 2, "a top edge needs two nodes")?;
    Ok(nodes
        .iter()
        .map(|&[lon, lat]| Frame::at(lon, lat))
        .collect())
}

/// Rx, from the longitude and latitude of each node of the top edge.
#[pyfunction]
pub fn distances_across_strike<'py>(nodes: Table<'py>, sites: Table<'py>) -> Distances<'py> {
    let nodes = top_edge(&nodes)?;
    match (Trace::new(&nodes), &nodes[..]) {
        (Some(_), [first, last]) => measure(&first.circle(first.azimuth_to(last)), &sites),
        (Some(trace), _) => measure(&trace, &sites),
        (None, _) => Ok(PyArray1::from_vec(
            sites.py(),
            vec![UNDECIDED; sites.shape()[1]],
        )),
    }
}

/// Ry0.
#[pyfunction]
pub fn distances_along_strike<'py>(
    nodes: Table<'py>,
    strike: f64,
    sites: Table<'py>,
) -> Distances<'py> {
    let nodes = top_edge(&nodes)?;
    let band = between_ends(nodes[0], nodes[nodes.len() - 1], strike);
    measure(&band, &sites)
}

/// The bytes of the records of the `kept` pairs. `distances` is shaped (offsets, ruptures, chosen).
#[pyfunction]
pub fn join_contexts<'py>(
    ruptures: PyReadonlyArray2<'py, u8>,
    sites: PyReadonlyArray2<'py, u8>,
    chosen: PyReadonlyArray1<'py, u32>,
    kept: PyReadonlyArray2<'py, bool>,
    offsets: Vec<usize>,
    distances: PyReadonlyArray3<'py, f64>,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let (count, size) = (ruptures.shape()[0], ruptures.shape()[1]);
    let chosen = in_row_order(&chosen)?;
    let consistent = size >= CHUNK
        && sites.shape()[1] == size
        && kept.shape() == [count, chosen.len()]
        && distances.shape() == [offsets.len(), count, chosen.len()]
        && offsets.iter().all(|&offset| offset <= size - 8)
        && (chosen.iter().max()).is_none_or(|&last| (last as usize) < sites.shape()[0]);
    require(consistent, "the shapes and indices must match")?;
    let columns = in_row_order(&distances)?.chunks(kept.len().max(1));
    let parts = Parts {
        size,
        ruptures: in_row_order(&ruptures)?,
        sites: in_row_order(&sites)?,
        chosen,
        kept: in_row_order(&kept)?,
        distances: &offsets.into_iter().zip(columns).collect::<Vec<_>>(),
    };
    let out = PyArray1::zeros(ruptures.py(), parts.records() * size, false);
    parts.join(out.readwrite().as_slice_mut()?);
    Ok(out)
}

/// The terms of a mesh's mean dip, strike and width, shaped (terms, rows - 1, columns - 1).
#[pyfunction]
pub fn mesh_terms(nodes: PyReadonlyArray3<'_, f64>) -> PyResult<Bound<'_, PyArray3<f64>>> {
    let (rows, columns) = (nodes.shape()[0], nodes.shape()[1]);
    let is_mesh = rows > 1 && columns > 1 && nodes.shape()[2] == 3;
    require(
        is_mesh,
        "a mesh needs two rows and two columns of positions",
    )?;
    let terms = cells::terms(in_row_order(&nodes)?.as_chunks().0, columns);
    PyArray1::from_vec(nodes.py(), terms).reshape([cells::TERMS, rows - 1, columns - 1])
}
