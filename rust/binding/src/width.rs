//! The vector width in use: the widest, unless a test or a benchmark chose another.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itagmpe_core::simd::Width;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

static AVAILABLE: LazyLock<Vec<Width>> = LazyLock::new(Width::available);
static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);

pub fn current() -> Width {
    AVAILABLE[CHOSEN.load(Relaxed).min(AVAILABLE.len() - 1)]
}

#[pyfunction]
pub fn vector_widths() -> Vec<&'static str> {
    AVAILABLE.iter().map(|width| width.name()).collect()
}

#[pyfunction]
pub fn use_vector_width(name: &str) -> PyResult<()> {
    let index = AVAILABLE.iter().position(|width| width.name() == name);
    let index = index.ok_or_else(|| {
        PyValueError::new_err(format!(
            "this processor has {:?}, not {name}",
            vector_widths()
        ))
    })?;
    CHOSEN.store(index, Relaxed);
    Ok(())
}
