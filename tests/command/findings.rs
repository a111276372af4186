//! Inputs that once made a reader panic or hang. Each file in `tests/findings` is named for its reader.

use std::path::{Path, PathBuf};

#[test]
fn what_fuzzing_has_found_gets_an_answer_or_a_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/findings");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let scratch = tempfile::tempdir().unwrap();
    let line = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let reader = name.rsplit('.').next().unwrap();
        let message = sortal::fuzzing::feed(reader, &std::fs::read(path).unwrap(), scratch.path());
        format!("{name}: {}", message.as_deref().and_then(|message| message.lines().next()).unwrap_or("accepted"))
    };
    insta::assert_snapshot!(paths.iter().map(line).collect::<Vec<_>>().join("\n"));
}
