//! Questions put to a grammar, one after another.

use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Detail, Error, Grammar, Lines, Message, Options, Place, Profile, Reading, Request, Stats, unreadable};
use crate::dependency::Treebank;
use crate::engine::{Listener, Profiler};
use crate::inquiry::{self, Inquiry, Workspace};
use crate::render::failure::Work;
use crate::render::{chr, trace, udf};
use crate::source::{self, Diagnostic, Sources};
use crate::{budget, grammar};

/// Asks a grammar, and keeps the words and unifications of one question for the next. It can be moved to another thread.
///
/// ```
/// # use sortal::{Grammar, Input, Options, Session};
/// let grammar = Grammar::from_text(r#"untyped. lex "fish" := np. rule np -> np, np."#)?;
/// let mut session = Session::new(&grammar, &Options::default());
/// assert_eq!(session.parse("fish fish fish")?.len(), 2);
/// assert_eq!(session.query("length([a, b])")?[0].to_string(), "2");
///
/// let worker = std::thread::spawn(move || session.count(Input::Sentence(&"fish ".repeat(40))));
/// assert_eq!(worker.join().unwrap()?.to_string(), "680425371729975800390");
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Session {
    pub(super) grammar: Grammar,
    pub(super) options: Options,
    pub(super) caches: Caches,
}

self_cell::self_cell! {
    pub(super) struct Caches {
        owner: Arc<grammar::Compiled>,
        #[not_covariant]
        dependent: Workspace,
    }
}

/// What a [`Session`] is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input<'a> {
    /// Words to parse.
    Sentence(&'a str),
    /// A description, `DESCRIPTION if GOALS`, or goals alone.
    Query(&'a str),
    /// Tokens to parse, in the YY format.
    ///
    /// ```
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let mut session = Session::new(&Grammar::load("examples/first")?, &Options::default());
    /// let lattice = r#"(1, 0, 1, 1, "the", 0, "null") (2, 1, 2, 1, "dog", 0, "null") (3, 1, 2, 1, "dogs", 0, "null")
    ///                  (4, 2, 3, 1, "sleep", 0, "null")"#;
    /// assert_eq!(session.count(Input::Lattice(lattice))?.to_u64(), Some(1));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    Lattice(&'a str),
}

impl<'a> Input<'a> {
    pub(crate) fn text(self) -> &'a str {
        let (Input::Sentence(text) | Input::Query(text) | Input::Lattice(text)) = self;
        text
    }
}

/// A number of readings, which may be beyond any machine integer. See [`Session::count`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(super) BigUint);

/// An input that has been read, and can be asked many times.
#[derive(Clone)]
pub(crate) struct Question(pub(super) Arc<Inquiry>);

pub(crate) struct Outcome {
    /// Of the answers that were found, even if the search was then cut off.
    pub count: Count,
    /// Whether there are no others.
    pub is_complete: Result<bool, Error>,
    pub stats: Stats,
}

/// A treebank, which orders the choices of a dependency grammar.
#[derive(Clone)]
pub(crate) struct Preferences(Arc<Treebank>);

/// Takes a line for each step, with the place that it is about.
pub(crate) type Tracer<'a> = dyn FnMut(String, Option<Place>) + 'a;

type Take<'a, T> = dyn FnMut(T) -> ControlFlow<()> + 'a;

impl Session {
    /// A session on the grammar, with nothing learnt yet.
    pub fn new(grammar: &Grammar, options: &Options) -> Session {
        let caches =
            Caches::new(grammar.compiled.clone(), |grammar| Workspace::new(&grammar.program, options.settings));
        Session { grammar: grammar.clone(), options: options.clone(), caches }
    }

    /// The grammar that it asks.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// For the questions from now on. What has been learnt is kept.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let mut session = Session::new(&Grammar::from_text("")?, &Options::default());
    /// session.options_mut().max_answers = Some(2);
    /// assert_eq!(session.query("member([1, 2, 3])")?.len(), 2);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// The readings of a sentence. One with an unknown word has none.
    pub fn parse(&mut self, sentence: &str) -> Result<Vec<Reading>, Error> {
        self.collect(Input::Sentence(sentence))
    }

    /// The answers to a query.
    pub fn query(&mut self, query: &str) -> Result<Vec<Reading>, Error> {
        self.collect(Input::Query(query))
    }

