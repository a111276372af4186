//! A sentence as the query `start(["the", "words"])`.

use super::search::Search;
use crate::program::{Start, Word};
use crate::signature::Sort;
use crate::store::{Fail, NodeId};

impl<'p> Search<'p> {
    pub fn push_sentence(
        &mut self,
        start: &'p Start,
        words: &[Word],
        result: NodeId,
        generates: bool,
    ) -> Result<(), Fail> {
        let (mut nodes, mut undecided) = (Vec::new(), Vec::new());
        for word in words {
            let spellings: Vec<_> = word.iter().map(|&spelling| self.store.make(Sort::Str(spelling))).collect();
            let node = if let [only] = spellings[..] { only } else { self.store.make(Sort::TOP) };
            if spellings.len() > 1 {
                undecided.push([self.store.make_list(&spellings), node]);
            }
            nodes.push(node);
        }
        let list = self.store.make_list(&nodes);
        // A generator's answer is the words, as is that of a `start` without a result.
        let mut result = result;
        if generates || start.call.arguments.len() == 1 {
            self.store.unify(list, result)?;
            result = self.store.make(Sort::TOP);
        }
        // A parser settles the words first. A generator lets the grammar choose them.
        let mut calls: Vec<_> = undecided.iter().map(|arguments| (&start.spelling, &arguments[..])).collect();
        let arguments = [list, result];
        calls.insert(if generates { 0 } else { calls.len() }, (&start.call, &arguments[..start.call.arguments.len()]));
        calls.into_iter().rev().for_each(|(call, arguments)| self.push_call(call, arguments));
        Ok(())
    }
}
