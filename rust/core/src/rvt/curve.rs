/// Straight lines through one or more points, in order of increasing x.
#[derive(Clone, Debug)]
pub struct Polyline(pub Vec<(f64, f64)>);

impl Polyline {
    /// Constant beyond the ends.
    pub fn clamped(&self, x: f64) -> f64 {
        self.extended(x.clamp(self.0[0].0, self.0[self.0.len() - 1].0))
    }

    /// The end slopes continue.
    pub fn extended(&self, x: f64) -> f64 {
        if let [(_, y)] = self.0[..] {
            return y;
        }
        let upper = self
            .0
            .partition_point(|point| point.0 < x)
            .clamp(1, self.0.len() - 1);
        let ((x0, y0), (x1, y1)) = (self.0[upper - 1], self.0[upper]);
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    }

    pub fn knots(&self) -> impl Iterator<Item = f64> + '_ {
        self.0.iter().map(|point| point.0)
    }
}
