//! A lambda term as a structure, in which a bound variable is a shared node. So its name is gone.

use super::{Head, LAMBDA, Logic, MERGE};
use crate::budget::{self, deeper};
use crate::signature::Sort;
use crate::store::{NodeId, Store};

impl Logic {
    /// What reduction may still change becomes a list, and the rest a term with its operator for a label.
    pub fn structure(&self, store: &mut Store) -> NodeId {
        let holes = self.free_names().into_iter().filter(|name| name.starts_with(['?', '@']));
        let mut variables = holes.map(|name| (name, store.make(Sort::TOP))).collect();
        self.node(store, &mut variables)
    }

    fn node<'t>(&'t self, store: &mut Store, variables: &mut Vec<(&'t str, NodeId)>) -> NodeId {
        budget::tick();
        let known = |variables: &[(&str, NodeId)], name: &str| {
            variables.iter().rfind(|(own, _)| *own == name).map(|&(_, node)| node)
        };
        let outer = variables.len();
        variables.extend(self.bound().into_iter().map(|name| (name, store.make(Sort::TOP))));
        let (bound, parts): (Vec<_>, Vec<_>) = (
            variables[outer..].iter().map(|&(_, node)| node).collect(),
            deeper(|| self.parts.iter().map(|part| part.node(store, variables)).collect()),
        );
        let (function, all) = (self.function().and_then(|name| known(variables, name)), [bound, parts].concat());
        variables.truncate(outer);
        let nested =
            |store: &mut Store, depth| (0..depth).fold(store.make_list(&all), |list, _| store.make_list(&[list]));
        match &self.head {
            Head::Name(name) => {
                known(variables, name).unwrap_or_else(|| store.make(Sort::Str(store.signature().symbol(name))))
            }
            Head::Apply if function.is_none() => {
                let label = store.make(Sort::TOP);
                store.make_term(label, &all)
            }
            Head::Apply => nested(store, 0),
            Head::Bind(LAMBDA, _) => nested(store, 1),
            Head::Binary(MERGE) => nested(store, 2),
            Head::Drs(_) => nested(store, 3),
            Head::Proposition => nested(store, 4),
            Head::Not => store.make_named_term("-", &all),
            Head::Bind(operator, _) | Head::Binary(operator) => {
                // Merging may give an antecedent more referents.
                let (referents, parts) =
                    all.split_at(if let Head::Binary(_) = self.head { all.len() - self.parts.len() } else { 0 });
                let referents = store.make_list(referents);
                store.make_named_term(operator, &[&[referents], parts].concat())
            }
        }
    }

    /// The name that is applied to all the arguments.
    fn function(&self) -> Option<&str> {
        let innermost =
            std::iter::successors(Some(self), |logic| logic.parts.first().filter(|_| logic.head == Head::Apply))
                .last()?;
        if let Head::Name(name) = &innermost.head { Some(name) } else { None }
    }
}
