//! Imports point one way, as `docs/architecture.md` draws it, and only a front end has the terminal.

use std::path::{Path, PathBuf};

/// A part of `app` may import from the rows below its own, and from the library.
const ROWS: [&[&str]; 7] = [
    &["cli", "tui"],
    &["workflow"],
    &["gateway"],
    &["parent"],
    &["r2", "store"],
    &["explain", "os", "signer"],
    &["formats"],
];

struct Source {
    /// Such as `["app", "cli", "mint"]`.
    module: Vec<String>,
    /// Without comments, and without the tests at its end.
    code: String,
}

fn sources() -> Vec<Source> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut paths, mut found) = (vec![root.clone()], Vec::new());

    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(read(&path, path.strip_prefix(&root).unwrap().with_extension("")));
        }
    }
    found
}

fn read(path: &Path, relative: PathBuf) -> Source {
    let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");

    Source {
        module: names.filter(|name| name != "mod").collect(),
        code: lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"),
    }
}

/// Each path that starts with `crate` or `super`, from the crate's root. A list in braces gives an empty name.
fn imports(source: &Source) -> Vec<Vec<String>> {
    let words = source.code.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
    let paths = words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));

    let resolve = |path: &str| {
        let mut resolved = source.module.clone();
        for name in path.split("::") {
            match name {
                "crate" => resolved.clear(),
                "super" => drop(resolved.pop()),
                name => resolved.push(name.to_owned()),
            }
        }
        resolved
    };
    paths.map(resolve).collect()
}

fn part_of(path: &[String]) -> Option<&str> {
    path.get(1).filter(|_| path[0] == "app").map(String::as_str)
}

fn row_of(part: &str) -> usize {
    let row = ROWS.iter().position(|row| row.contains(&part));
    row.unwrap_or_else(|| panic!("app::{part} is in no row, or several parts are imported in one list"))
}

#[test]
fn imports_point_down() {
    let mut crossings = 0;
    for source in sources().iter().filter(|source| source.module != ["app"]) {
        let (own, name) = (part_of(&source.module), source.module.join("::"));
        assert!(!source.code.contains("crate::{app"), "{name} hides an import in a list");

        for import in imports(source) {
            let Some(other) = part_of(&import).filter(|&other| Some(other) != own) else { continue };
            assert!(
                own.is_some_and(|own| row_of(own) < row_of(other)),
                "{name} imports {}",
                import.join("::")
            );
            crossings += 1;
        }
    }
    assert!(crossings > 100, "only {crossings} imports were found");
}

#[test]
fn no_workflow_prints_prompts_exits_or_takes_signals() {
    let forbidden =
        ["print!", "println!", "stdout()", "stderr()", "stdin()", "process::exit", "_signal(", "crossterm"];
    let workflows: Vec<_> =
        sources().into_iter().filter(|source| part_of(&source.module) == Some("workflow")).collect();

    assert!(!workflows.is_empty());
    for Source { module, code } in workflows {
        assert_eq!(forbidden.iter().find(|word| code.contains(*word)), None, "in {}", module.join("::"));
    }
}

#[test]
fn only_the_crates_root_has_a_feature_gate() {
    let gated = sources().into_iter().filter(|source| source.code.contains("feature = \"app\""));
    assert_eq!(gated.map(|source| source.module.join("::")).collect::<Vec<_>>(), ["lib"]);
}
