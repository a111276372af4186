//! The table of floors in `docs/architecture.md`, against what the modules import.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FRONT_ENDS: [&str; 3] = ["cli", "web", "lsp"];

fn files(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The first name of each path from the crate's root, outside comments and unit tests.
fn imports(file: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(file).unwrap().replace("crate::seeded", "");
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let names = |rest: &str| {
        let paths = rest.strip_prefix('{').map_or(vec![rest], |group| group.split(", ").collect());
        paths
            .iter()
            .map(|path| path.split(|c: char| !c.is_alphanumeric()).next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    code.flat_map(|line| line.split("crate::").skip(1).flat_map(names)).collect()
}

#[test]
fn a_module_imports_only_from_lower_floors_and_a_front_end_only_the_face() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(project.join("docs/architecture.md")).unwrap();
    let row = |line: &str| {
        let mut cells = line.split('|').skip(1).map(str::trim);
        let floor: u32 = cells.next()?.parse().ok()?;
        Some((cells.next()?.trim_matches(['`', '/']).to_owned(), floor))
    };
    let floors: BTreeMap<_, _> = page.lines().filter_map(row).collect();
    let floor = |module: &str| *floors.get(module).unwrap_or_else(|| panic!("`{module}` has no floor"));

    let source = project.join("src");
    for file in files(source.clone()) {
        let top = file.strip_prefix(&source).unwrap().iter().next().unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        for import in imports(&file).iter().filter(|import| *import != module) {
            assert!(floor(import) < floor(module), "{} imports `{import}`", file.display());
            let is_open = FRONT_ENDS.contains(&&**import) || import == "api" || import == "render";
            assert!(is_open || !FRONT_ENDS.contains(&module), "{} goes behind the face to `{import}`", file.display());
        }
    }
}
