//! A column of numbers as it lies in a packed record array: strided, unaligned, of any type.

#[derive(Clone, Copy, Debug)]
pub enum Element {
    F64,
    F32,
    I64,
    U8,
}

impl Element {
    pub fn size(self) -> usize {
        match self {
            Self::F64 | Self::I64 => 8,
            Self::F32 => 4,
            Self::U8 => 1,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub bytes: &'a [u8],
    /// Bytes from one row to the next; 0 repeats one value.
    pub stride: usize,
    pub element: Element,
}

impl Column<'_> {
    /// Copies the rows from `start` on into `out`.
    #[inline(always)]
    pub fn gather(&self, start: usize, out: &mut [f64]) {
        match self.element {
            Element::F64 => self.decode(start, out, f64::from_ne_bytes),
            Element::F32 => self.decode(start, out, |b| f64::from(f32::from_ne_bytes(b))),
            Element::I64 => self.decode(start, out, |b| i64::from_ne_bytes(b) as f64),
            Element::U8 => self.decode(start, out, |[b]| f64::from(b)),
        }
    }

    #[inline(always)]
    fn decode<const N: usize>(&self, start: usize, out: &mut [f64], read: impl Fn([u8; N]) -> f64) {
        let bytes = &self.bytes[start * self.stride..];
        let first = |bytes: &[u8]| read(*bytes.first_chunk().expect("a row inside the column"));
        if self.stride == 0 {
            out.fill(first(bytes));
        } else if self.stride == N {
            let rows = &bytes.as_chunks::<N>().0[..out.len()];
            for (value, row) in out.iter_mut().zip(rows) {
                *value = read(*row);
            }
        } else if let Some((last, rest)) = out.split_last_mut() {
            // The column's last record may end with the field, short of a whole stride.
            *last = first(&bytes[rest.len() * self.stride..]);
            // Four rows to a bounds check.
            let (fours, remainder) = rest.as_chunks_mut::<4>();
            let (mut bytes, stride) = (bytes, self.stride);
            for values in fours {
                let records;
                (records, bytes) = bytes.split_at(4 * stride);
                for (i, value) in values.iter_mut().enumerate() {
                    *value = first(&records[i * stride..]);
                }
            }
            for (i, value) in remainder.iter_mut().enumerate() {
                *value = first(&bytes[i * stride..]);
            }
        }
    }
}
