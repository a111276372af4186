//! A grammar, with the sessions that have asked it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use sortal::{Generation, Grade, Input, Loader, Options, Session, Suite};

use crate::messages::{self, Message, Place};
use crate::reading::Reading;
use crate::work::{self, Flag, Item, Stream};

/// Seconds and bytes.
type Limits = (f64, usize);
/// Its kind is `sentence`, `query` or `lattice`.
type Question = (String, String);
type Suspect = (Place, String, Message);
type Explanation = (String, bool, Vec<Message>, Vec<Suspect>, Option<Reading>);
type Verdict = (String, Place, bool, Vec<Message>);

#[pyclass(frozen)]
#[derive(Clone)]
pub struct Grammar {
    compiled: sortal::Grammar,
    /// Those that no thread is using. Each keeps what it has learnt.
    idle: Arc<Mutex<Vec<Session>>>,
}

fn input((kind, text): &Question) -> Input<'_> {
    match &**kind {
        "query" => Input::Query(text),
        "lattice" => Input::Lattice(text),
        _ => Input::Sentence(text),
    }
}

fn time((seconds, _): Limits) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

impl Grammar {
    fn ask<T>(&self, limits: Limits, interrupt: Flag, work: impl FnOnce(&mut Session) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut session = idle().pop().unwrap_or_else(|| Session::new(&self.compiled, &Options::default()));
        let options = session.options_mut();
        (options.timeout, options.max_memory, options.interrupt) = (time(limits), limits.1, Some(interrupt));
        let result = work(&mut session);
        idle().push(session);
        result
    }
}

#[pymethods]
impl Grammar {
    #[new]
    fn load(py: Python<'_>, main: PathBuf, files: Vec<(PathBuf, String)>, uses_disk: bool) -> PyResult<Grammar> {
        let loader = if uses_disk { Loader::new() } else { Loader::in_memory() };
        let loader = files.into_iter().fold(loader, |loader, (name, text)| loader.file(name, text));
        Ok(Grammar { compiled: work::run(py, move |flag| loader.interrupt(flag).load(main))?, idle: Arc::default() })
    }

    fn files(&self) -> Vec<(&str, &str)> {
        self.compiled.files().collect()
    }

    fn warnings(&self, py: Python<'_>, limits: Limits) -> PyResult<Vec<Message>> {
        let this = self.clone();
        let found =
            work::run(py, move |flag| this.ask(limits, flag, |session| this.compiled.warnings(session.options_mut())));
        Ok(messages::messages(&found?))
    }

    fn answers(&self, question: Question, limits: Limits) -> PyResult<Stream> {
        let (this, untimed) = (self.clone(), (f64::INFINITY, limits.1));
        Stream::new(time(limits), move |flag, give| {
            this.ask(untimed, flag, |session| {
                session.each(input(&question), |reading| give(Item::Reading(reading.into())))
            })
        })
    }

    /// In digits, since it may be of any size.
    fn count(&self, py: Python<'_>, question: Question, limits: Limits) -> PyResult<String> {
        let this = self.clone();
        Ok(work::run(py, move |flag| this.ask(limits, flag, |session| session.count(input(&question))))?.to_string())
    }

    fn why(&self, py: Python<'_>, question: Question, limits: Limits) -> PyResult<Explanation> {
        let this = self.clone();
        work::run(py, move |flag| {
            let why = this.ask(limits, flag, |session| session.why(input(&question)))?;
            let suspect = |own: &sortal::Suspect| {
                (messages::place(&own.place), own.replacement.clone(), messages::message(&own.message))
            };
            let (reasons, suspects) =
                (messages::messages(&why.reasons()), why.suspects().iter().map(suspect).collect());
            Ok((
                why.to_string(),
                why.has_answer(),
                reasons,
                suspects,
                why.nearest_analysis().cloned().map(Reading::new),
            ))
        })
    }

    fn generate(&self, texts: [Option<String>; 5], max_words: Option<usize>, limits: Limits) -> PyResult<Stream> {
        let (this, untimed, mut wanted) = (self.clone(), (f64::INFINITY, limits.1), Generation::default());
        ([wanted.description, wanted.words, wanted.meaning, wanted.like, wanted.path], wanted.max_words) =
            (texts, max_words);
        Stream::new(time(limits), move |flag, give| {
            this.ask(untimed, flag, |session| {
                session.generate(&wanted, |sentence| give(Item::Sentence(sentence.into())))
            })
        })
    }

    /// The suite is the text if there is one, or else at the path, or else the grammar's own.
    fn test(
        &self,
        py: Python<'_>,
        path: Option<PathBuf>,
        text: Option<String>,
        limits: Limits,
    ) -> PyResult<Vec<Verdict>> {
        let this = self.clone();
        work::run(py, move |flag| {
            let suite = match (text, path) {
                (Some(text), _) => Suite::from_text(&this.compiled, &text),
                (None, Some(path)) => Suite::load(&this.compiled, path),
                (None, None) => Suite::own(&this.compiled),
            }?;
            let verdict = |item: &sortal::Item| {
                let verdict = this.ask(limits, flag.clone(), |session| session.test(item));
                let text = if let Input::Sentence(text) | Input::Query(text) = item.input() { text } else { "" };
                (
                    text.into(),
                    messages::place(&item.place()),
                    verdict.grade == Grade::Passed,
                    messages::messages(&verdict.messages),
                )
            };
            Ok(suite
                .items()
                .iter()
                .take_while(|_| !flag.load(std::sync::atomic::Ordering::Relaxed))
                .map(verdict)
                .collect())
        })
    }
}
