//! SimpleMRS: `[ TOP: h0 INDEX: e2 RELS: < [ _rain_v_1<3:9> LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]`.

use super::cursor::{Cursor, Word};
use crate::dominance::mrs::{Facts, Mrs, Predication};
use crate::source::{Diagnostic, closest};

type Read<T> = Result<T, Diagnostic>;

const PARTS: [&str; 6] = ["TOP", "LTOP", "INDEX", "RELS", "HCONS", "ICONS"];

pub(super) fn mrs<'t>(cursor: &mut Cursor<'t>) -> Read<Mrs<'t>> {
    let mut mrs = Mrs::default();
    let facts = &mut Facts::new();
    cursor.expect('[')?;
    skip_surface(cursor)?;
    while !cursor.eat(']') {
        let (part, name) = feature(cursor, "a part such as `RELS:`, or `]`")?;
        match &*part {
            "TOP" | "LTOP" => mrs.top = Some(value(cursor, "the top handle", facts)?),
            "INDEX" => {
                let index = value(cursor, "the index", facts)?;
                facts.push((part, vec![index]));
            }
            "RELS" => mrs.predications.extend(list(cursor, facts, predication)?),
            "ICONS" => {
                let constraints = list(cursor, facts, constraint)?;
                facts.extend(constraints.into_iter().map(|(name, sides)| (name.text.to_lowercase(), sides.into())));
            }
            "HCONS" => {
                for (name, handles) in list(cursor, facts, constraint)? {
                    check_handle_relation(&name)?;
                    let relation = Some(name.text.to_lowercase()).filter(|relation| relation != "qeq");
                    facts.extend(relation.map(|relation| (relation, handles.to_vec())));
                    mrs.qeqs.push(handles);
                }
            }
            _ => {
                return Err(Diagnostic::error(format!("an MRS has no `{part}`"))
                    .at(name.span)
                    .suggest(closest(&part, PARTS)));
            }
        }
    }
    Ok(Mrs { facts: std::mem::take(facts), ..mrs })
}

/// Each of them becomes a dominance edge.
pub(super) fn check_handle_relation(name: &Word) -> Read<()> {
    match &*name.text.to_lowercase() {
        "qeq" | "leq" | "lheq" | "outscopes" | "geq" => Ok(()),
        _ => Err(Diagnostic::error(format!("unknown handle constraint `{}`", name.text))
            .at(name.span)
            .help("the usual one is `qeq`")),
    }
}

fn predication<'t>(cursor: &mut Cursor<'t>, facts: &mut Facts<'t>) -> Read<Predication<'t>> {
    if !cursor.eat('[') {
        return Err(cursor.unexpected("`[` or `>`"));
    }
    let (name, mut arguments) = (cursor.word("a predicate")?, Vec::new());
    skip_surface(cursor)?;
    while !cursor.eat(']') {
        arguments.push((feature(cursor, "a role or `]`")?.0, value(cursor, "a value", facts)?));
    }
    match arguments.iter().position(|(role, _)| role == "LBL") {
        Some(position) => Ok(Predication { name, label: arguments.remove(position).1, arguments }),
        None => Err(Diagnostic::error(format!("`{}` has no `LBL`", name.text)).at(name.span)),
    }
}

fn constraint<'t>(cursor: &mut Cursor<'t>, facts: &mut Facts<'t>) -> Read<(Word<'t>, [Word<'t>; 2])> {
    let (first, name) = (value(cursor, "a variable or `>`", facts)?, cursor.word("a relation such as `qeq`")?);
    Ok((name, [first, value(cursor, "a variable", facts)?]))
}

/// In capitals, and as written.
fn feature<'t>(cursor: &mut Cursor<'t>, wanted: &str) -> Read<(String, Word<'t>)> {
    let name = cursor.word(wanted)?;
    cursor.expect(':').map(|()| (name.text.to_uppercase(), name))
}

fn value<'t>(cursor: &mut Cursor<'t>, wanted: &str, facts: &mut Facts<'t>) -> Read<Word<'t>> {
    let value = cursor.word(wanted)?;
    if cursor.eat('[') {
        while !cursor.eat(']') {
            let name = cursor.word("a property or `]`")?;
            if cursor.eat(':') {
                let property = format!("{}:{}", name.text, cursor.word("the property's value")?.text);
                facts.push((property.to_lowercase(), vec![value.clone()]));
            }
        }
    }
    Ok(value)
}

/// The positions and the text that something was read from.
fn skip_surface(cursor: &mut Cursor) -> Read<()> {
    if cursor.eat('<') {
        cursor.skip_past('>')?;
    }
    if cursor.rest().starts_with('"') { cursor.word("a string").map(drop) } else { Ok(()) }
}

fn list<'t, T>(
    cursor: &mut Cursor<'t>,
    facts: &mut Facts<'t>,
    item: fn(&mut Cursor<'t>, &mut Facts<'t>) -> Read<T>,
) -> Read<Vec<T>> {
    cursor.expect('<')?;
    std::iter::from_fn(|| (!cursor.eat('>')).then(|| item(cursor, facts))).collect()
}
