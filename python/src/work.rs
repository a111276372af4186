//! Each question runs on a thread of its own, so that Python's can let go of the GIL and still hear Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sortal::Error;

use crate::messages::exception;
use crate::reading::Reading;

const GLANCE: Duration = Duration::from_millis(30);
const STACK: usize = 16 << 20;

pub type Flag = Arc<AtomicBool>;

/// The waiting end of some work, which is interrupted once nobody waits.
struct Job<T> {
    results: Receiver<Result<T, Error>>,
    interrupt: Flag,
}

impl<T: Send + 'static> Job<T> {
    fn start(work: impl FnOnce(Flag, Sender<Result<T, Error>>) + Send + 'static) -> PyResult<Job<T>> {
        let ((sender, results), interrupt) = (channel(), Flag::default());
        let flag = interrupt.clone();
        std::thread::Builder::new().name("sortal".into()).stack_size(STACK).spawn(move || work(flag, sender))?;
        Ok(Job { results, interrupt })
    }

    /// The time that it takes comes off `left`.
    fn wait(&mut self, py: Python<'_>, left: &mut Duration) -> PyResult<T> {
        loop {
            let (started, results) = (Instant::now(), &mut self.results);
            let result = py.detach(move || results.recv_timeout(GLANCE));
            *left = left.saturating_sub(started.elapsed());
            self.interrupt.fetch_or(left.is_zero(), Ordering::Relaxed);
            match result {
                Ok(result) => return result.map_err(|error| exception(py, &error)),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("Sortal has met a bug of its own"));
                }
            }
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }
}

pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Flag) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    Job::start(|flag, sender| drop(sender.send(work(flag))))?.wait(py, &mut { Duration::MAX })
}

pub enum Item {
    Reading(Box<sortal::Reading>),
    Sentence(String),
}

/// An iterator whose search goes on only while an item is being asked for. Only that time counts against its limit.
#[pyclass(frozen)]
pub struct Stream(Mutex<Option<Flow>>);

struct Flow {
    /// It gives `None` at its end.
    job: Job<Option<Item>>,
    requests: Sender<()>,
    left: Duration,
}

impl Stream {
    pub fn new(
        time: Duration,
        search: impl FnOnce(Flag, &mut dyn FnMut(Item) -> ControlFlow<()>) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Stream> {
        let (requests, asked) = channel();
        let job = Job::start(move |flag, sender| {
            let mut give = |item| match sender.send(Ok(Some(item))).is_ok() && asked.recv().is_ok() {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            };
            if asked.recv().is_ok() {
                drop(sender.send(search(flag, &mut give).map(|()| None)));
            }
        })?;
        Ok(Stream(Mutex::new(Some(Flow { job, requests, left: time }))))
    }
}

#[pymethods]
impl Stream {
    fn __iter__(this: Py<Stream>) -> Py<Stream> {
        this
    }

    /// An exception ends it, as it ends a generator.
    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Py<PyAny>>> {
        let mut slot =
            self.0.try_lock().map_err(|_| PyValueError::new_err("another thread is taking the next item"))?;
        let Some(mut flow) = slot.take() else { return Ok(None) };
        // If the search has gone, waiting says so.
        let _ = flow.requests.send(());
        let Some(item) = flow.job.wait(py, &mut flow.left)? else { return Ok(None) };
        *slot = Some(flow);
        match item {
            Item::Reading(reading) => Reading::new(*reading).into_py_any(py).map(Some),
            Item::Sentence(sentence) => sentence.into_py_any(py).map(Some),
        }
    }
}
