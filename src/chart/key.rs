//! What edges are filed under: the constant at the one path that tells most daughters apart.
//! That is the category in most grammars, and no grammar has to say so.

use rustc_hash::FxHashMap;

use crate::program::Daughter;
use crate::signature::{Feature, Sort, Symbol};
use crate::store::{Frozen, NodeId, Types};

/// Of each daughter, so many nodes nearest to it are looked at.
const SAMPLED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// It may go with any.
    Open,
    Sign(Sort),
    /// A word of the input itself.
    Word(Symbol),
}

#[derive(Default)]
pub(super) struct KeyPath(pub Vec<Feature>);

impl KeyPath {
    /// Each structure has a mother and so many daughters as its first roots. Only what `tells` is counted.
    pub fn choose<'a>(
        mut tells: impl FnMut(&[Feature], Sort) -> bool,
        rules: impl Iterator<Item = (&'a Frozen, usize)>,
    ) -> KeyPath {
        let mut census: FxHashMap<Vec<Feature>, FxHashMap<Sort, u64>> = FxHashMap::default();
        for (rule, daughters) in rules {
            for &root in rule.roots().iter().take(1 + daughters) {
                let mut queue = vec![(root, Vec::new())];
                for position in 0..SAMPLED {
                    let Some((node, path)) = queue.get_mut(position).map(|(node, path)| (*node, std::mem::take(path)))
                    else {
                        break;
                    };
                    let arcs = rule.arcs(node).iter().filter(|arc| arc.feature.position_in_bag().is_none());
                    queue.extend(arcs.map(|arc| (arc.value, [&path[..], &[arc.feature]].concat())));
                    if tells(&path, rule.sort(node)) && !path.is_empty() {
                        *census.entry(path).or_default().entry(rule.sort(node)).or_default() += 1;
                    }
                }
            }
        }
        let clashing_pairs = |counts: &FxHashMap<Sort, u64>| {
            counts.values().sum::<u64>().pow(2) - counts.values().map(|count| count * count).sum::<u64>()
        };
        let best =
            census.into_iter().max_by_key(|(path, counts)| (clashing_pairs(counts), std::cmp::Reverse(path.clone())));
        KeyPath(best.map(|(path, _)| path).unwrap_or_default())
    }

    pub fn feature(&self) -> Option<Feature> {
        self.0.last().copied()
    }

    pub fn key(&self, types: &mut Types, structure: &Frozen, root: NodeId, kind: Daughter) -> Key {
        if let (Daughter::Word, Sort::Str(word)) = (kind, structure.sort(root)) {
            return Key::Word(word);
        }
        let node = structure.follow(root, self.0.iter().copied()).filter(|_| !self.0.is_empty());
        node.map(|node| structure.sort(node)).filter(|&sort| types.is_atomic(sort)).map_or(Key::Open, Key::Sign)
    }
}

/// Things filed by key.
pub(super) struct EdgeIndex<T> {
    all: Vec<T>,
    by_key: FxHashMap<Key, Vec<T>>,
}

impl<T> Default for EdgeIndex<T> {
    fn default() -> Self {
        EdgeIndex { all: Vec::new(), by_key: FxHashMap::default() }
    }
}

impl<T: Copy> EdgeIndex<T> {
    pub fn add(&mut self, key: Key, item: T) {
        self.all.push(item);
        self.by_key.entry(key).or_default().push(item);
    }

    /// All that may go with the key.
    pub fn matching(&self, key: Key) -> impl Iterator<Item = T> {
        let filed = |key| self.by_key.get(&key).map_or(&[][..], Vec::as_slice);
        let [first, second] = if key == Key::Open { [&self.all[..], &[]] } else { [filed(key), filed(Key::Open)] };
        first.iter().chain(second).copied()
    }
}
