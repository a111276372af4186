//! Derivations in UDF and tokens in YY, each on one line, as ACE prints them.

use itertools::Itertools;

use super::mrs::quoted;
use crate::budget;
use crate::chart::{Lattice, TokenDetail, Udf};
use crate::program::{InputToken, Program};
use crate::signature::{Signature, Sort};
use crate::store::{Frozen, NodeId};
use crate::syntax::show;

pub(crate) fn derivation(program: &Program, udf: &Udf, root: Option<&str>) -> String {
    let scores = program.phrases.model.as_ref().map_or_else(|| vec![0.0; udf.0.len()], |model| udf.scores(model));
    let (next_depths, mut text) = (udf.0.iter().map(|node| node.depth).skip(1).chain([0]), String::new());
    for (id, ((node, score), next)) in (1..).zip(udf.0.iter().zip(scores).zip(next_depths)) {
        budget::tick();
        text += &format!(" ({id} {} {score:.6} {} {}", node.name, node.span.start, node.span.end);
        if let Some((lexeme, form)) = node.leaf {
            let typed = Some(lexeme.tokens.iter().map(|token| &token.form).join(" ")).filter(|typed| !typed.is_empty());
            let tokens = lexeme
                .tokens
                .iter()
                .filter_map(|token| Some(format!(" {} {}", token.id, quoted(&structure(&program.signature, token)?))));
            text += &format!(" ({}{})", quoted(typed.as_deref().unwrap_or(form)), tokens.format(""));
        }
        text += &")".repeat((node.depth + 1).saturating_sub(next));
    }
    root.map_or_else(|| text.trim_start().into(), |root| format!("({root}{text})"))
}

/// Without its sharing.
pub(crate) fn structure(signature: &Signature, token: &TokenDetail) -> Option<String> {
    let structure = token.structure.as_ref()?;
    Some(value(signature, structure, structure.roots()[0]))
}

fn value(signature: &Signature, structure: &Frozen, node: NodeId) -> String {
    budget::tick();
    let sort = if let Sort::Str(text) = structure.sort(node) {
        quoted(signature.text(text))
    } else {
        show(signature, structure.sort(node))
    };
    let arc = |feature, node| {
        format!("{} {}", signature.written(signature.feature_name(feature)), value(signature, structure, node))
    };
    match structure.arcs(node) {
        [] => sort,
        arcs => {
            budget::deeper(|| format!("{sort} [ {} ]", arcs.iter().map(|own| arc(own.feature, own.value)).join(" ")))
        }
    }
}

pub(crate) fn input(tokens: &[InputToken]) -> String {
    let token = |InputToken { id, vertices, form, characters, tags, .. }: &InputToken| {
        let place = characters.as_ref().map(|own| format!(" <{}:{}>,", own.start, own.end)).unwrap_or_default();
        let tags: String = tags.iter().map(|[tag, probability]| format!(" {} {probability}", quoted(tag))).collect();
        let comma = if tags.is_empty() { "" } else { "," };
        format!("({id}, {}, {},{place} 1, {}, 0, \"null\"{comma}{tags})", vertices.start, vertices.end, quoted(form))
    };
    tokens.iter().map(token).join(" ")
}

/// The same after token mapping.
pub(crate) fn lattice(signature: &Signature, lattice: &Lattice) -> String {
    let tokens = lattice.tokens().enumerate().map(|(number, (start, token))| {
        let (id, form) =
            token.detail.as_ref().map_or((number, signature.text(token.spelling)), |own| (own.id, &own.form));
        InputToken {
            id,
            vertices: start..token.end,
            form: form.into(),
            characters: token.characters.clone(),
            ..InputToken::default()
        }
    });
    input(&tokens.collect::<Vec<_>>())
}
