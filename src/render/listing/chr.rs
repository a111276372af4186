//! A `chr` rule as the patterns that it matches, and the calls of its guard and its body.

use super::pattern;
use crate::program::chr::{Head, Place, Rule};
use crate::program::{Call, Piece, Program};
use crate::render::goal;
use crate::syntax::{Level, quote_name};

pub(super) fn text(program: &Program, rule: &Rule) -> String {
    let variable = |number: u32| match &*rule.variables[number as usize] {
        "" => format!("V{number}"),
        name => name.to_owned(),
    };
    let write = |call: &Call, argument: &dyn Fn(usize) -> String| -> String {
        let piece = |piece| match piece {
            Piece::Text(text) | Piece::Own(text) => text,
            Piece::Argument(position) | Piece::Operand(position) => argument(position),
        };
        let text: String = goal::pieces(&program.relations[call.relation.index()]).into_iter().map(piece).collect();
        text.strip_prefix('#').map_or(text.clone(), Into::into)
    };
    let call = |call: &Call| write(call, &|position| variable(call.arguments[position]));
    let head = |head: &Head| {
        let argument =
            |position: usize| pattern(&program.signature, &head.patterns[position], Level::Conjunction, &variable);
        let text = write(&program.chr[head.functor].call, &argument) + if head.is_passive { "!" } else { "" };
        if rule.arrow.is_grammatical && head.place == Place::Anywhere { format!("{{{text}}}") } else { text }
    };
    let heads = |test: &dyn Fn(&Head) -> bool| {
        rule.heads.iter().filter(|head| test(head)).map(head).collect::<Vec<_>>().join(", ")
    };
    let is_kept = |head: &Head| rule.arrow.removes && !rule.arrow.is_grammatical && !head.is_removed;
    let ends = rule.ends.map(|[from, to]| format!("span({}, {})", variable(from), variable(to)));
    let absent = rule.absent.iter().map(|item| format!("absent({})", head(item)));
    let guard: Vec<_> =
        ends.into_iter().chain(rule.guard.as_ref().map(|guard| call(&guard.call))).chain(absent).collect();
    let parts = [
        ("", heads(&is_kept), " \\ "),
        ("", heads(&|head| head.place == Place::LeftContext), " -\\ "),
        ("", heads(&|head| matches!(head.place, Place::Core | Place::Anywhere) && !is_kept(head)), ""),
        (" /- ", heads(&|head| head.place == Place::RightContext), ""),
        (" ", rule.arrow.text().into(), " "),
        ("", guard.join(", "), " | "),
    ];
    let parts = parts
        .into_iter()
        .filter(|(_, text, _)| !text.is_empty())
        .map(|(before, text, after)| format!("{before}{text}{after}"));
    let name = quote_name(&program.relations[rule.body.relation.index()].name);
    format!("chr {name} :: {}{}.", parts.collect::<String>(), call(&rule.body))
}