    /// Hands out each reading as it is found, until `take` breaks. Its time and memory count against the limits.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let mut session = Session::new(&Grammar::from_text("nat(0). nat(N + 1) if nat(N).")?, &Options::default());
    /// let mut sum = 0;
    /// session.each(Input::Query("N if nat(N)"), |reading| {
    ///     sum += reading.structure().as_int().unwrap();
    ///     if sum < 10 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert_eq!(sum, 10);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn each(&mut self, input: Input, mut take: impl FnMut(Reading) -> ControlFlow<()>) -> Result<(), Error> {
        self.list(input, Detail::Signs, &mut |reading| budget::shielded(|| take(reading)))
    }

    /// The number of readings. With phrase rules, none of them is built.
    ///
    /// ```
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let mut session = Session::new(&Grammar::load("examples/first")?, &Options::default());
    /// assert_eq!(session.count(Input::Sentence("the dogs sleep"))?.to_u64(), Some(1));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn count(&mut self, input: Input) -> Result<Count, Error> {
        let request = Request { max: self.options.max_answers, listed: 0, detail: Detail::Answer };
        self.ask(input, request, &mut |_| ControlFlow::Continue(()))
    }

    fn collect(&mut self, input: Input) -> Result<Vec<Reading>, Error> {
        let mut readings = Vec::new();
        self.list(input, Detail::Signs, &mut |reading| {
            readings.push(reading);
            ControlFlow::Continue(())
        })?;
        Ok(readings)
    }

    pub(super) fn list(&mut self, input: Input, detail: Detail, take: &mut Take<Reading>) -> Result<(), Error> {
        self.ask(input, Request { max: self.options.max_answers, listed: u64::MAX, detail }, take).map(drop)
    }

    fn ask(&mut self, input: Input, request: Request, take: &mut Take<Reading>) -> Result<Count, Error> {
        self.bound(Work::Search, |session| {
            let question = session.pose(input)?;
            if request.max == Some(0) {
                return Ok(Count::default());
            }
            let Outcome { count, is_complete, .. } = session.answer(&question, request, None, take);
            is_complete.map(|_| count)
        })?
    }

    pub(crate) fn preferring(mut self, preferences: Option<&Preferences>) -> Session {
        self.caches.with_dependent_mut(|_, workspace| workspace.treebank = preferences.map(|own| own.0.clone()));
        self
    }

    pub(super) fn treebank(&self) -> Option<Arc<Treebank>> {
        self.caches.with_dependent(|_, workspace| workspace.treebank.clone())
    }

    /// Lets several steps of the work for one input share its limits. Each step has them by itself otherwise.
    pub(crate) fn bound<T>(&mut self, kind: Work, work: impl FnOnce(&mut Session) -> T) -> Result<T, Error> {
        self.options.clone().bound(kind, || work(self))
    }

    pub(crate) fn pose(&self, input: Input) -> Result<Question, Error> {
        let grammar = &self.grammar.compiled;
        let inquiry = || match input {
            Input::Sentence(text) => Inquiry::sentence(grammar, &decoded(text)?),
            Input::Lattice(text) => Inquiry::yy(grammar, &decoded(text)?),
            Input::Query(text) => Inquiry::typed_query(grammar, decoded(text)?),
        };
        Ok(Question(Arc::new(self.options.bound(Work::Reading, inquiry)??)))
    }

    /// The question is one that this session has posed. A limit may unwind `take`.
    pub(crate) fn answer(
        &mut self,
        question: &Question,
        request: Request,
        tracer: Option<&mut Tracer>,
        take: &mut Take<Reading>,
    ) -> Outcome {
        self.search(question, tracer, |workspace, listener| {
            question.0.run(workspace, request, listener, &mut |found| take(Reading::new(&question.0, found)))
        })
    }

    /// The same, with what it costs added to the profile.
    pub(crate) fn measure(
        &mut self,
        question: &Question,
        request: Request,
        profile: &mut Profile,
        take: &mut Take<Reading>,
    ) -> Outcome {
        let mut profiler = Profiler::default();
        let outcome = self.search(question, None, |workspace, _| {
            question.0.run(workspace, request, Some(&mut profiler), &mut |found| take(Reading::new(&question.0, found)))
        });
        profile.add(question, profiler);
        outcome
    }

    /// The first readings, and how the search for them ended.
    pub(crate) fn first(&mut self, question: &Question, most: u64, detail: Detail) -> (Vec<Reading>, Outcome) {
        let mut readings = Vec::new();
        let outcome = self.answer(question, Request { max: Some(most), listed: most, detail }, None, &mut |reading| {
            readings.push(reading);
            ControlFlow::Continue(())
        });
        (readings, outcome)
    }

    /// For grammar rules: hands out the lines of each final store.
    pub(crate) fn stores(
        &mut self,
        question: &Question,
        tracer: Option<&mut Tracer>,
        take: &mut dyn FnMut(&mut dyn Iterator<Item = String>) -> ControlFlow<()>,
    ) -> Outcome {
        self.search(question, tracer, |workspace, listener| {
            question
                .0
                .stores(workspace.settings, listener, &mut |store| take(&mut chr::store(question.0.code(), &store)))
        })
    }

    fn search(
        &mut self,
        Question(inquiry): &Question,
        tracer: Option<&mut Tracer>,
        run: impl FnOnce(&mut Workspace, Option<&mut dyn Listener>) -> inquiry::Outcome,
    ) -> Outcome {
        let place = |span| Place::new(span, &inquiry.sources);
        let mut listener = tracer.map(|tracer| trace::Trace(move |line, at: Option<_>| tracer(line, at.map(place))));
        let listener = listener.as_mut().map(|listener| listener as &mut dyn Listener);
        let run = || self.caches.with_dependent_mut(|_, workspace| run(workspace, listener));
        self.options
            .bound(Work::Search, run)
            .map_or_else(Outcome::from, |outcome| Outcome::new(outcome, &inquiry.sources))
    }
}

