//! A ranking model from a treebank: each sentence's chosen reading is to outscore its others.

mod fit;

use std::ops::ControlFlow;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::chart::Udf;
use crate::inquiry::{Detail, Inquiry, Request, Workspace};
use crate::reading::Backbone;
use crate::suite::Choice;

/// How often each feature occurs in a reading, by its number.
type Counts = Vec<(usize, f64)>;
type Features = IndexSet<String, FxBuildHasher>;

/// A sentence with its readings. The features that they all have equally often are left out.
pub(crate) struct Example {
    features: Features,
    readings: Vec<Candidate>,
}

struct Candidate {
    counts: Counts,
    is_chosen: bool,
}

#[derive(Default)]
pub(crate) struct Corpus {
    /// As a `.mem` file has them between brackets.
    features: Features,
    sentences: Vec<Vec<Candidate>>,
}

pub(crate) struct Fitted {
    features: Features,
    weights: Vec<f64>,
}

/// The shares of the sentences whose chosen reading comes first: under the model, and in a random order.
pub(crate) struct Accuracy {
    pub model: f64,
    pub random: f64,
}

impl Example {
    /// Of its first so many readings. `None` unless the chosen one is among those.
    pub fn of(
        inquiry: &Inquiry,
        chosen: Choice,
        (most, ancestors): (u64, usize),
        workspace: &mut Workspace,
    ) -> Option<Example> {
        let (mut features, mut readings) = (Features::default(), Vec::new());
        inquiry.run(workspace, Request { max: Some(most), listed: most, detail: Detail::Tree }, None, &mut |reading| {
            let udf = if let Some(Backbone::Derivation(tree)) = &reading.backbone { Udf::of(tree) } else { None };
            let trees = udf.map(|udf| udf.local_trees(ancestors)).unwrap_or_default();
            let names = trees.iter().flat_map(|tree| {
                (0..=tree.ancestors.len()).map(|count| {
                    format!("1 ({count}) {}", tree.ancestors[..count].iter().rev().chain(&tree.nodes).join(" "))
                })
            });
            let counts = names.map(|name| features.insert_full(name).0).sorted().dedup_with_count();
            let counts: Counts = counts.map(|(count, feature)| (feature, count as f64)).collect();
            readings.push((counts, [chosen.has_derivation_of(&reading), chosen.is(inquiry.program(), &reading)]));
            ControlFlow::Continue(())
        });
        // The very derivation is the choice. Without it, any reading with its meaning is.
        let test = (0..2).find(|&test| readings.iter().any(|(_, is_chosen)| is_chosen[test]))?;
        let mut occurrences = FxHashMap::<_, usize>::default();
        readings
            .iter()
            .flat_map(|(counts, _)| counts)
            .for_each(|&(feature, count)| *occurrences.entry((feature, count.to_bits())).or_default() += 1);
        let (all, is_telling) =
            (readings.len(), |all, &(feature, count): &(usize, f64)| occurrences[&(feature, count.to_bits())] < all);
        let candidate = |(counts, is_chosen): (Counts, [bool; 2])| Candidate {
            counts: counts.into_iter().filter(|own| is_telling(all, own)).collect(),
            is_chosen: is_chosen[test],
        };
        Some(Example { features, readings: readings.into_iter().map(candidate).collect() })
    }

    /// Whether there is anything to get wrong.
    pub fn is_ambiguous(&self) -> bool {
        self.readings.iter().any(|reading| !reading.is_chosen)
    }
}

impl Corpus {
    pub fn add(&mut self, Example { features, mut readings }: Example) {
        for (feature, _) in readings.iter_mut().flat_map(|reading| &mut reading.counts) {
            let name = &features[*feature];
            *feature = self.features.get_index_of(name).unwrap_or_else(|| self.features.insert_full(name.clone()).0);
        }
        self.sentences.push(readings);
    }

    pub fn len(&self) -> usize {
        self.sentences.len()
    }

    /// Under a Gaussian prior with this variance. The error is the optimiser's.
    pub fn fit(self, variance: f64) -> Result<Fitted, String> {
        Ok(Fitted { weights: fit::weights(&self.sentences, self.features.len(), variance)?, features: self.features })
    }
}

impl Fitted {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// As a `.mem` file.
    pub fn text(&self) -> String {
        let line = |(number, (name, weight))| format!("({number}) [{name}] {weight:.6} {{0 0 0 0}} [0 0]\n");
        let lines: String = self.features.iter().zip(&self.weights).enumerate().map(line).collect();
        format!(":begin :model 1.\n\n:begin :features {}.\n\n{lines}\n:end :features.\n\n:end :model.\n", self.len())
    }

    /// Where several readings have the best score, each has its share of a point.
    pub fn accuracy(&self, corpus: &Corpus) -> Accuracy {
        let weight = |name| self.features.get_index_of(name).map_or(0.0, |own| self.weights[own]);
        let weights: Vec<_> = corpus.features.iter().map(weight).collect();
        let share = |readings: &[&Candidate]| {
            readings.iter().filter(|own| own.is_chosen).count() as f64 / readings.len() as f64
        };
        let mean = |of: &dyn Fn(&[Candidate]) -> f64| {
            corpus.sentences.iter().map(|own| of(own)).sum::<f64>() / corpus.len() as f64
        };
        Accuracy {
            model: mean(&|all| share(&all.iter().max_set_by(|a, b| a.score(&weights).total_cmp(&b.score(&weights))))),
            random: mean(&|all| share(&all.iter().collect::<Vec<_>>())),
        }
    }
}

impl Candidate {
    fn score(&self, weights: &[f64]) -> f64 {
        self.counts.iter().map(|&(feature, count)| weights[feature] * count).sum()
    }
}
