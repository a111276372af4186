//! Feeds the reader that `READER` names. `src/fuzzing.rs` lists them.

#![no_main]

use std::sync::LazyLock;

use tempfile::TempDir;

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("READER names a reader"));
static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("there is a place for temporary files"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| drop(sortal::fuzzing::feed(&READER, data, SCRATCH.path())));
