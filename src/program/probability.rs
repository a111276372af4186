//! The probability of a rule or a derivation.

use std::fmt;

/// It is kept as its common logarithm, because that of a long sentence is too small for a float.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probability(f64);

impl Probability {
    pub const CERTAIN: Probability = Probability(0.0);

    pub fn new(value: f64) -> Probability {
        Probability(value.log10())
    }

    /// To twelve digits, beyond which the logarithms have left noise.
    pub fn from_logarithm(logarithm: f64) -> Probability {
        Probability(logarithm)
    }

    pub fn logarithm(self) -> f64 {
        self.0
    }

    pub fn value(self) -> f64 {
        format!("{:.11e}", 10f64.powf(self.0)).parse().unwrap_or_default()
    }
}

impl std::ops::Mul for Probability {
    type Output = Probability;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
    fn mul(self, other: Probability) -> Probability {
        Probability(self.0 + other.0)
    }
}

/// To six digits, as NLTK shows it.
impl fmt::Display for Probability {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rounded = |value: f64| format!("{value:.5e}").parse::<f64>().unwrap_or_default();
        let exponent = (self.0 + 1e-7).floor();
        if exponent >= -4.0 || !exponent.is_finite() {
            write!(out, "{}", rounded(self.value()))
        } else {
            write!(out, "{}e{exponent}", rounded(10f64.powf(self.0 - exponent)))
        }
    }
}
