//! A trigram model of parts of speech, as ACE's own tagger stores it, and the likeliest tags under it.

use rustc_hash::FxHashMap;

use crate::budget;

/// Tags with the logarithm of their probability, given a word.
pub(crate) type Emissions = Vec<(usize, f64)>;

/// The tag of a sentence's end, which is also taken to stand before its start.
const STOP: &str = ".";
/// The words were counted without these.
const IGNORED: &str = ".?![]\",'|{}()\\/";

/// What an unknown word may be: an ending, a tag and its weight.
const GUESSES: [(&str, &str, f64); 12] = [
    ("", "NN", 1.5),
    ("", "JJ", 0.75),
    ("", "RB", 0.25),
    ("", "VB", 0.5),
    ("ly", "RB", 3.0),
    ("ed", "VBN", 2.0),
    ("ed", "VBD", 2.0),
    ("ed", "JJ", 1.5),
    ("ing", "VBG", 5.0),
    ("ing", "JJ", 2.0),
    ("s", "NNS", 4.0),
    ("s", "VBZ", 3.0),
];

/// All numbers are logarithms.
#[derive(Default)]
pub(crate) struct Tagger {
    /// Each with its probability.
    pub tags: Vec<(Box<str>, f64)>,
    /// Under their [`Tagger::key`].
    pub words: FxHashMap<Box<str>, Emissions>,
    /// See [`Tagger::trigram`].
    pub transitions: Vec<f32>,
}

/// The best way to a pair of tags.
struct Path {
    tags: [usize; 2],
    score: f64,
    /// Among the paths of the word before.
    before: usize,
}

impl Tagger {
    /// The position of the probability of the third tag after the other two.
    pub fn trigram(&self, [first, second, third]: [usize; 3]) -> usize {
        (first * self.tags.len() + second) * self.tags.len() + third
    }

    /// ACE tells capitals from small letters only in the last six bytes of a word, and its models were counted that way.
    pub fn key(word: &str) -> Box<str> {
        let (start, end) = word.split_at(word.floor_char_boundary(word.len().saturating_sub(6)));
        (start.to_ascii_lowercase() + end).into()
    }

    /// By Viterbi's algorithm.
    pub fn tag(&self, words: &[&str]) -> Vec<&str> {
        const UNSEEN: f64 = -100.0;
        let stop = self.position(STOP).unwrap_or(0);
        let mut columns = vec![vec![Path { tags: [stop; 2], score: 0.0, before: 0 }]];
        for (position, word) in words.iter().enumerate() {
            let mut column = Vec::<Path>::new();
            for (tag, probability) in self.emissions(word, position == 0) {
                let first = column.len();
                for (before, &Path { tags: [older, last], score, .. }) in columns[position].iter().enumerate() {
                    budget::tick();
                    let transition = f64::from(self.transitions[self.trigram([older, last, tag])]).max(UNSEEN);
                    let path =
                        Path { tags: [last, tag], score: score + transition + probability - self.tags[tag].1, before };
                    match column[first..].iter_mut().find(|other| other.tags == path.tags) {
                        Some(other) if other.score <= path.score => *other = path,
                        Some(_) => {}
                        None => column.push(path),
                    }
                }
            }
            columns.push(column);
        }
        let last = &columns[words.len()];
        let mut best = (0..last.len()).max_by(|&a, &b| last[a].score.total_cmp(&last[b].score)).unwrap_or(0);
        let step_back = |column: &Vec<Path>| {
            let path = &column[best];
            best = path.before;
            &*self.tags[path.tags[1]].0
        };
        let mut tags: Vec<_> = columns[1..].iter().rev().map(step_back).collect();
        tags.reverse();
        tags
    }

    fn position(&self, tag: &str) -> Option<usize> {
        self.tags.iter().position(|(name, _)| **name == *tag)
    }

    /// It is never empty.
    fn emissions(&self, word: &str, is_first: bool) -> Emissions {
        let word = word.replace(|letter| IGNORED.contains(letter), "");
        if let Some(known) = self.words.get(&Tagger::key(&word)).filter(|known| !known.is_empty()) {
            return known.clone();
        }
        let endings =
            GUESSES.iter().filter(|(end, ..)| end.is_empty() || word.len() > end.len() && word.ends_with(end));
        let name = match (word.ends_with('s'), is_first) {
            (true, true) => [("NNPS", 2.0), ("NNP", 2.0)],
            (true, false) => [("NNPS", 19.0), ("NNP", 17.0)],
            (false, true) => [("NNP", 2.0), ("NNP", 2.0)],
            (false, false) => [("NNP", 22.0), ("NNP", 17.0)],
        };
        let name = name.into_iter().filter(|_| word.starts_with(|letter: char| letter.is_ascii_uppercase()));
        let mut weights = vec![0.0; self.tags.len()];
        for (tag, weight) in endings.map(|&(_, tag, weight)| (tag, weight)).chain(name) {
            self.position(tag).into_iter().for_each(|tag| weights[tag] += weight);
        }
        // A model with other tags than the Penn Treebank's leaves the word to its context.
        match weights.iter().sum::<f64>() {
            0.0 => self.tags.iter().map(|&(_, probability)| probability).enumerate().collect(),
            total => {
                (0..).zip(weights).filter(|&(_, own)| own > 0.0).map(|(tag, own)| (tag, (own / total).ln())).collect()
            }
        }
    }
}
