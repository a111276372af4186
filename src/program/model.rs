//! A maximum entropy model of derivations (Toutanova et al. 2005): a weight for each local tree, under some of its ancestors.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A rule, a lexical type or a word, as the model knows it. All that it does not know are one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Event(u32);

/// The ancestors of a node, as far up as the model looks. The default has none.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context(u32);

/// By names: a mother and her daughters, and the rules above them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct LocalTree<'a> {
    /// The nearest first. [`Model::TOP`] stands above the top.
    pub ancestors: SmallVec<[&'a str; 4]>,
    pub nodes: SmallVec<[&'a str; 3]>,
}

#[derive(Default)]
pub(crate) struct Model {
    events: FxHashMap<Box<str>, Event>,
    /// Contexts are a trie, from the nearest ancestor up. With a context, it has the one without its nearest ancestor.
    longer: FxHashMap<(Context, Event), Context>,
    /// For each context but the empty one: itself without its farthest ancestor, and that ancestor.
    shorter: Vec<(Context, Event)>,
    /// The number of each mother with her daughters.
    shapes: FxHashMap<SmallVec<[Event; 3]>, u32>,
    weights: FxHashMap<(u32, Context), f32>,
}

impl Model {
    pub const TOP: &str = "^";

    /// It takes the place of an earlier weight for the same tree.
    pub fn add(&mut self, LocalTree { ancestors, nodes }: &LocalTree, weight: f32) {
        let [ancestors, nodes] =
            [&ancestors[..], nodes].map(|names| names.iter().map(|name| self.learn(name)).collect::<SmallVec<_>>());
        let mut context = Context::default();
        for nearest in (0..ancestors.len()).rev() {
            context = ancestors[nearest..].iter().fold(Context::default(), |context, &ancestor| {
                *self.longer.entry((context, ancestor)).or_insert_with(|| {
                    self.shorter.push((context, ancestor));
                    Context(self.shorter.len() as u32)
                })
            });
        }
        let next = self.shapes.len() as u32;
        self.weights.insert((*self.shapes.entry(nodes).or_insert(next), context), weight);
    }

    fn learn(&mut self, name: &str) -> Event {
        let next = Event(self.events.len() as u32 + 1);
        self.events.get(name).copied().unwrap_or_else(|| *self.events.entry(name.into()).or_insert(next))
    }

    pub fn event(&self, name: &str) -> Event {
        self.events.get(name).copied().unwrap_or_default()
    }

    /// That of the mother's daughters, given her own.
    pub fn under(&self, mother: Event, context: Context) -> Context {
        let farthest_first: SmallVec<[_; 8]> = self.ancestry(context).collect();
        self.context([mother].into_iter().chain(farthest_first.into_iter().rev().map(|(_, ancestor)| ancestor)))
    }

    pub fn top(&self) -> Context {
        self.context([self.event(Model::TOP)])
    }

    /// Of a mother with her daughters.
    pub fn weigh(&self, nodes: &[Event], context: Context) -> f64 {
        let Some(&shape) = self.shapes.get(nodes) else { return 0.0 };
        let contexts = [context].into_iter().chain(self.ancestry(context).map(|(shorter, _)| shorter));
        contexts.filter_map(|context| self.weights.get(&(shape, context))).map(|&weight| f64::from(weight)).sum()
    }

    pub fn weigh_named(&self, LocalTree { ancestors, nodes }: &LocalTree) -> f64 {
        let nodes: SmallVec<[_; 3]> = nodes.iter().map(|name| self.event(name)).collect();
        self.weigh(&nodes, self.context(ancestors.iter().map(|name| self.event(name))))
    }

    fn context(&self, ancestors: impl IntoIterator<Item = Event>) -> Context {
        let mut known = Context::default();
        for ancestor in ancestors {
            let Some(&longer) = self.longer.get(&(known, ancestor)) else { break };
            known = longer;
        }
        known
    }

    fn ancestry(&self, context: Context) -> impl Iterator<Item = (Context, Event)> {
        let shorter = |Context(number): Context| Some(self.shorter[number.checked_sub(1)? as usize]);
        std::iter::successors(shorter(context), move |&(context, _)| shorter(context))
    }
}
