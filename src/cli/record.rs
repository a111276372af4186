//! `sortal test --record`: the parses of a suite's sentences as an \[incr tsdb()\] profile.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use itertools::Itertools;

use super::console::{Console, about};
use super::parses::{Found, Parse};
use super::{Abort, Status, batch};
use crate::api::{Grammar, Input, Item, Message, Options, Session, Suite};

/// Each table with its fields. The numbers of runs, items and parses are keys.
const SCHEMA: [(&str, &str); 4] = [
    ("run", "run-id:integer application:string"),
    ("item", "i-id:integer i-input:string i-wf:integer i-length:integer"),
    (
        "parse",
        "parse-id:integer run-id:integer i-id:integer p-input:string p-tokens:string readings:integer total:integer pedges:integer error:string",
    ),
    ("result", "parse-id:integer result-id:integer derivation:string mrs:string flags:string"),
];

pub(super) fn run(
    (grammar, suite): (&Grammar, &Suite),
    folder: &Path,
    (options, jobs): (&Options, usize),
    console: &mut Console,
) -> Result<Status, Abort> {
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Message::error(format!("`{}` is not empty", folder.display()))
            .help("name a new folder for the profile")
            .into());
    }
    let action = format!("write the profile `{}`", folder.display());
    let [mut runs, mut items, mut parses, mut results] = create(folder).map_err(about(&action))?;
    let sentences: Vec<_> = suite.items().iter().filter(|item| matches!(item.input(), Input::Sentence(_))).collect();
    let keeps_ids =
        sentences.iter().all(|item| item.id().is_some()) && sentences.iter().map(|item| item.id()).all_unique();
    let (mut written, mut parsed) = (record(&mut runs, [&0, &concat!("Sortal ", env!("CARGO_PKG_VERSION"))]), 0);
    let mut write = |(number, item, parse): (u64, &Item, Parse)| {
        let (id, text) = (item.id().filter(|_| keeps_ids).unwrap_or(number), item.input().text());
        let Parse { tokens: [input, tokens], readings, edges, time, error, .. } = &parse;
        parsed += usize::from(!parse.results.is_empty());
        record(&mut items, [&id, &text, &item.judgement(), &text.split_whitespace().count()])?;
        record(
            &mut parses,
            [&id, &0, &id, input, tokens, readings, &time.as_millis(), edges, &error.as_deref().unwrap_or("")],
        )?;
        (0..).zip(&parse.results).try_for_each(|(number, Found { derivation, mrs, score })| {
            record(&mut results, [&id, &number, derivation, mrs, &format!("((:ascore . {score:.6}))")])
        })
    };
    let work = |session: &mut Session, (number, item): (u64, &'_ &'_ Item), _: &mut Console| {
        Ok((number, Parse::of(session, item.input(), None, true)))
    };
    let gather = |(number, parse): (u64, Parse)| {
        written = std::mem::replace(&mut written, Ok(()))
            .and_then(|()| write((number, sentences[number as usize - 1], parse)));
    };
    batch::run(jobs, (1..).zip(&sentences).map(Ok), console, || Session::new(grammar, options), work, gather)?;
    written
        .and_then(|()| [runs, items, parses, results].iter_mut().try_for_each(Write::flush))
        .map_err(about(&action))?;
    console.line(format_args!("{} items are recorded, and {parsed} of them have a reading", sentences.len()))?;
    Ok(Status::Success)
}

fn create(folder: &Path) -> io::Result<[BufWriter<File>; 4]> {
    let field = |field: &str| {
        format!(
            "  {}{}\n",
            field.replace(':', " :"),
            if field.contains("-id:") && !field.starts_with("result") { " :key" } else { "" }
        )
    };
    let schema = SCHEMA.map(|(table, fields)| format!("{table}:\n{}", fields.split(' ').map(field).join("")));
    std::fs::create_dir_all(folder)?;
    std::fs::write(folder.join("relations"), schema.join("\n"))?;
    let [runs, items, parses, results] = SCHEMA.map(|(table, _)| File::create(folder.join(table)).map(BufWriter::new));
    Ok([runs?, items?, parses?, results?])
}

fn record<const N: usize>(table: &mut impl Write, fields: [&dyn ToString; N]) -> io::Result<()> {
    let escaped =
        |field: &dyn ToString| field.to_string().replace('\\', "\\\\").replace('@', "\\s").replace('\n', "\\n");
    writeln!(table, "{}", fields.map(escaped).join("@"))
}
