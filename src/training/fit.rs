//! The weights that make the chosen readings likeliest, by L-BFGS (Malouf 2002).

use argmin::core::{CostFunction, Error, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::Candidate;

const MEMORY: usize = 10;
const MOST_ITERATIONS: u64 = 200;
const TOLERANCE: f64 = 1e-5;

/// The negative logarithm of that likelihood, with a Gaussian prior.
struct Loss<'c> {
    sentences: &'c [Vec<Candidate>],
    variance: f64,
}

pub(super) fn weights(sentences: &[Vec<Candidate>], features: usize, variance: f64) -> Result<Vec<f64>, String> {
    let (loss, zero) = (Loss { sentences, variance }, vec![0.0; features]);
    let minimise = || {
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY)
            .with_tolerance_grad(TOLERANCE)?
            .with_tolerance_cost(TOLERANCE)?;
        Executor::new(loss, solver).configure(|state| state.param(zero.clone()).max_iters(MOST_ITERATIONS)).run()
    };
    Ok(minimise().map_err(|error| error.to_string())?.state.get_best_param().unwrap_or(&zero).clone())
}

impl Loss<'_> {
    /// It adds to the gradient, unless that is empty.
    fn value(&self, weights: &[f64], gradient: &mut [f64]) -> f64 {
        let mut loss = weights.iter().map(|weight| weight * weight).sum::<f64>() / (2.0 * self.variance);
        for readings in self.sentences {
            let scores: Vec<_> = readings.iter().map(|reading| reading.score(weights)).collect();
            let chosen = scores.iter().zip(readings).filter(|(_, reading)| reading.is_chosen).map(|(score, _)| score);
            let (all, chosen) = (log_sum(scores.iter()), log_sum(chosen));
            loss += all - chosen;
            for (reading, score) in readings.iter().zip(&scores).take(if gradient.is_empty() { 0 } else { usize::MAX })
            {
                let excess = (score - all).exp() - if reading.is_chosen { (score - chosen).exp() } else { 0.0 };
                reading.counts.iter().for_each(|&(feature, count)| gradient[feature] += excess * count);
            }
        }
        loss
    }
}

/// The logarithm of the sum of their exponentials.
fn log_sum<'a>(scores: impl Iterator<Item = &'a f64> + Clone) -> f64 {
    let best = scores.clone().copied().fold(f64::NEG_INFINITY, f64::max);
    best + scores.map(|score| (score - best).exp()).sum::<f64>().ln()
}

impl CostFunction for Loss<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, weights: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.value(weights, &mut []))
    }
}

impl Gradient for Loss<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, weights: &Vec<f64>) -> Result<Vec<f64>, Error> {
        let mut gradient: Vec<_> = weights.iter().map(|weight| weight / self.variance).collect();
        self.value(weights, &mut gradient);
        Ok(gradient)
    }
}
