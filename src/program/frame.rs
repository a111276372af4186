//! What a lexical rule with `~>` changes, so that the rest can be kept.

use crate::signature::Feature;

/// For one node that the rule makes anew.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    /// The features that the rule mentions, or is known to share.
    pub settled: Vec<Feature>,
    /// Those whose values are new nodes in turn.
    pub inner: Vec<(Feature, Frame)>,
    /// At the top: the types and features that are kept or not as the input has it, for a listing.
    pub undecided: String,
}
