//! What the output of a lexical rule keeps of its input, as far as only the input can tell.

use crate::program::Frame;
use crate::signature::{Feature, Sort, TypeId};
use crate::store::{Fail, NodeId, Store};

pub(in crate::engine) fn keep(store: &mut Store, frame: &Frame, output: NodeId, input: NodeId) -> Result<(), Fail> {
    where_possible(store, |store| store.narrow(output, store.sort(input)));
    let features = features(store, input);
    for (feature, inner) in frame.inner.iter().filter(|(feature, _)| features.contains(feature)) {
        let [output, input] = [store.mention(output, *feature)?, store.mention(input, *feature)?];
        keep(store, inner, output, input)?;
    }
    for feature in features.into_iter().filter(|feature| !frame.settled.contains(feature)) {
        if store.types.subsumes(Sort::Type(store.signature().domain(feature)), store.sort(output)) {
            where_possible(store, |store| {
                let [new, old] = [store.mention(output, feature)?, store.mention(input, feature)?];
                store.unify(new, old)
            });
        }
    }
    store.take_clash();
    Ok(())
}

/// A node without a declared type may have any, and has those that have been mentioned.
fn features(store: &mut Store, node: NodeId) -> Vec<Feature> {
    match store.sort(node) {
        sort @ Sort::Type(ty) if !store.types.overlap(sort, Sort::Type(TypeId::RECORD)) => {
            store.signature().features_of(ty)
        }
        _ => store.arcs(node).iter().map(|arc| arc.feature).collect(),
    }
}

fn where_possible(store: &mut Store, say: impl FnOnce(&mut Store) -> Result<(), Fail>) {
    let mark = store.mark();
    if say(store).is_ok() { store.commit(&mark) } else { store.retract(&mark) }
}
