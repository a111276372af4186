//! Stepping through a search.

use std::sync::Arc;

use super::{Command, Error, Grammar, Input, Message, Options, Place, Question, Reading, Session};
use crate::debugger::Debugger;
use crate::engine::{Phase, Sight};
use crate::inquiry::Inquiry;
use crate::render::failure::Work;
use crate::render::picture::matrix::{self, Avm, Lines};
use crate::render::picture::{self, Figure};
use crate::render::{avm, chr, dependency, goals, search_tree, term, title};
use crate::source::Span;

/// A search that goes a step at a time, forwards and back. Each command has the limits of its session.
///
/// ```
/// # use sortal::{Command, Grammar, Input, Options, Session};
/// let grammar = Grammar::from_text("colour(1). colour(2). even(2).")?;
/// let mut trace = Session::new(&grammar, &Options::default()).trace(Input::Query("X if colour(X), even(X)"))?;
/// let goals = trace.goals();
/// assert_eq!((&*goals[0].text, goals[0].standing), ("colour(A)", "nondeterminate"));
///
/// trace.perform(Command::Continue)?;
/// assert_eq!(trace.reading().unwrap().to_string(), "2");
///
/// trace.perform(Command::Back(1))?;
/// assert_eq!(trace.lines()[0].0, "unfold colour(2)");
/// assert!(trace.step_number() > 0 && !trace.is_over());
/// assert_eq!(trace.toggle_breakpoint("even")?, true);
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Trace(Stepper);

self_cell::self_cell! {
    struct Stepper {
        owner: Arc<Inquiry>,
        #[not_covariant]
        dependent: Debugger,
    }
}

/// A goal of a [`Trace`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// With its arguments cut short.
    pub text: String,
    /// One of `determinate`, `nondeterminate`, `delayed` and `failed`.
    pub standing: &'static str,
    /// What it waits on, or why it fails.
    pub reason: Option<String>,
    /// Where it is called. The goal that has just failed has none.
    pub place: Option<Place>,
}

/// The alternatives of the next choice.
pub(crate) struct Choice {
    pub goal: String,
    /// Each as what taking it does, or as its clause.
    pub alternatives: Vec<(String, Option<Place>)>,
}

/// The state of a trace in pictures.
pub(crate) struct Tableau {
    pub figures: Vec<Figure>,
    /// Each with a matrix that shares its tags with the figures.
    pub goals: Vec<(Goal, Avm)>,
    pub unlisted: usize,
    /// The relation whose table is being filled.
    pub table: Option<String>,
    pub symbols: Vec<String>,
}

impl Session {
    /// A trace that stands before the first goal. It is an error if there is none, as with an unknown word.
    pub fn trace(&self, input: Input) -> Result<Trace, Error> {
        self.begin_trace(&self.pose(input)?)
    }

    pub(crate) fn begin_trace(&self, Question(inquiry): &Question) -> Result<Trace, Error> {
        let (options, treebank) = (&self.options, self.treebank());
        let begin = || {
            Stepper::try_new(inquiry.clone(), |own| {
                Debugger::new(own, options.settings, options.limits(), treebank.as_deref())
            })
        };
        options.bound(Work::Search, begin)?.map(Trace)
    }
}

impl Trace {
    /// An error leaves it at the last step that was completed.
    pub fn perform(&mut self, command: Command) -> Result<(), Error> {
        self.with(|debugger| debugger.perform(command))
    }

    /// How many steps have been taken.
    pub fn step_number(&self) -> usize {
        self.look(|debugger| debugger.step_number())
    }

    /// Whether the search has come to its end.
    pub fn is_over(&self) -> bool {
        self.look(|debugger| debugger.is_over())
    }

    /// What the last step did, each line with the place that it is about.
    pub fn lines(&self) -> Vec<(String, Option<Place>)> {
        self.placed(self.look(|debugger| debugger.report.lines.clone()))
    }

    /// The first hundred of the goals that are left, from left to right.
    pub fn goals(&mut self) -> Vec<Goal> {
        self.list_goals().0
    }

    /// The answer that the last step has reached.
    pub fn reading(&self) -> Option<Reading> {
        self.built().filter(|_| self.look(|debugger| debugger.report.is_reading))
    }

    /// Makes [`Command::Continue`] stop at a relation, principle or rule, or no longer. The result is whether it does.
    pub fn toggle_breakpoint(&mut self, name: &str) -> Result<bool, Error> {
        Ok(self.with(|debugger| debugger.toggle_breakpoint(name))?)
    }

    fn look<T>(&self, look: impl FnOnce(&Debugger) -> T) -> T {
        self.0.with_dependent(|_, debugger| look(debugger))
    }

    fn with<T>(&mut self, act: impl FnOnce(&mut Debugger) -> T) -> T {
        self.0.with_dependent_mut(|_, debugger| act(debugger))
    }

    /// The one that it began with.
    pub(crate) fn grammar(&self) -> Grammar {
        Grammar { compiled: self.inquiry().grammar.clone(), cost: Default::default() }
    }

    fn inquiry(&self) -> &Arc<Inquiry> {
        self.0.borrow_owner()
    }

    fn placed(&self, lines: Vec<(String, Option<Span>)>) -> Vec<(String, Option<Place>)> {
        lines.into_iter().map(|(text, at)| (text, at.map(|at| Place::new(at, &self.inquiry().sources)))).collect()
    }

