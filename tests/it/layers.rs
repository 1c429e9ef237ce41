//! Imports point one way, as `docs/architecture.md` draws it, and only a front end has the terminal.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A part of `app` may import from the rows below its own, and from the library.
const ROWS: [&[&str]; 10] = [
    &["cli", "tui"],
    &["workflow"],
    &["dev"],
    &["gateway"],
    &["mint"],
    &["parent"],
    &["r2", "store"],
    &["explain", "os", "signer"],
    &["formats"],
    &["extend"],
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
    paths.map(|path| resolve(source, path)).collect()
}

fn resolve(source: &Source, path: &str) -> Vec<String> {
    let mut resolved = source.module.clone();
    for name in path.split("::") {
        match name {
            "crate" => resolved.clear(),
            "super" => drop(resolved.pop()),
            "self" => {}
            name => resolved.push(name.to_owned()),
        }
    }
    resolved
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

/// The paths of a list such as `a::{b, c::{self, d}}`.
fn unlisted(list: &str) -> Vec<String> {
    let (mut prefixes, mut paths) = (vec![String::new()], Vec::new());
    for piece in list.split_inclusive(['{', '}', ',']) {
        let name = piece.trim_end_matches(['{', '}', ',']).split(" as ").next().unwrap().trim();
        let path = format!("{}{name}", prefixes.last().unwrap());
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if !name.is_empty() {
            paths.push(path);
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    paths
}

/// What the module's `use` lines name, from the crate's root, and whether each line only exports.
fn uses(source: &Source) -> Vec<(Vec<String>, bool)> {
    let mut found = Vec::new();
    for statement in source.code.split(';').map(str::trim) {
        let Some((before, list)) = statement.split_once("use ") else { continue };
        if ["", "pub ", "pub(crate) ", "pub(super) "].contains(&before) {
            found.extend(unlisted(list).iter().map(|path| (resolve(source, path), !before.is_empty())));
        }
    }
    found
}

/// The module that defines the item, behind any exports.
fn home_of<'a>(path: &[String], all: &'a [Source]) -> Option<&'a Source> {
    let named = all.iter().filter(|source| path.starts_with(&source.module));
    let source = named.max_by_key(|source| source.module.len())?;
    let item = path.get(source.module.len());

    match uses(source).into_iter().find(|(used, _)| item.is_some() && used.last() == item) {
        Some((used, _)) => home_of(&used, all),
        None => Some(source),
    }
}

#[test]
fn no_two_files_import_each_other() {
    let all = sources();
    let mut edges = BTreeSet::new();
    for source in all.iter().filter(|source| part_of(&source.module) != Some("tui")) {
        let imported = uses(source).into_iter().filter(|(_, only_exports)| !only_exports);
        let homes = imported.filter_map(|(path, _)| home_of(&path, &all));
        edges.extend(homes.map(|home| (source.module.join("::"), home.module.join("::"))));
    }

    assert!(edges.len() > 1000, "only {} imports were found", edges.len());
    let circles: Vec<_> =
        edges.iter().filter(|(a, b)| a < b && edges.contains(&(b.clone(), a.clone()))).collect();
    assert!(circles.is_empty(), "{circles:#?}");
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