pub(super) fn decoded(text: &str) -> Result<String, Diagnostic> {
    source::decode(text.as_bytes()).map_err(|cause| Diagnostic::error(format!("cannot read the input: {cause}")))
}

impl Count {
    /// `None` if it is too large.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    fn is_zero(&self) -> bool {
        self.0.bits() == 0
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Count {
        Count(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Question {
    /// Why it has no reading, as far as that is known without a search.
    pub fn unknown_words(&self) -> Vec<Message> {
        Message::all(self.0.unknown_words(), &self.0.sources)
    }

    /// In YY: as they came in, and as they are parsed.
    pub fn tokens(&self) -> [String; 2] {
        let mapped = self.0.lattice().map(|lattice| udf::lattice(&self.0.program().signature, lattice));
        [udf::input(&self.0.tokens), mapped.unwrap_or_default()]
    }

    /// Of a query that is probably not what was meant.
    pub fn warnings(&self) -> Vec<Message> {
        Message::all(self.0.warnings(), &self.0.sources)
    }
}

impl Outcome {
    /// Whether the search has shown that there is none.
    pub fn has_no_answer(&self) -> bool {
        self.count.is_zero() && matches!(self.is_complete, Ok(true))
    }

    pub(super) fn new(inquiry::Outcome { count, ending, stats }: inquiry::Outcome, sources: &Sources) -> Outcome {
        Outcome { count: Count(count), is_complete: ending.result(sources), stats }
    }
}

impl From<Error> for Outcome {
    fn from(error: Error) -> Outcome {
        Outcome { count: Count::default(), is_complete: Err(error), stats: Stats::default() }
    }
}

impl Preferences {
    /// From a CoNLL-U file, with a warning if that has nothing to say of the grammar.
    pub fn load(grammar: &Grammar, path: &Path) -> Result<(Preferences, Option<Message>), Error> {
        let trees = &grammar.compiled.program.trees;
        if trees.is_empty() {
            return Err(Message::error("`--prefer` is for dependency trees, and this grammar declares none").into());
        }
        let lines = File::open(path).and_then(|file| Lines::new(BufReader::new(file)));
        let treebank =
            Treebank::read(&path.display().to_string(), lines.map_err(|cause| unreadable(path, cause))?, trees);
        let treebank = treebank.map_err(|(error, sources)| Error::new(error, &sources))?;
        let warning = || Message::warning(format!("no edge in `{}` has a label of this grammar", path.display()));
        let warning = (!treebank.is_relevant()).then(warning);
        Ok((Preferences(Arc::new(treebank)), warning))
    }
}
