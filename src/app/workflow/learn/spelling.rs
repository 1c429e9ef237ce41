//! How learnt paths are written, where a part of them changes from run to run.

use super::ceiling::Ceiling;
use super::dates;
use super::paths::without_covered;
use super::used_path::{PathReason, UsedPath, folder_of};
use crate::Finding;
use crate::error::Remedy;
use crate::policy::{PathKind, Template, Vars};
use crate::text::quoted;
use unicode_normalization::{UnicodeNormalization, is_nfc};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spelling {
    /// The ceiling's variables stay, and do not give way to their values.
    pub keeps_variables: bool,
    pub dates: Dates,
    /// One policy is wanted, though it then grants each action on every path.
    pub is_joined: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dates {
    #[default]
    Pinned,
    AsVariables,
    FolderAbove,
}

#[derive(Clone, Debug)]
pub(super) struct SpeltPath {
    pub used: UsedPath,
    pub written: String,
}

pub(super) struct Spelt {
    pub paths: Vec<SpeltPath>,
    /// The ceiling's values, and those of the dates. With them, the paths are those that were used.
    pub values: Vars,
    /// What is pinned, and so may not serve the next run.
    pub advice: Vec<Finding>,
}

impl Spelling {
    pub(super) fn spell(self, mut paths: Vec<UsedPath>, ceiling: &Ceiling) -> Spelt {
        if self.dates == Dates::FolderAbove {
            paths = paths.into_iter().map(|path| above_its_date(path, ceiling)).collect();
        }
        paths.extend(stored_forms(&paths, ceiling));

        let (mut spelt_paths, mut values) = (Vec::new(), ceiling.vars.clone());
        let (mut pinned_value, mut pinned_date) = (None, None);

        for used in without_covered(paths) {
            let template = template_of(&used, ceiling);
            let (start, rest) = template.filter(|_| self.keeps_variables).unwrap_or(("", &used.text));
            let varying = self.varying_date(&used.text, rest, ceiling, &mut values);

            if let Some((template, _)) = template.filter(|_| !self.keeps_variables) {
                pinned_value.get_or_insert_with(|| value_warning(template));
            }
            // A date that is a variable's value has had its warning.
            let beyond_variables = template.map_or(rest, |(_, rest)| rest);
            if varying.is_none() && dates::find(beyond_variables).is_some() {
                pinned_date.get_or_insert_with(|| date_warning(&used.text, beyond_variables, ceiling));
            }

            let joined = format!("{start}{}", varying.unwrap_or_else(|| Template::escape(rest)));
            let is_faithful = fills_to(&joined, &values, &used.text);
            let written = if is_faithful { joined } else { Template::escape(&used.text) };
            spelt_paths.push(SpeltPath { written, used });
        }

        Spelt { paths: spelt_paths, values, advice: pinned_value.into_iter().chain(pinned_date).collect() }
    }

    /// `rest` with variables for its date, if that is wanted and the ceiling allows it.
    fn varying_date(self, path: &str, rest: &str, ceiling: &Ceiling, values: &mut Vars) -> Option<String> {
        let may_vary = self.dates == Dates::AsVariables && may_date_vary(path, rest, ceiling);
        may_vary.then(|| with_date_as_variables(rest, values)).flatten()
    }
}

/// Whether R2 normalises a path before it matches is not known, so one that is not NFC needs both forms.
fn stored_forms(paths: &[UsedPath], ceiling: &Ceiling) -> Vec<UsedPath> {
    let others = paths.iter().filter(|path| !is_nfc(&path.text));
    let stored = others.map(|path| UsedPath { text: path.text.nfc().collect(), ..*path });
    let is_within = |path: &UsedPath| {
        ceiling.grant.covers_prefix(&path.text)
            || (path.kind() == PathKind::Object && ceiling.grant.objects.contains(&path.text))
    };

    stored.filter(is_within).collect()
}

/// The ceiling's path with a variable that this one lies in, as it is written, and the rest of this one.
fn template_of<'a>(path: &'a UsedPath, ceiling: &'a Ceiling) -> Option<(&'a str, &'a str)> {
    let filled = ceiling.grant.prefixes().chain(ceiling.grant.objects());
    let mut pairs = ceiling
        .policy
        .paths
        .iter()
        .zip(filled)
        .filter(|((_, template), _)| template.variables().next().is_some());

    pairs.find_map(|((kind, template), filled)| {
        let rest = path.text.strip_prefix(filled)?;
        let is_same_object = rest.is_empty() && path.kind() == PathKind::Object;

        (kind == PathKind::Prefix || is_same_object).then_some((template.as_str(), rest))
    })
}

