//! SimpleMRS: `[ TOP: h0 INDEX: e2 RELS: < [ _rain_v_1<3:9> LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]`.

use super::cursor::{Cursor, Word};
use crate::dominance::mrs::{Mrs, Predication};
use crate::source::{Diagnostic, closest};

type Read<T> = Result<T, Diagnostic>;

const PARTS: [&str; 6] = ["TOP", "LTOP", "INDEX", "RELS", "HCONS", "ICONS"];

pub(super) fn mrs<'t>(cursor: &mut Cursor<'t>) -> Read<Mrs<'t>> {
    let mut mrs = Mrs::default();
    cursor.expect('[')?;
    skip_surface(cursor)?;
    while !cursor.eat(']') {
        let (part, name) = feature(cursor, "a part such as `RELS:`, or `]`")?;
        match &*part {
            "TOP" | "LTOP" => mrs.top = Some(value(cursor, "the top handle")?),
            "INDEX" => drop(value(cursor, "the index")?),
            "RELS" => mrs.predications.extend(list(cursor, predication)?),
            "ICONS" => drop(list(cursor, constraint)?),
            "HCONS" => {
                for (name, handles) in list(cursor, constraint)? {
                    check_handle_relation(&name)?;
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
    Ok(mrs)
}

/// Each of them becomes a dominance edge.
pub(super) fn check_handle_relation(name: &Word) -> Read<()> {
    match &*name.text.to_lowercase() {
        "qeq" | "lheq" | "outscopes" | "geq" => Ok(()),
        _ => Err(Diagnostic::error(format!("unknown handle constraint `{}`", name.text))
            .at(name.span)
            .help("the usual one is `qeq`")),
    }
}

fn predication<'t>(cursor: &mut Cursor<'t>) -> Read<Predication<'t>> {
    if !cursor.eat('[') {
        return Err(cursor.unexpected("`[` or `>`"));
    }
    let (name, mut arguments) = (cursor.word("a predicate")?, Vec::new());
    skip_surface(cursor)?;
    while !cursor.eat(']') {
        arguments.push((feature(cursor, "a role or `]`")?.0, value(cursor, "a value")?));
    }
    match arguments.iter().position(|(role, _)| role == "LBL") {
        Some(position) => Ok(Predication { name, label: arguments.remove(position).1, arguments }),
        None => Err(Diagnostic::error(format!("`{}` has no `LBL`", name.text)).at(name.span)),
    }
}

fn constraint<'t>(cursor: &mut Cursor<'t>) -> Read<(Word<'t>, [Word<'t>; 2])> {
    let (first, name) = (value(cursor, "a variable or `>`")?, cursor.word("a relation such as `qeq`")?);
    Ok((name, [first, value(cursor, "a variable")?]))
}

/// In capitals, and as written.
fn feature<'t>(cursor: &mut Cursor<'t>, wanted: &str) -> Read<(String, Word<'t>)> {
    let name = cursor.word(wanted)?;
    cursor.expect(':').map(|()| (name.text.to_uppercase(), name))
}

/// A variable's properties have no bearing on scope.
fn value<'t>(cursor: &mut Cursor<'t>, wanted: &str) -> Read<Word<'t>> {
    let value = cursor.word(wanted)?;
    if cursor.eat('[') {
        while !cursor.eat(']') {
            cursor.word("a property or `]`")?;
            cursor.eat(':');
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

fn list<'t, T>(cursor: &mut Cursor<'t>, item: fn(&mut Cursor<'t>) -> Read<T>) -> Read<Vec<T>> {
    cursor.expect('<')?;
    std::iter::from_fn(|| (!cursor.eat('>')).then(|| item(cursor))).collect()
}
