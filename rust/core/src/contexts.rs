//! Builds the hazard engine's contexts: a packed record for each kept pair of rupture and site.

/// Bytes merged at a time. No record is shorter.
pub const CHUNK: usize = 16;

/// The parts of the records. Those of a rupture and of a site are whole records of `size` bytes,
/// each zero outside its own fields, so that fields of any type merge without being known.
pub struct Parts<'a> {
    pub size: usize,
    pub ruptures: &'a [u8],
    pub sites: &'a [u8],
    /// The sites to pair with each rupture, as indices into `sites`.
    pub chosen: &'a [u32],
    /// Shaped (ruptures, chosen), as each distance is.
    pub kept: &'a [bool],
    /// Each with the offset of its field.
    pub distances: &'a [(usize, &'a [f64])],
}

impl Parts<'_> {
    pub fn records(&self) -> usize {
        self.kept.iter().map(|&kept| usize::from(kept)).sum()
    }

    /// Writes rupture after rupture, each with its sites in order.
    ///
    /// # Panics
    /// If `out` has room for fewer than `records()`.
    pub fn join(&self, out: &mut [u8]) {
        let mut records = out.chunks_exact_mut(self.size);
        let mut pair = 0;
        for rupture in self.ruptures.chunks_exact(self.size) {
            for &site in self.chosen {
                if self.kept[pair] {
                    let record = records.next().expect("room for each kept pair");
                    let site = &self.sites[site as usize * self.size..][..self.size];
                    merge(rupture, site, record);
                    for &(offset, values) in self.distances {
                        record[offset..][..8].copy_from_slice(&values[pair].to_ne_bytes());
                    }
                }
                pair += 1;
            }
        }
    }
}

#[inline(always)]
pub(crate) fn merge(first: &[u8], second: &[u8], out: &mut [u8]) {
    let either = |a: &[u8; CHUNK], b: &[u8; CHUNK]| {
        (u128::from_ne_bytes(*a) | u128::from_ne_bytes(*b)).to_ne_bytes()
    };
    let chunks = first.as_chunks().0.iter().zip(second.as_chunks().0);
    for (out, (first, second)) in out.as_chunks_mut().0.iter_mut().zip(chunks) {
        *out = either(first, second);
    }
    // The rest is done as a whole chunk, which overlaps the one before.
    if let (Some(out), Some(first), Some(second)) = (
        out.last_chunk_mut(),
        first.last_chunk(),
        second.last_chunk(),
    ) {
        *out = either(first, second);
    }
}
