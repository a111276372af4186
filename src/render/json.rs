//! Answers as JSON. A structure may share and cycle, so it is a table of nodes that refer to each
//! other by position.

use serde_json::{Map, Value as Json, json};

use super::term;
use super::view::{Look, Value, View};
use crate::budget;
use crate::engine::Answer;
use crate::program::{Code, Kind};
use crate::sets::Constraint;
use crate::signature::{Sort, TypeId};
use crate::store::NodeId;
use crate::syntax::{Style, notation};

pub(crate) fn answer(code: Code, answer: &Answer) -> Json {
    let view = View::new(&code.program.signature, &answer.structure);
    let nodes: Vec<_> = answer.structure.nodes().map(|id| node(&view, answer, id)).collect();
    let conditions = answer.conditions().map(|(relation, nodes)| {
        let relation = code.relation(relation);
        let positions: Vec<_> = nodes.iter().map(|node| node.index()).collect();
        let (arguments, result) = positions.split_at(positions.len() - usize::from(relation.has_result));
        let mut condition = json!({ "relation": relation.name, "arguments": arguments, "result": result.first() });
        match &relation.kind {
            Kind::Constraint(Constraint::Linear(linear)) => {
                condition["coefficients"] = linear.coefficients[..arguments.len()].into();
            }
            Kind::Constraint(Constraint::Not(_)) => condition["negated"] = true.into(),
            Kind::Forall if relation.is_negation() => condition["negated"] = true.into(),
            _ => {}
        }
        condition
    });
    let conditions: Vec<_> = conditions.collect();
    json!({ "term": term::answer(code, answer), "root": answer.value().index(), "nodes": nodes, "conditions": conditions })
}

fn node(view: &View, answer: &Answer, id: NodeId) -> Json {
    budget::tick();
    let (signature, sort) = (view.signature, answer.structure.sort(id));
    let position = |value| if let Value::Node(node) = value { Some(node.index()) } else { None };
    if let Some(Look::Term(label, arguments)) = signature.arity(sort).map(|_| view.look(Value::Node(id))) {
        let arguments: Vec<_> = arguments.into_iter().map(position).collect();
        return json!({ "type": "term", "label": position(label), "arguments": arguments });
    }
    if let Some(Look::Bag(items)) = (0..=2).any(|size| sort == Sort::bag_of(size)).then(|| view.look(Value::Node(id))) {
        return json!({ "type": "bag", "items": items.into_iter().map(position).collect::<Vec<_>>() });
    }
    if let Some(bounds) = answer.structure.bounds(id) {
        let [lower, upper] = [bounds.lower, bounds.upper].map(|set| set.runs().collect::<Vec<_>>());
        return json!({ "type": "set", "lower": lower, "upper": upper });
    }
    let ty = match sort {
        Sort::Str(symbol) => return json!({ "type": "string", "value": signature.text(symbol) }),
        Sort::Int(int) => return json!({ "type": "int", "value": int }),
        Sort::Type(TypeId::E_LIST) => "e-list".into(),
        Sort::Type(_) if view.is_untyped(sort) && view.has_parts(Value::Node(id)) => "top".into(),
        Sort::Type(_) => notation(signature, sort, Style::Species).text,
    };
    let arcs = answer.structure.arcs(id).iter();
    let features: Map<_, _> =
        arcs.map(|arc| (signature.feature_name(arc.feature).into(), arc.value.index().into())).collect();
    json!({ "type": ty, "features": features })
}
