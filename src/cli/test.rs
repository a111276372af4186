//! `sortal test`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::{Extras, Search};
use super::console::Console;
use super::{Abort, Status, batch, preferences};
use crate::api::{Grade, Grammar, Input, Item, Options, Section, Session, Stats, Suite, Verdict, Watched, main_file};

/// Those that are named, or else the grammar's own.
pub(super) fn suites(grammar: &Grammar, path: &Path, named: &[PathBuf]) -> Result<Vec<PathBuf>, Abort> {
    Ok(if named.is_empty() { Suite::default_paths(grammar, &main_file(path)?) } else { named.into() })
}

/// Only an interrupt ends it.
pub(super) fn watch(
    path: &Path,
    named: &[PathBuf],
    (search, extras): (&Search, Extras),
    console: &mut Console,
) -> Result<Status, Abort> {
    const PAUSE: Duration = Duration::from_millis(100);
    let main = main_file(path)?;
    loop {
        let mut watched = Watched::default();
        named
            .iter()
            .chain([&main.with_extension("suite")])
            .flat_map(|path| Suite::files(path))
            .for_each(|file| watched.add(&file));
        if io::stdout().is_terminal() {
            console.clear_screen()?;
        }
        let loader = search.limits.bounds.loader();
        let grammar = loader.load(&main).map_err(Abort::from);
        grammar.iter().try_for_each(|grammar| console.report(grammar.omissions()))?;
        watched.join(loader.files());
        let test = |grammar| {
            run(&grammar, &suites(&grammar, path, named)?, (search, &search.options(&grammar)), extras, console)
        };
        let outcome = grammar.and_then(test);
        console.survive(outcome)?;
        console.say("Waiting for a change. Ctrl-C ends.\n".into())?;
        while !watched.has_changed() {
            std::thread::sleep(PAUSE);
        }
        // The editor may be in the middle of writing.
        std::thread::sleep(PAUSE / 2);
    }
}

pub(super) fn run(
    grammar: &Grammar,
    suites: &[PathBuf],
    (search, options): (&Search, &Options),
    extras: Extras,
    console: &mut Console,
) -> Result<Status, Abort> {
    let preferences = preferences(grammar, search)?;
    extras.round_trip.then(|| Session::new(grammar, options).meaning_paths(None)).transpose()?;
    let suite = Suite::read(grammar, suites, &search.limits.bounds.loader())?;
    let (mut verdicts, mut stats) = (Vec::new(), Stats::default());
    // Of a profile's grammatical items and of its others, how many have a reading and how many there are.
    let mut judged = [[0; 2]; 2];
    let work = |session: &mut Session, item: &Item, console: &mut Console| {
        let mut verdict = if extras.round_trip { session.grade_both_ways(item) } else { session.grade(item) };
        let messages = std::mem::take(&mut verdict.messages);
        if verdict.grade == Grade::Passed { console.report(messages) } else { console.tell(messages) }?;
        Ok((verdict, item.is_grammatical()))
    };
    batch::run(
        search.limits.jobs.into(),
        suite.items().iter().map(Ok),
        console,
        || Session::new(grammar, options).preferring(preferences.as_ref()),
        work,
        |(verdict, is_grammatical): (Verdict, Option<bool>)| {
            if let Some([parsed, all]) = is_grammatical.map(|is_grammatical| &mut judged[usize::from(!is_grammatical)])
            {
                (*parsed, *all) = (*parsed + usize::from(verdict.has_answer), *all + 1);
            }
            stats += verdict.stats;
            verdicts.push(verdict);
        },
    )?;
    let mut session = Session::new(grammar, options);
    explain(&mut session, &suite, &verdicts, console)?;
    if extras.coverage {
        console.text(session.coverage_text(&suite, Console::width())?)?;
    }
    if search.limits.stats {
        console.stats(stats)?;
    }
    for ([parsed, all], (measure, kind)) in
        judged.into_iter().zip([("coverage", "grammatical"), ("overgeneration", "ungrammatical")])
    {
        if all > 0 {
            let share = 100.0 * parsed as f64 / all as f64;
            console.line(format_args!("{measure}: {parsed} of {all} {kind} items have a reading ({share:.1}%)"))?;
        }
    }
    let passed = verdicts.iter().filter(|verdict| verdict.grade == Grade::Passed).count();
    console.line(format_args!("{passed} passed, {} failed", suite.items().len() - passed))?;
    Ok(match verdicts.iter().map(|verdict| verdict.grade).max().unwrap_or(Grade::Passed) {
        Grade::Passed => Status::Success,
        Grade::CutOff => Status::CutOff,
        Grade::Failed => Status::Failure,
        Grade::Refused => Status::BadInput,
    })
}

/// The failures that no suspect accounts for are explained one by one. The suspects come last, where they are seen.
fn explain(session: &mut Session, suite: &Suite, verdicts: &[Verdict], console: &mut Console) -> Result<(), Abort> {
    const MOST_EXPLAINED: usize = 10;
    let mut failing: Vec<_> = (0..verdicts.len())
        .filter(|&item| verdicts[item].grade == Grade::Failed && !verdicts[item].is_one_way)
        .collect();
    if failing.is_empty() {
        return Ok(());
    }
    let suspects = session.suspects(suite, &failing)?;
    failing.retain(|item| suspects.iter().all(|suspect| !suspect.mended.contains(item)));
    // What is wrong with the answers to a query has been shown.
    failing.retain(|&item| !verdicts[item].has_answer || matches!(suite.items()[item].input(), Input::Sentence(_)));
    for &number in failing.iter().take(MOST_EXPLAINED) {
        let item = &suite.items()[number];
        let (question, text) = (session.pose_item(item)?, item.input().text());
        console.line(format_args!("% {}: {text}\n", item.place()))?;
        if verdicts[number].has_answer {
            let sections = session.account(&question).sections(Console::width());
            sections.into_iter().try_for_each(|Section { text, .. }| console.text(text))?;
        } else {
            console.tell(session.explain(&question))?;
        }
    }
    if failing.len() > MOST_EXPLAINED {
        console.line(format_args!("% `sortal why` explains any of the other {}\n", failing.len() - MOST_EXPLAINED))?;
    }
    Ok(console.tell(suspects.into_iter().map(|suspect| suspect.message))?)
}
