//! The native half of the Python package. It hands plain tuples to `python/sortal`, which makes objects of them.

mod grammar;
mod messages;
mod reading;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: sortal::Allocator = sortal::Allocator;

/// Runs a command line, and returns its exit code.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| sortal::cli::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{command, grammar::Grammar, reading::Reading, work::Stream};
}
