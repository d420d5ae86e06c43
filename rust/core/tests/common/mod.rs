use itagmpe_core::column::{Column, Element};
use itagmpe_core::output::{Quantity, Sink};
use itagmpe_core::rows::Inputs;

/// Keeps the means, as `[measure][row]`.
pub struct Means(pub Vec<Vec<f64>>);

impl Sink for Means {
    fn write(&mut self, quantity: Quantity, measure: usize, start: usize, values: &[f64]) {
        if quantity == Quantity::Mean {
            self.0[measure][start..][..values.len()].copy_from_slice(values);
        }
    }

    fn fill(&mut self, quantity: Quantity, measure: usize, start: usize, len: usize, value: f64) {
        self.write(quantity, measure, start, &vec![value; len]);
    }
}

/// Magnitudes and distances in packed 17-byte records, so that the fields are unaligned.
pub struct Records(Vec<u8>);

impl Records {
    pub fn new(rows: &[(f64, f64)]) -> Self {
        let record = |&(m, r): &(f64, f64)| [&[0][..], &m.to_ne_bytes(), &r.to_ne_bytes()].concat();
        Self(rows.iter().flat_map(record).collect())
    }

    pub fn inputs(&self) -> Inputs<'_> {
        let column = |offset: usize| Column {
            bytes: &self.0[offset..],
            stride: 17,
            element: Element::F64,
        };
        Inputs {
            len: self.0.len() / 17,
            magnitude: column(1),
            distance: column(9),
            site: None,
            rake: None,
        }
    }
}

/// Magnitudes 3 to 8 and distances 0 to 300 km, spread evenly by two irrational steps.
pub fn scenarios(count: u32) -> Vec<(f64, f64)> {
    (0..count)
        .map(f64::from)
        .map(|i| {
            let (u, v) = ((i * 2f64.sqrt()).fract(), (i * 3f64.sqrt()).fract());
            (3.0 + 5.0 * u, 300.0 * v * v)
        })
        .collect()
}