    /// The answer or the edge of a chart that the last step has made.
    pub(crate) fn built(&self) -> Option<Reading> {
        Some(Reading::new(self.inquiry(), self.look(|debugger| debugger.report.answer.clone())?))
    }

    pub(crate) fn changes(&self) -> Vec<String> {
        self.look(|debugger| debugger.report.changes.clone())
    }

    pub(crate) fn failure(&self) -> Option<Message> {
        Some(Message::new(self.look(|debugger| debugger.report.failure.clone())?, &self.inquiry().sources))
    }

    pub(crate) fn breakpoints(&self) -> Vec<String> {
        self.look(|debugger| debugger.breakpoints().into_iter().map(String::from).collect())
    }

    /// Whether a goal has been split, and no alternative has been taken.
    pub(crate) fn is_choosing(&self) -> bool {
        self.look(|debugger| debugger.phase() == Phase::Choosing)
    }

    /// The determinate goal that runs next, as a message refers to it.
    pub(crate) fn next_goal(&self) -> Option<String> {
        let next = self.look(|debugger| {
            debugger.next_goal().filter(|_| debugger.phase() == Phase::Running).map(|call| call.relation)
        });
        Some(title(self.inquiry().code().relation(next?)))
    }

    pub(crate) fn choice(&mut self) -> Result<Choice, Error> {
        let choice = self.with(|debugger| debugger.choice())?;
        Ok(Choice { goal: choice.goal, alternatives: self.placed(choice.alternatives) })
    }

    /// With how many more there are.
    pub(crate) fn list_goals(&mut self) -> (Vec<Goal>, usize) {
        let sight = self.with(|debugger| debugger.sight());
        (self.goals_in(&sight), sight.unlisted)
    }

    fn goals_in(&self, sight: &Sight) -> Vec<Goal> {
        let (code, failed) = (self.inquiry().code(), self.look(|debugger| debugger.report.failed.clone()));
        let failed = failed.map(|(text, why)| Goal { text, standing: "failed", reason: Some(why), place: None });
        let left = sight.structure.conditions().zip(&sight.goals).zip(term::brief_conditions(code, &sight.structure));
        let left = left.map(|(((relation, _), (at, standing)), text)| Goal {
            text,
            standing: goals::word(standing),
            reason: goals::reason(code, relation, standing),
            place: Some(Place::new(*at, &self.inquiry().sources)),
        });
        failed.into_iter().chain(left).collect()
    }

    /// The structure under construction, with the nodes that have goals marked.
    pub(crate) fn show(&mut self, width: usize, options: &Options) -> Result<Vec<String>, Error> {
        let (sight, analysis) = self.with(|debugger| (debugger.sight(), debugger.analysis()));
        let (code, variables) = (self.inquiry().code(), self.inquiry().variables().filter(|_| sight.table.is_none()));
        let mut lines =
            Vec::from_iter(analysis.map(|analysis| dependency::trees(&code.program.trees, &analysis, width)));
        lines.extend(sight.table.map(|relation| format!("% for the table of `{}`", code.relation(relation).name)));
        lines.extend(sight.symbols.iter().map(|item| chr::placed(code, item)));
        let heading = |position: usize| format!("{:16}", goals::word(&sight.goals[position].1));
        let matrix = || avm::marked(code, &sight.structure, variables, (&goals::marks(&sight), &heading), width);
        lines.push(options.bound(Work::Printing, matrix)?);
        lines.extend((!sight.goals.is_empty()).then(|| format!("% {}", goals::LEGEND)));
        Ok(lines)
    }

    pub(crate) fn tableau(&mut self) -> Tableau {
        let (sight, analysis) = self.with(|debugger| (debugger.sight(), debugger.analysis()));
        let (code, variables) = (self.inquiry().code(), self.inquiry().variables().filter(|_| sight.table.is_none()));
        let matrix::Parts { mut values, conditions, postponed } =
            matrix::parts(code, &sight.structure, Lines::of(variables, analysis.as_ref()), &goals::marks(&sight));
        values.extend(postponed);
        let mut figures = analysis.map(|analysis| picture::arcs(&code.program.trees, &analysis)).unwrap_or_default();
        figures.push(Figure::Matrices(values));
        let goals = self.goals_in(&sight);
        let failed = goals[..goals.len() - conditions.len()].iter().map(|goal| Avm::Text { text: goal.text.clone() });
        let matrices: Vec<_> = failed.chain(conditions).collect();
        Tableau {
            figures,
            goals: goals.into_iter().zip(matrices).collect(),
            unlisted: sight.unlisted,
            table: sight.table.map(|relation| code.relation(relation).name.to_string()),
            symbols: sight.symbols.iter().map(|item| chr::placed(code, item)).collect(),
        }
    }

    /// The newest nodes of the search tree, a line each.
    pub(crate) fn outline(&self, most: usize) -> Vec<String> {
        search_tree::outline(&self.look(|debugger| debugger.search_tree(most)), &self.inquiry().sources)
    }

    /// The same as a picture, and whether older nodes may be missing from it.
    pub(crate) fn search_tree(&self, most: usize) -> (Figure, bool) {
        let nodes = self.look(|debugger| debugger.search_tree(most));
        (picture::search_tree(&nodes, &self.inquiry().sources), nodes.len() >= most)
    }
}
