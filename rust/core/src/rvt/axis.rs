//! An axis of the interpolation table: regular steps, with a knot at each of the model's hinges.

/// Positive floats are ordered like their bits. Dropping these leaves 64 buckets an octave.
const BUCKET_SHIFT: u32 = 46;

pub(super) struct Axis {
    knots: Vec<f64>,
    inverse_widths: Vec<f64>,
    /// The interval in which each bucket starts.
    buckets: Vec<u32>,
    first_bucket: u64,
}

impl Axis {
    /// `regular` is positive and increasing, and sets the range.
    pub fn new(regular: impl Iterator<Item = f64>, hinges: impl Iterator<Item = f64>) -> Self {
        let mut knots: Vec<f64> = regular.collect();
        let (low, high) = (knots[0], knots[knots.len() - 1]);
        knots.extend(hinges.filter(|hinge| (low..high).contains(hinge)));
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let first_bucket = low.to_bits() >> BUCKET_SHIFT;
        let buckets = (first_bucket..=high.to_bits() >> BUCKET_SHIFT)
            .map(|bucket| f64::from_bits(bucket << BUCKET_SHIFT))
            .map(|edge| {
                knots
                    .partition_point(|&knot| knot <= edge)
                    .saturating_sub(1) as u32
            })
            .collect();
        let inverse_widths = knots
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).recip())
            .collect();
        Self {
            knots,
            inverse_widths,
            buckets,
            first_bucket,
        }
    }

    pub fn intervals(&self) -> usize {
        self.inverse_widths.len()
    }

    pub fn bounds(&self, interval: usize) -> (f64, f64) {
        (self.knots[interval], self.knots[interval + 1])
    }

    /// The interval that holds `x`, and the position in it from 0 to 1.
    #[inline(always)]
    pub fn locate(&self, x: f64) -> Option<(usize, f32)> {
        let bucket = (x.to_bits() >> BUCKET_SHIFT).wrapping_sub(self.first_bucket);
        let mut interval = *self.buckets.get(usize::try_from(bucket).ok()?)? as usize;
        // A bucket seldom holds two knots, so this step spares the loop a mispredicted branch.
        interval += usize::from(x >= *self.knots.get(interval + 1)?);
        while x >= *self.knots.get(interval + 1)? {
            interval += 1;
        }
        Some((
            interval,
            ((x - self.knots[interval]) * self.inverse_widths[interval]) as f32,
        ))
    }
}
