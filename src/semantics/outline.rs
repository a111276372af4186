//! The parts of an MRS as they stand in a structure, for matching.

use super::{Reader, Value};
use crate::engine::Solver;
use crate::program::Call;
use crate::program::transfer::{Atom, Outline, TransferRule};
use crate::signature::Sort;
use crate::store::{Frozen, Keep, NodeId, Store};

/// Of a sign. It ends the problem that the solver had.
pub(crate) fn outline(solver: &mut Solver, sign: &Frozen) -> Option<Outline> {
    let (mut roots, mut outline) = (Vec::new(), Outline::default());
    solver.begin(0);
    solver.store().thaw(sign, &mut roots);
    let mut reader = Reader::new(solver)?;
    let content = reader.follow(roots[0], &reader.semantics.path)?;
    reader.add_parts(content, &mut outline);
    freeze(solver.store(), &mut outline, &mut []);
    Some(outline)
}

/// `None` if it can never hold.
pub(crate) fn transfer_rule<'p>(solver: &mut Solver<'p>, call: &'p Call) -> Option<TransferRule> {
    solver.begin(0);
    let roots = solver.call(call);
    solver.ask_for(roots);
    solver.settle(&mut ()).ok()?.then_some(())?;
    let (rule, mut reader, mut pattern) = (solver.roots()[0], Reader::new(solver)?, Outline::default());
    let [inputs, _] = ["input", "context"].map(|part| {
        reader.named(rule, &[part]).into_iter().for_each(|content| reader.add_parts(content, &mut pattern));
        pattern.predications.len()
    });
    let (flags, required) = (reader.named(rule, &["flags"]), pattern.predications.len());
    for relation in reader.named(rule, &["filter"]).map(|filter| reader.predications(filter)).unwrap_or_default() {
        pattern.predications.push(reader.atom(relation));
    }
    let mut tests =
        ["subsume", "equal"].map(|list| flags.map(|flags| reader.items(flags, &[], &[list])).unwrap_or_default());
    let trigger = flags.and_then(|flags| reader.named(flags, &["trigger"])).map(|name| reader.constant(name));
    let trigger = if let Some(Value::String(name)) = trigger { Some(name.to_lowercase()) } else { None };
    freeze(solver.store(), &mut pattern, &mut tests);
    let ([subsuming, equal], filter) = (tests, pattern.predications.split_off(required));
    Some(TransferRule { pattern, inputs, filter, trigger, subsuming, equal })
}

/// Moves the outline out of the store, and some other nodes with it.
pub(super) fn freeze(store: &mut Store, outline: &mut Outline, others: &mut [Vec<NodeId>]) {
    let atoms = outline.predications.iter_mut().chain(&mut outline.constraints);
    let arguments = atoms.flat_map(|atom| &mut atom.arguments).map(|(_, node)| node);
    let mut nodes: Vec<_> =
        arguments.chain(&mut outline.top).chain(&mut outline.index).chain(others.iter_mut().flatten()).collect();
    outline.structure = store.freeze(&nodes.iter().map(|node| **node).collect::<Vec<_>>(), Keep::State);
    nodes.iter_mut().zip(outline.structure.roots()).for_each(|(node, root)| **node = *root);
}

impl Reader<'_, '_> {
    /// The nodes are those of the store.
    fn add_parts(&mut self, content: NodeId, outline: &mut Outline) {
        for relation in self.predications(content) {
            outline.predications.push(self.atom(relation));
        }
        let individual = self.semantics.icons.map(|_| self.individual_constraints(content)).unwrap_or_default();
        for constraint in self.handle_constraints(content).into_iter().chain(individual) {
            outline.constraints.push(self.atom(constraint));
        }
        let hook = self.part(content, &self.semantics.hook, &["hook"]).unwrap_or(content);
        outline.top = self.named(hook, &["ltop", "top"]);
        outline.index = self.named(hook, &["index"]);
    }

    fn atom(&mut self, node: NodeId) -> Atom {
        let (predicate, mut arguments) = (self.named(node, &["pred"]).unwrap_or(node), Vec::new());
        for role in self.features(node) {
            let is_role = self.signature.feature_name(role) != "pred"
                && !self
                    .semantics
                    .deleted_roles
                    .iter()
                    .chain(self.semantics.characters.iter().flatten())
                    .any(|&own| own == role);
            arguments.extend(is_role.then(|| self.value(node, role)).flatten().map(|value| (role, value)));
        }
        let predicate: Sort = self.solver.store().sort(predicate);
        Atom { predicate, arguments }
    }
}
