//! Exceedance rates.

use itagmpe_core::hazard::Exceedance;
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::width;

/// Adds one model's rates to `rates`, of shape (sites, measures × levels), for the listed measures.
#[pyfunction]
#[allow(clippy::needless_pass_by_value, clippy::too_many_arguments)]
pub fn accumulate_rates(
    py: Python<'_>,
    mut rates: PyReadwriteArray2<f32>,
    levels: PyReadonlyArray2<f64>,
    truncation: f64,
    mean: PyReadonlyArray2<f64>,
    sigma: PyReadonlyArray2<f64>,
    weight: PyReadonlyArray1<f64>,
    site: PyReadonlyArray1<u32>,
    measures: Vec<usize>,
) -> PyResult<()> {
    let (sites, site_stride) = (rates.shape()[0], rates.shape()[1]);
    let (count, per_measure, rows) = (levels.shape()[0], levels.shape()[1], site.len());
    let (weight, site) = (weight.as_slice()?, site.as_slice()?);
    let row_major = rates.is_c_contiguous()
        && [&levels, &mean, &sigma]
            .iter()
            .all(|array| array.is_c_contiguous());
    let consistent = site_stride == count * per_measure
        && mean.shape() == [count, rows]
        && sigma.shape() == [count, rows]
        && weight.len() == rows
        && measures.iter().all(|&measure| measure < count)
        && site
            .iter()
            .max()
            .is_none_or(|&last| (last as usize) < sites);
    if !(row_major && consistent) {
        return Err(PyValueError::new_err(
            "the arrays must be in row order, with matching shapes and indices",
        ));
    }
    let (levels, mean, sigma) = (levels.as_slice()?, mean.as_slice()?, sigma.as_slice()?);
    let rates = rates.as_slice_mut()?;
    py.detach(|| {
        for measure in measures.into_iter().filter(|_| rows > 0) {
            Exceedance {
                levels: &levels[measure * per_measure..][..per_measure],
                truncation,
                mean: &mean[measure * rows..][..rows],
                sigma: &sigma[measure * rows..][..rows],
                weight,
                site,
                rates: &mut rates[measure * per_measure..],
                site_stride,
            }
            .accumulate(width::current());
        }
    });
    Ok(())
}
