//! The Python extension: arrays in, errors out. The mathematics is in `itagmpe_core`.

mod arrays;
mod contexts;
mod empirical;
mod hazard;
mod kernel;
mod lines;
mod motion;
mod noise;
mod points;
mod stochastic;
mod width;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::contexts::{
        distances_across_strike, distances_along_strike, distances_to_nodes, distances_to_outline,
        distances_to_planes, distances_to_point, join_contexts, mesh_terms, nearest_nodes,
    };
    #[pymodule_export]
    use crate::empirical::{Curve, Form, Reader, mechanisms_of};
    #[pymodule_export]
    use crate::hazard::accumulate_rates;
    #[pymodule_export]
    use crate::kernel::{InvalidRow, Kernel, UncoveredRow};
    #[pymodule_export]
    use crate::lines::{csv_lines, plain_numbers};
    #[pymodule_export]
    use crate::motion::{ground_measures, oscillator_peaks};
    #[pymodule_export]
    use crate::noise::shaped_noise;
    #[pymodule_export]
    use crate::points::point_contexts;
    #[pymodule_export]
    use crate::stochastic::{StochasticModel, cached_bytes};
    #[pymodule_export]
    use crate::width::{use_vector_width, vector_widths};
    #[pymodule_export]
    const DISTANCE_LIMIT: f64 = itagmpe_core::rows::DISTANCE_LIMIT;
    #[pymodule_export]
    const MAGNITUDE_LIMIT: f64 = itagmpe_core::rows::MAGNITUDE_LIMIT;
}
