//! What the policy reaches of a listing, and the edits that ticking makes.

use crate::app::r2::listing::Item;
use crate::app::tui::prelude::*;
use crate::policy::{MAX_TOKEN_BYTES, PathKind, Template};
use crate::text::quoted;
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tick<'a> {
    /// The policy has this very path.
    Named,
    /// By this path.
    Covered(&'a str),
    /// No path limits the policy, so a tick narrows it.
    InWholeBucket,
    /// A folder with some of the policy's paths in it.
    Partly,
    None,
}

/// The policy's paths, ready for many lookups.
pub(super) struct Reach<'a> {
    is_whole_bucket: bool,
    written: HashSet<(PathKind, &'a str)>,
    /// Filled and sorted. No prefix starts with another.
    prefixes: Vec<&'a str>,
    objects: Vec<&'a str>,
}

impl<'a> Reach<'a> {
    pub fn of(workspace: &'a Workspace) -> Self {
        let (draft, sketch) = (&workspace.draft, workspace.shown.sketch.iter());
        let mut prefixes: Vec<&str> = sketch.clone().flat_map(|grant| grant.prefixes()).collect();
        let mut objects: Vec<&str> = sketch.flat_map(|grant| grant.objects()).collect();

        prefixes.sort_unstable();
        prefixes.dedup_by(|later, kept| later.starts_with(*kept));
        objects.sort_unstable();

        let written = draft.paths().iter().map(|(kind, path)| (*kind, path.as_str())).collect();
        Self { is_whole_bucket: draft.is_whole_bucket(), written, prefixes, objects }
    }

    pub fn tick(&self, item: &Item) -> Tick<'a> {
        let (key, (kind, path)) = (item.key.as_str(), path_of(item));
        let last_up_to_key =
            |paths: &[&'a str]| paths[..paths.partition_point(|own| *own <= key)].last().copied();
        let has_path_inside = |paths: &[&str]| {
            paths.get(paths.partition_point(|own| *own < key)).is_some_and(|own| own.starts_with(key))
        };

        let prefix = last_up_to_key(&self.prefixes).filter(|prefix| key.starts_with(prefix));
        let object = last_up_to_key(&self.objects).filter(|&object| object == key && !item.is_folder());
        match prefix.or(object) {
            _ if self.is_whole_bucket => Tick::InWholeBucket,
            _ if self.written.contains(&(kind, path.as_str())) => Tick::Named,
            Some(path) => Tick::Covered(path),
            None if item.is_folder()
                && (has_path_inside(&self.prefixes) || has_path_inside(&self.objects)) =>
            {
                Tick::Partly
            }
            None => Tick::None,
        }
    }
}

fn path_of(item: &Item) -> (PathKind, String) {
    (if item.is_folder() { PathKind::Prefix } else { PathKind::Object }, Template::escape(&item.key))
}

fn in_words(items: &[&Item]) -> String {
    match items {
        [only] => format!("the {} {}", path_of(only).0.name(), quoted(&only.key)),
        many => count(many.len(), "path"),
    }
}

/// Ticks those that the policy does not reach yet. If there are none, it unticks those that it names.
pub(super) fn toggle(items: &[&Item], cx: &mut Context<'_>) {
    let reach = Reach::of(cx.workspace);
    let (mut named, mut unreached, mut cover) = (Vec::new(), Vec::new(), None);
    for &item in items {
        match reach.tick(item) {
            Tick::Named => named.push(item),
            Tick::Covered(path) => cover = Some(path),
            Tick::InWholeBucket | Tick::Partly | Tick::None => unreached.push(item),
        }
    }

    if !unreached.is_empty() {
        add(&unreached, cx);
    } else if !named.is_empty() {
        remove(&named, cx);
    } else if let Some(path) = cover {
        cx.say(Mood::Plain, format!("{} covers that. Remove that path first.", quoted(path)));
    }
}

/// Like a tick, but it never unticks.
pub(super) fn pick(item: &Item, cx: &mut Context<'_>) {
    if Reach::of(cx.workspace).tick(item) != Tick::Named {
        toggle(&[item], cx);
    }
}

fn add(items: &[&Item], cx: &mut Context<'_>) {
    let too_many = || format!("Not ticked: {} do not fit into a token.", count(items.len(), "more path"));
    if items.iter().map(|item| item.key.len()).sum::<usize>() > MAX_TOKEN_BYTES {
        return cx.say(Mood::Warning, too_many());
    }

    let paths: Vec<(PathKind, String)> = items.iter().map(|item| path_of(item)).collect();
    if let Some(error) = paths.iter().find_map(|(_, path)| Template::parse(path).err()) {
        return cx.open(Reader::of_error("Not a valid path", &error));
    }

    let edit = Edit::PutPaths { replaced: None, paths };
    let policy = edit.applied_to(&cx.workspace.draft).to_policy();
    if items.len() > 1 && policy.is_ok_and(|policy| policy.refuse_oversize_token().is_err()) {
        return cx.say(Mood::Warning, too_many());
    }

    cx.say(Mood::Good, format!("Added {}.", in_words(items)));
    cx.edit(edit);
}

fn remove(items: &[&Item], cx: &mut Context<'_>) {
    let paths: HashSet<(PathKind, String)> = items.iter().map(|item| path_of(item)).collect();

    cx.say(Mood::Good, format!("Removed {}.", in_words(items)));
    cx.edit(Edit::RemovePaths(cx.workspace.draft.places_of(|path| paths.contains(path))));
}

/// The places of the policy's paths that lie in the folder.
pub(super) fn paths_inside(folder: &str, draft: &Draft) -> Vec<usize> {
    let written = Template::escape(folder);
    draft.places_of(|(_, path)| path.starts_with(&written))
}

/// One prefix takes the place of all the paths in it.
pub(super) fn take_folder(folder: &str, cx: &mut Context<'_>) {
    let item = Item::without_size(folder);
    match Reach::of(cx.workspace).tick(&item) {
        _ if folder.is_empty() => cx.say(Mood::Plain, "This is the top of the bucket. Open a folder first."),
        Tick::Named | Tick::Covered(_) => {
            cx.say(Mood::Plain, "The policy reaches all of this folder already.")
        }
        Tick::InWholeBucket | Tick::None => add(&[&item], cx),
        Tick::Partly => {
            let inside = paths_inside(folder, &cx.workspace.draft);
            let words = format!("Took the folder in place of {}.", count(inside.len(), "path"));

            let mut draft = cx.workspace.draft.clone();
            draft.remove_paths(&inside);
            draft.put_paths(None, [path_of(&item)].into_iter());

            cx.say(Mood::Good, words);
            cx.edit(Edit::Replace(Box::new(draft)));
        }
    }
}
