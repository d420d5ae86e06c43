//! The mathematics of itagmpe. Nothing here knows of Python.
#![forbid(unsafe_code)]

pub mod column;
pub mod contexts;
pub mod decimals;
pub mod distances;
pub mod empirical;
pub mod forms;
pub mod hazard;
pub mod math;
pub mod motion;
pub mod noise;
mod offsets;
pub mod output;
pub mod points;
pub mod rows;
pub mod rvt;
pub mod simd;