/// A `$` and a `{` from two pieces could meet.
fn fills_to(written: &str, values: &Vars, path: &str) -> bool {
    Template::parse(written)
        .and_then(|template| template.fill(|name| values.get(name)))
        .is_ok_and(|filled| filled == path)
}

/// `rest` is the end of `path` that no variable of the ceiling stands for.
fn before_date<'a>(path: &'a str, rest: &str) -> Option<&'a str> {
    Some(&path[..path.len() - rest.len() + dates::find(rest)?.first()?.start])
}

/// Whether the ceiling allows every other date too.
fn may_date_vary(path: &str, rest: &str, ceiling: &Ceiling) -> bool {
    before_date(path, rest).is_some_and(|start| ceiling.grant.covers_prefix(start))
}

fn folder_above_date<'a>(path: &'a str, rest: &str, ceiling: &Ceiling) -> Option<&'a str> {
    let start = before_date(path, rest)?;
    let folder = if start.ends_with('/') { start } else { folder_of(start) };

    (!folder.is_empty() && ceiling.grant.covers_prefix(folder)).then_some(folder)
}

fn above_its_date(path: UsedPath, ceiling: &Ceiling) -> UsedPath {
    let rest = template_of(&path, ceiling).map_or(path.text.as_str(), |(_, rest)| rest);

    match folder_above_date(&path.text, rest, ceiling) {
        Some(folder) => UsedPath { text: folder.to_owned(), reason: PathReason::AboveDates },
        None => path,
    }
}

fn with_date_as_variables(path: &str, values: &mut Vars) -> Option<String> {
    let pieces = dates::find(path)?;
    let names: &[&str] = if pieces.len() == 1 { &["day"] } else { &["year", "month", "day"] };
    let (mut written, mut done) = (String::new(), 0);

    for (piece, name) in pieces.into_iter().zip(names) {
        let value = &path[piece.clone()];
        let mut names =
            std::iter::once((*name).to_owned()).chain((2..).map(|number| format!("{name}{number}")));
        let name = names.find(|name| values.get(name).is_none_or(|taken| taken == value))?;

        written += &format!("{}${{{name}}}", Template::escape(&path[done..piece.start]));
        values.set(name, value);
        done = piece.end;
    }

    Some(written + &Template::escape(&path[done..]))
}

fn value_warning(template: &str) -> Finding {
    Finding::warning(format!(
        "{} is learnt with this run's value, so it will not serve another",
        quoted(template)
    ))
    .fix_by("", Remedy::new(Remedy::KEEP_VARIABLES))
}

fn date_warning(path: &str, rest: &str, ceiling: &Ceiling) -> Finding {
    let warning =
        Finding::warning(format!("{} holds a date, so it will not serve another day", quoted(path)));
    let varying = quoted(&with_date_as_variables(path, &mut Vars::new()).unwrap_or_default());

    match (may_date_vary(path, rest, ceiling), folder_above_date(path, rest, ceiling)) {
        (true, Some(folder)) => warning.fix_by(
            &format!("write {varying} or the folder above, {}", quoted(folder)),
            Remedy::new(Remedy::VARY_DATES),
        ),
        (true, None) => warning.fix_by(&format!("write {varying}"), Remedy::new(Remedy::VARY_DATES)),
        (false, _) => warning.fix(format!("write {varying} in the policy that it runs under")),
    }
}
