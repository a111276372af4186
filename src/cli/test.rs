//! `sortal test`.

use std::io;
use std::path::{Path, PathBuf};

use super::arguments::Search;
use super::console::{Console, colours};
use super::{Abort, Status, batch, load, preferences};
use crate::engine::Stats;
use crate::inquiry::Workspace;
use crate::source::{Diagnostic, Diagnostics};
use crate::suite::{self, Grade, Item};
use crate::{Error, compile};

pub(super) fn run(path: &Path, suites: &[PathBuf], search: &Search, console: &mut Console) -> Result<Status, Abort> {
    let grammar = load(path)?;
    let treebank = preferences(grammar, search)?;
    let beside = [compile::main_file(path)?.with_extension("suite")];
    let (mut sources, mut diagnostics, mut items) = (grammar.sources.clone(), Diagnostics::default(), Vec::new());
    for suite in if suites.is_empty() { &beside } else { suites } {
        match compile::read(suite) {
            Ok(text) => {
                let file = sources.add(suite.display().to_string(), text);
                items.extend(suite::read(&sources, file, &mut diagnostics));
            }
            Err(error) => diagnostics.push(error),
        }
    }
    if items.is_empty() && diagnostics.errors() == 0 {
        diagnostics.push(Diagnostic::error("there are no items to test"));
    }
    if diagnostics.errors() > 0 {
        return Err(Error { diagnostics, sources }.into());
    }

    let (mut passed, mut worst, mut stats) = (0, Grade::Passed, Stats::default());
    let work = |workspace: &mut _, item: &Item, console: &mut Console| {
        let report = item.run(grammar, &sources, workspace);
        for message in &report.messages {
            match report.grade {
                Grade::Passed => console.report(message, &sources)?,
                _ => console.print(message.render(&sources, colours(&io::stdout())))?,
            }
        }
        Ok(report)
    };
    batch::run(
        search.limits.jobs.into(),
        items.iter().map(Ok),
        console,
        || Workspace::new(search.settings()).preferring(treebank),
        work,
        |report| {
            passed += usize::from(report.grade == Grade::Passed);
            worst = worst.max(report.grade);
            stats += report.stats;
        },
    )?;
    if search.limits.stats {
        console.stats(stats)?;
    }
    console.line(format_args!("{passed} passed, {} failed", items.len() - passed))?;
    Ok(match worst {
        Grade::Passed => Status::Success,
        Grade::CutOff => Status::CutOff,
        Grade::Failed => Status::Failure,
        Grade::Refused => Status::BadInput,
    })
}
