//! Messages and errors, on their way to Python.

use pyo3::prelude::*;
use sortal::{Error, Limit, Severity};

/// Its file, its line, its column and its text.
pub type Place = (String, usize, usize, String);
/// Its severity, its first line, its places, its notes, and all of it as the command prints it.
pub type Message = (&'static str, String, Vec<Place>, Vec<String>, String);

pub fn place(place: &sortal::Place) -> Place {
    (place.file().into(), place.line(), place.column(), place.text().into())
}

pub fn message(message: &sortal::Message) -> Message {
    let severity = match message.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    let places = message.labels().map(|(own, _)| place(&own)).collect();
    (severity, message.text().into(), places, message.notes().into(), message.to_string())
}

pub fn messages(all: &[sortal::Message]) -> Vec<Message> {
    all.iter().map(message).collect()
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let limit = error.limit().map(|limit| match limit {
        Limit::Memory(_) => "memory",
        Limit::Loop => "loop",
        // A stream is interrupted when its time is up.
        _ => "time",
    });
    let made = py
        .import("sortal.messages")
        .and_then(|module| module.call_method1("_error", (messages(&error.messages()), limit)));
    made.map_or_else(|other| other, PyErr::from_value)
}
