//! What each window has to itself: a session, and the readings, the chart and the trace that it shows.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use indexmap::IndexMap;

use super::lock;
use super::project::Project;
use crate::api::{Chart, Error, Message, Options, Reading, Session, Trace};

/// No window says that it has closed, so the one that has been quiet for longest makes room.
const MOST_WINDOWS: usize = 8;

pub(super) struct Windows {
    project: Arc<Project>,
    /// In the order of their latest requests.
    open: Mutex<IndexMap<String, Arc<Window>>>,
}

pub(super) struct Window {
    interrupt: Arc<AtomicBool>,
    bench: Mutex<Bench>,
}

/// The results keep the grammar that they were made with, so what a window shows stays whole when that changes.
pub(super) struct Bench {
    pub project: Arc<Project>,
    pub options: Options,
    session: Option<Session>,
    pub readings: Vec<Reading>,
    pub chart: Option<Chart>,
    pub trace: Option<Trace>,
}

impl Windows {
    pub fn new(project: Arc<Project>) -> Windows {
        Windows { project, open: Mutex::default() }
    }

    pub fn get(&self, name: &str) -> Arc<Window> {
        let mut open = lock(&self.open);
        let window = open.shift_remove(name).unwrap_or_else(|| Arc::new(Window::new(self.project.clone())));
        if open.len() == MOST_WINDOWS {
            open.shift_remove_index(0);
        }
        open.entry(name.into()).or_insert(window).clone()
    }
}

impl Window {
    fn new(project: Arc<Project>) -> Window {
        let interrupt = Arc::new(AtomicBool::new(false));
        let options = Options { interrupt: Some(interrupt.clone()), ..project.options.clone() };
        let bench = Bench { project, options, session: None, readings: Vec::new(), chart: None, trace: None };
        Window { interrupt, bench: Mutex::new(bench) }
    }

    pub fn work<T>(&self, work: impl FnOnce(&mut Bench) -> T) -> T {
        let mut bench = lock(&self.bench);
        self.interrupt.store(false, Ordering::Relaxed);
        work(&mut bench)
    }

    /// Interrupts the work that is running.
    pub fn stop(&self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }
}

impl Bench {
    /// On the grammar as it is edited.
    pub fn session(&mut self) -> Result<&mut Session, Error> {
        let grammar = self.project.grammar()?;
        self.session.take_if(|session| !session.grammar().is(&grammar));
        Ok(self.session.get_or_insert_with(|| Session::new(&grammar, &self.options)))
    }

    pub fn is_interrupted(&self) -> bool {
        self.options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// For a result that the page shows and the server no longer has.
pub(super) fn forgotten() -> Error {
    Message::error("Sortal no longer has this result").help("run it again").into()
}
