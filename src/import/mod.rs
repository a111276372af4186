//! Other people's formats, to the syntax tree of `.tfl`.

pub(crate) mod nltk;
