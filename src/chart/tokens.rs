//! Tokens with structures: they are made of the input, and rewritten by the grammar's token mapping.

use std::borrow::Cow;
use std::sync::Arc;

use super::lattice::{Lattice, Token, TokenDetail};
use super::mapping::{Item, Mapper};
use crate::engine::{Settings, Solver, Stop};
use crate::program::{InputToken, Program, Tokens};
use crate::signature::{Feature, Sort};
use crate::source::Diagnostic;
use crate::store::{Fail, Frozen, Keep, NodeId, Recording, Store};

impl Lattice {
    /// The tokens' vertices are numbered from 0 without a gap.
    pub fn mapped(program: &Program, layout: &Tokens, input: &[InputToken]) -> Result<Lattice, Stop> {
        let (signature, mut solver) =
            (&program.signature, Solver::new(program.code(), Settings::default(), Recording::Off));
        let mut given = Vec::new();
        for token in input {
            given
                .push(([token.vertices.start, token.vertices.end], Cow::Owned(structure(&mut solver, layout, token)?)));
        }
        let mut mapper =
            Mapper::new(&mut solver, input.iter().map(|token| token.vertices.end).max().unwrap_or(0), given);
        mapper.run(&layout.rules)?;

        let Mapper { items, vertices, .. } = mapper;
        let numbers =
            vertices.numbering(items.iter().filter(|item| item.removed_by.is_none()).flat_map(|item| item.ends));
        let mut lattice = Lattice::empty(numbers[vertices.last]);
        for (id, Item { ends, structure, ancestor, made_by, removed_by }) in items.into_iter().enumerate() {
            // What a rule has rewritten lives on in its outputs.
            if removed_by.is_some_and(|rule| rule.structure.roots().len() > rule.matched) {
                continue;
            }
            let text = |path: &[Feature]| structure.text_at(signature, structure.roots()[0], path);
            let [from, to] = [&layout.from, &layout.to].map(|path| text(path)?.parse().ok());
            let (form, [start, end]) = (text(&layout.form).unwrap_or_default(), ends.map(|vertex| numbers[vertex]));
            let (characters, ancestor) = (from.zip(to).map(|(from, to)| from..to), input.get(ancestor));
            let (spelling, inflection) =
                (signature.symbol(&form.to_lowercase()), ancestor.and_then(|own| own.inflection.clone()));
            let detail =
                TokenDetail { id, form: form.into(), structure: Some(structure.into_owned()), inflection, made_by };
            let token = Token { spelling, end, characters, detail: Some(Arc::new(detail)) };
            match removed_by {
                Some(rule) => lattice.removed.push((start, token, rule.relation)),
                None => lattice.add(start, token),
            }
        }
        Ok(lattice)
    }
}

fn structure(solver: &mut Solver, layout: &Tokens, token: &InputToken) -> Result<Frozen, Stop> {
    solver.begin(0);
    let root = solver.store().make(layout.sort);
    solver.ask_for(vec![root]);
    if describe(solver.store(), root, layout, token).is_err() || !solver.settle(&mut ())? {
        let error = Diagnostic::error(format!("the token `{}` does not fit the type of tokens", token.form));
        return Err(Stop::Error(
            error.help("the settings `token-…-path` must lead to strings, and to lists for the tags"),
        ));
    }
    let root = solver.roots()[0];
    Ok(solver.store().freeze(&[root], Keep::State))
}

fn describe(store: &mut Store, root: NodeId, layout: &Tokens, token: &InputToken) -> Result<(), Fail> {
    let string = |store: &mut Store, text: &str| store.make(Sort::Str(store.signature().symbol(text)));
    let set = |store: &mut Store, path: &[Feature], value| match path {
        [] => Ok(()),
        _ => store.mention_path(root, path).and_then(|node| store.unify(node, value)),
    };
    let [from, to] = token
        .characters
        .as_ref()
        .map_or(["-1"; 2].map(String::from), |own| [own.start, own.end].map(|at| at.to_string()));
    for (path, text) in [(&layout.form, &token.form), (&layout.from, &from), (&layout.to, &to)] {
        let value = string(store, text);
        set(store, path, value)?;
    }
    for (side, path) in [&layout.tags, &layout.probabilities].into_iter().enumerate() {
        let items: Vec<_> = token.tags.iter().map(|tag| string(store, &tag[side])).collect();
        let list = store.make_list(&items);
        set(store, path, list)?;
    }
    let Some((path, [list, last])) = &layout.id else { return Ok(()) };
    let (id, end) = (string(store, &token.id.to_string()), store.make(Sort::LIST));
    let cell = store.make_cells(&[id], end);
    set(store, &[path, &[*list][..]].concat(), cell)?;
    set(store, &[path, &[*last][..]].concat(), end)
}
