//! The frequencies at which spectra are integrated: eight-point Gauss-Legendre panels in ln f.

use super::Lanes;

#[allow(clippy::unreadable_literal)]
const NODES_AND_WEIGHTS: [(f64, f64); 4] = [
    (0.18343464249564978, 0.36268378337836166),
    (0.525532409916329, 0.3137066458778869),
    (0.7966664774136267, 0.22238103445337443),
    (0.9602898564975362, 0.10122853629037706),
];

const LOWEST_FREQUENCY: f64 = 1e-4;
/// Oscillators of 0.01 to 10 s resonate inside this band, which needs the narrow panels.
const RESONANT_BAND: (f64, f64) = (0.07, 140.0);
const NARROW_PANEL: f64 = 0.16;
const WIDE_PANEL: f64 = 0.7;

pub(super) struct Quadrature {
    pub frequency: Vec<Lanes>,
    /// Each node's share of df.
    pub weight: Vec<Lanes>,
}

impl Quadrature {
    /// Panels end at the hinges, so that a step in Q or a kink in the amplification costs no accuracy.
    pub fn new(highest: f64, hinges: impl Iterator<Item = f64>) -> Self {
        let highest = highest.max(RESONANT_BAND.1);
        let mut edges: Vec<f64> = hinges
            .filter(|hinge| (LOWEST_FREQUENCY..highest).contains(hinge))
            .chain([LOWEST_FREQUENCY, RESONANT_BAND.0, RESONANT_BAND.1, highest])
            .collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();

        let mut quadrature = Self {
            frequency: Vec::new(),
            weight: Vec::new(),
        };
        for pair in edges.windows(2) {
            let resonant = (RESONANT_BAND.0..RESONANT_BAND.1).contains(&pair[0]);
            let span = (pair[1] / pair[0]).ln();
            let panels = (span / if resonant { NARROW_PANEL } else { WIDE_PANEL }).ceil();
            for panel in (0..u32::MAX)
                .map(f64::from)
                .take_while(|&panel| panel < panels)
            {
                quadrature.push(
                    pair[0].ln() + span * (panel + 0.5) / panels,
                    0.5 * span / panels,
                );
            }
        }
        quadrature
    }

    fn push(&mut self, centre: f64, half_width: f64) {
        let (mut frequency, mut weight) = (Lanes::default(), Lanes::default());
        let nodes = NODES_AND_WEIGHTS
            .iter()
            .flat_map(|&(x, w)| [(-x, w), (x, w)]);
        for (lane, (x, w)) in nodes.enumerate() {
            frequency.0[lane] = (centre + half_width * x).exp();
            weight.0[lane] = half_width * w * frequency.0[lane];
        }
        self.frequency.push(frequency);
        self.weight.push(weight);
    }

    pub fn tabulate(&self, function: impl Fn(f64) -> f64) -> Vec<Lanes> {
        self.frequency
            .iter()
            .map(|panel| Lanes(panel.0.map(&function)))
            .collect()
    }
}
