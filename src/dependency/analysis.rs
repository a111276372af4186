//! What a configuration says, outside any store.

/// Words are numbered from 0, in the order of the problem.
#[derive(Clone)]
pub(crate) struct Analysis {
    pub words: Vec<Token>,
}

#[derive(Clone)]
pub(crate) struct Token {
    pub form: String,
    /// Its position among the word's entries, and its stem, if that is decided.
    pub entry: Option<(usize, String)>,
    /// For each tree.
    pub attachments: Vec<Attachment>,
}

/// What is still possible. After search, there is one of each.
#[derive(Clone, Default)]
pub(crate) struct Attachment {
    /// `None` is being the root.
    pub edges: Vec<Option<Edge>>,
    pub places: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Edge {
    pub head: usize,
    pub label: usize,
}

impl Attachment {
    pub fn sure_edge(&self) -> Option<Edge> {
        if let [only] = self.edges[..] { only } else { None }
    }

    pub fn is_root(&self) -> bool {
        self.edges == [None]
    }

    pub fn place(&self) -> Option<usize> {
        if let [only] = self.places[..] { Some(only) } else { None }
    }
}

impl Analysis {
    pub fn trees(&self) -> usize {
        self.words.first().map_or(0, |word| word.attachments.len())
    }

    /// Of the first tree, if it is decided.
    pub fn root(&self) -> Option<usize> {
        self.words.iter().position(|word| word.attachments[0].is_root())
    }

    pub fn edge(&self, tree: usize, word: usize) -> Option<Edge> {
        self.words[word].attachments[tree].sure_edge()
    }

    /// The word, and then its heads up to the root.
    pub fn upwards(&self, tree: usize, word: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(word), move |&word| self.edge(tree, word).map(|edge| edge.head))
    }

    pub fn dominates(&self, tree: usize, above: usize, below: usize) -> bool {
        self.upwards(tree, below).any(|word| word == above)
    }

    pub fn dependents(&self, tree: usize, edge: Edge) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(move |&word| self.edge(tree, word) == Some(edge))
    }
}
