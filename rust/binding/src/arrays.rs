//! Views of numpy arrays, and all of the project's `unsafe`.
//!
//! The `numpy` crate's safe views cannot serve: the engine's inputs are unaligned fields of packed
//! records, and its outputs may be one array given three times.

use std::marker::PhantomData;
use std::ops::Range;

use itagmpe_core::column::{Column, Element};
use itagmpe_core::output::{Quantity, Sink};
use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

fn element_of(array: &Array) -> Option<Element> {
    let dtype = array.dtype();
    match (dtype.kind(), dtype.itemsize()) {
        _ if dtype.is_native_byteorder() == Some(false) => None,
        (b'f', 8) => Some(Element::F64),
        (b'f', 4) => Some(Element::F32),
        (b'i', 8) => Some(Element::I64),
        (b'S', 1) => Some(Element::U8),
        _ => None,
    }
}

fn data_and_flags(array: &Array) -> (*mut u8, i32) {
    // SAFETY: a bound array points to a live array object.
    let object = unsafe { &*array.as_array_ptr() };
    (object.fields.data.cast(), object.fields.flags)
}

/// A one-dimensional input: the caller's array, or a float64 copy of one in a rare layout.
pub struct Input<'py> {
    array: Array<'py>,
    element: Element,
}

impl<'py> Input<'py> {
    pub fn new(array: Array<'py>, len: usize) -> PyResult<Self> {
        if array.shape() != [len] {
            return Err(PyValueError::new_err(format!(
                "an input has shape {:?}, not [{len}]",
                array.shape()
            )));
        }
        match element_of(&array) {
            Some(element) if array.strides()[0] >= 0 => Ok(Self { array, element }),
            Some(_) => Self::new(array.call_method0("copy")?.cast_into()?, len),
            None => Self::new(
                array.call_method1("astype", ("float64",))?.cast_into()?,
                len,
            ),
        }
    }

    pub fn column(&self) -> Column<'_> {
        let stride = self.array.strides()[0].unsigned_abs();
        let bytes = match self.array.len() {
            0 => &[][..],
            // SAFETY: the span runs from the array's first element to the end of its last, inside
            // one buffer that `self` keeps alive. `Outputs::new` refuses to write into it.
            len => unsafe {
                std::slice::from_raw_parts(
                    data_and_flags(&self.array).0,
                    (len - 1) * stride + self.element.size(),
                )
            },
        };
        Column {
            bytes,
            stride,
            element: self.element,
        }
    }
}

#[derive(Clone, Copy)]
struct Output {
    data: *mut u8,
    strides: [isize; 2],
    single: bool,
}

/// The caller's (measures, rows) arrays, in the order of `Quantity`; an absent one is skipped.
pub struct Outputs<'a> {
    arrays: [Option<Output>; 4],
    shape: [usize; 2],
    owners: PhantomData<&'a ()>,
}

// SAFETY: the pointers stay valid for 'a, with or without the interpreter lock. As with numpy's
// own functions, it is for the caller to keep other threads off the arrays during the call.
unsafe impl Send for Outputs<'_> {}

impl<'a> Outputs<'a> {
    pub fn new(
        arrays: &'a [Option<Array>; 4],
        shape: [usize; 2],
        inputs: &[Option<Column>],
    ) -> PyResult<Self> {
        let mut outputs = Self {
            arrays: [None; 4],
            shape,
            owners: PhantomData,
        };
        for (slot, array) in outputs.arrays.iter_mut().zip(arrays) {
            let Some(array) = array else { continue };
            let (data, flags) = data_and_flags(array);
            let element = element_of(array).filter(|e| matches!(e, Element::F64 | Element::F32));
            let (Some(element), true) = (
                element,
                array.shape() == shape && flags & NPY_ARRAY_WRITEABLE != 0,
            ) else {
                return Err(PyValueError::new_err(format!(
                    "each output must be a writable float array of shape {shape:?}"
                )));
            };
            let strides = [array.strides()[0], array.strides()[1]];
            let output = Output {
                data,
                strides,
                single: matches!(element, Element::F32),
            };
            let span = output.span(shape, element.size());
            let overlaps = |column: &Column| {
                let bytes = column.bytes.as_ptr_range();
                bytes.start.addr() < span.end && span.start < bytes.end.addr()
            };
            if !array.is_empty() && inputs.iter().flatten().any(overlaps) {
                return Err(PyValueError::new_err(
                    "an output shares memory with an input",
                ));
            }
            *slot = Some(output);
        }
        Ok(outputs)
    }

    #[inline(always)]
    fn store(
        &mut self,
        quantity: Quantity,
        measure: usize,
        start: usize,
        values: impl ExactSizeIterator<Item = f64>,
    ) {
        let Some(Output {
            data,
            strides,
            single,
        }) = self.arrays[quantity as usize]
        else {
            return;
        };
        assert!(measure < self.shape[0] && start + values.len() <= self.shape[1]);
        let first = data
            .wrapping_offset(measure.cast_signed() * strides[0] + start.cast_signed() * strides[1]);
        // SAFETY: the assertion keeps every element inside the array, which is writable and of this
        // type. No reference to it exists, so that two outputs may be the same memory.
        unsafe {
            if !single && strides[1] == 8 {
                for (i, value) in values.enumerate() {
                    first
                        .add(8 * i)
                        .cast::<[u8; 8]>()
                        .write(value.to_ne_bytes());
                }
                return;
            }
            for (i, value) in values.enumerate() {
                let place = first.offset(i.cast_signed() * strides[1]);
                if single {
                    place.cast::<[u8; 4]>().write((value as f32).to_ne_bytes());
                } else {
                    place.cast::<[u8; 8]>().write(value.to_ne_bytes());
                }
            }
        }
    }
}

impl Output {
    fn span(&self, shape: [usize; 2], item_size: usize) -> Range<usize> {
        let mut span = self.data.addr()..self.data.addr() + item_size;
        for (len, stride) in shape.into_iter().zip(self.strides) {
            let reach = len.saturating_sub(1) * stride.unsigned_abs();
            if stride < 0 {
                span.start -= reach;
            } else {
                span.end += reach;
            }
        }
        span
    }
}

impl Sink for Outputs<'_> {
    #[inline(always)]
    fn write(&mut self, quantity: Quantity, measure: usize, start: usize, values: &[f64]) {
        self.store(quantity, measure, start, values.iter().copied());
    }

    #[inline(always)]
    fn fill(&mut self, quantity: Quantity, measure: usize, start: usize, len: usize, value: f64) {
        self.store(quantity, measure, start, (0..len).map(|_| value));
    }
}
