//! domcon-oz: `[label(x f(y z)) label(y a) dom(z w)]`.

use super::cursor::Cursor;
use crate::dominance::graph::{Edge, Graph, Label, Relation};
use crate::source::{Diagnostic, closest};

pub(super) fn graph(cursor: &mut Cursor) -> Result<Graph, Diagnostic> {
    let mut graph = Graph::default();
    if !cursor.eat('[') {
        let error = cursor.unexpected("a description");
        return Err(error.note("one starts with `[label(`, `psoa(` or `[ TOP:`"));
    }
    while !cursor.eat(']') {
        let name = word(cursor, "a constraint or `]`")?;
        let relation = Relation::ALL.into_iter().find(|relation| relation.name() == name.text);
        if relation.is_none() && name.text != "label" {
            let known = Relation::ALL.map(Relation::name).into_iter().chain(["label"]);
            let error = Diagnostic::error(format!("unknown constraint `{}`", name.text)).at(name.span);
            return Err(error.suggest(closest(&name.text, known)));
        }
        cursor.expect('(')?;
        let from = node(cursor, &mut graph, "a node")?;
        if let Some(relation) = relation {
            let to = node(cursor, &mut graph, "a second node")?;
            cursor.expect(')')?;
            graph.edges.push(Edge { relation, from, to, span: cursor.since(name.span) });
            continue;
        }
        let (label, mut daughters) = (word(cursor, "a label")?, Vec::new());
        if cursor.eat('(') {
            while !cursor.eat(')') {
                daughters.push(node(cursor, &mut graph, "a daughter or `)`")?);
            }
        }
        cursor.expect(')')?;
        graph.label(from, Label { name: label.text.into(), gloss: None, daughters, span: cursor.since(name.span) });
    }
    Ok(graph)
}

/// Oz has no commas, but people write them.
fn word<'t>(cursor: &mut Cursor<'t>, wanted: &str) -> Result<super::Word<'t>, Diagnostic> {
    cursor.eat(',');
    cursor.word(wanted)
}

fn node(cursor: &mut Cursor, graph: &mut Graph, wanted: &str) -> Result<usize, Diagnostic> {
    word(cursor, wanted).map(|name| graph.node(&name.text, name.span))
}
