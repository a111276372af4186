//! Tokens as they come from a tokeniser or a lattice, and where a grammar keeps what is known of them.

use std::ops::Range;

use super::Tagger;
use super::mapping::MappingRule;
use crate::signature::{Feature, Sort};

#[derive(Clone, Default)]
pub(crate) struct InputToken {
    pub id: usize,
    pub vertices: Range<usize>,
    pub form: String,
    pub characters: Option<Range<usize>>,
    /// Parts of speech, each with its probability as written.
    pub tags: Vec<[String; 2]>,
    /// If another tool has analysed the word: the form is then its stem, and these rules spell it.
    pub inflection: Option<Vec<String>>,
}

/// A path is empty if the grammar has no use for that part.
pub(crate) struct Tokens {
    pub sort: Sort,
    pub form: Vec<Feature>,
    pub from: Vec<Feature>,
    pub to: Vec<Feature>,
    /// To a difference list, with the features of its start and its end.
    pub id: Option<(Vec<Feature>, [Feature; 2])>,
    pub tags: Vec<Feature>,
    pub probabilities: Vec<Feature>,
    /// In an entry: to the list of its tokens, and to the last of them.
    pub list: Vec<Feature>,
    pub last: Vec<Feature>,
    pub rules: Vec<MappingRule>,
    pub tagger: Option<Tagger>,
}
