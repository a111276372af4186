//! A sentence as the query `start(["the", "words"])`.

use super::branch::Branch;
use crate::program::{Start, Word};
use crate::signature::Sort;
use crate::store::{Fail, NodeId};

pub(super) fn push<'p>(
    branch: &mut Branch<'p>,
    start: &'p Start,
    words: &[Word],
    result: NodeId,
    generates: bool,
) -> Result<(), Fail> {
    let (mut nodes, mut undecided) = (Vec::new(), Vec::new());
    for word in words {
        let spellings: Vec<_> = word.iter().map(|&spelling| branch.store.make(Sort::Str(spelling))).collect();
        let node = if let [only] = spellings[..] { only } else { branch.store.make(Sort::TOP) };
        if spellings.len() > 1 {
            undecided.push([branch.store.make_list(&spellings), node]);
        }
        nodes.push(node);
    }
    let list = branch.store.make_list(&nodes);
    // A generator's answer is the words, as is that of a `start` without a result.
    let mut result = result;
    if generates || start.call.arguments.len() == 1 {
        branch.store.unify(list, result)?;
        result = branch.store.make(Sort::TOP);
    }
    // A parser settles the words first. A generator lets the grammar choose them.
    let mut calls: Vec<_> = undecided.iter().map(|arguments| (&start.spelling, &arguments[..])).collect();
    let arguments = [list, result];
    calls.insert(if generates { 0 } else { calls.len() }, (&start.call, &arguments[..start.call.arguments.len()]));
    calls.into_iter().rev().for_each(|(call, arguments)| branch.agenda.push_call(call, arguments));
    Ok(())
}
