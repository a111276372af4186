//! A sentence put to a dependency grammar.

use std::ops::ControlFlow;

use super::{Ending, Explanation, Findings, Outcome, Request, Take, Workspace};
use crate::dependency::{Diagnosis, Parser};
use crate::engine::{Observer, Settings};
use crate::program::{Program, Word};
use crate::reading::{Backbone, Reading};
use crate::render::diagnosis::Wording;
use crate::source::Diagnostic;

pub(super) fn parse(
    sentence: (&[Word], &[String]),
    workspace: &mut Workspace,
    request: Request,
    observer: &mut impl Observer,
    take: &mut Take,
) -> Outcome {
    let (code, settings, recording) = (workspace.program.code(), workspace.settings, workspace.recording);
    let parser =
        match workspace.configurer.take().map_or_else(|| Parser::with_recording(code, None, settings, recording), Ok) {
            Ok(parser) => workspace.configurer.insert(parser),
            Err(stop) => return Ending::after(stop, code).into(),
        };
    let mut count = 0;
    let outcome = parser.parse(sentence, workspace.treebank.as_deref(), observer, &mut |answer, analysis| {
        count += 1;
        if count <= request.listed {
            take(Reading { answer, backbone: Some(Backbone::Dependency(analysis())) })?;
        }
        if request.max == Some(count) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let stats = parser.stats();
    let ending =
        outcome.map_or_else(|stop| Ending::of(stop, code, settings, || (parser.runaway(), None)), |()| Ending::Enough);
    Outcome { count: count.into(), ending, stats }
}

pub(super) fn explain(program: &Program, (words, typed): (&[Word], &[String]), settings: Settings) -> Explanation {
    let diagnosis = Parser::new(program.code(), None, settings).and_then(|mut parser| parser.diagnose(words, typed));
    let Diagnosis { nearest, troubles } = diagnosis.unwrap_or_default();
    let wording = Wording { code: program.code(), words: typed };
    let starts = ["no reading: "].into_iter().chain(std::iter::repeat("and "));
    let mut reasons: Vec<_> = starts.zip(&troubles).map(|(start, trouble)| wording.trouble(start, trouble)).collect();
    reasons
        .extend(reasons.is_empty().then(|| Diagnostic::remark("no reading, and no partial analysis was found either")));
    Explanation { findings: nearest.map(Findings::Analysis), reasons, misses: Vec::new() }
}
