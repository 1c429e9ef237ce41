//! TOML to a policy, collecting every finding with its line.

use super::{SPELLINGS, Setting, VERSION};
use crate::policy::lint::Field;
use crate::policy::{Action, Operations, Paths, Policy, Scope, Template, Ttl};
use crate::text::{self, Lines, quoted};
use crate::{Error, Finding, Result};
use std::collections::HashMap;
use std::str::FromStr;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use zeroize::Zeroizing;

/// More errors than this are counted, not listed.
const MAX_FINDINGS: usize = 50;
/// They are not found in the order of their lines, so more are kept than are listed.
const MOST_KEPT_FINDINGS: usize = 1000;

type Value<'a> = &'a Spanned<DeValue<'a>>;

/// A policy, a note if the file has both a scope and actions, and the line of each part.
pub(crate) type Located = (Policy, Option<String>, HashMap<Field, usize>);

/// A legacy code page passes in comments and the description, which are never signed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Zeroizing<String>> {
    text::decode_despite_code_page(bytes, |text| Ok(read(text)?.with_description("")))
}

/// Reads text that [`decode`] or [`text::tidy`] has prepared.
pub(crate) fn read(source: &str) -> Result<Policy> {
    Ok(read_located(source)?.0)
}

pub(crate) fn read_located(source: &str) -> Result<Located> {
    let table = text::parse_toml(source)?;
    if table.is_empty() {
        return Err(Error::new("the policy is empty", "it needs at least a bucket, and a scope or actions"));
    }
    let mut reader = Reader {
        lines: Lines::of(source),
        values: HashMap::new(),
        findings: Vec::new(),
        unkept: 0,
        places: HashMap::new(),
    };
    reader.collect(&table, false);
    // A newer format may have keys that we would call unknown, so this error stands alone.
    reader.check_version()?;
    let file = reader.policy_file();
    let mut findings = reader.findings;
    findings.sort_by_key(|finding| finding.line().unwrap_or(usize::MAX));
    if findings.len() > MAX_FINDINGS {
        let more = findings.split_off(MAX_FINDINGS).len() + reader.unkept;
        findings.push(Finding::error(format!("and {more} more")).fix("mend those above, then check again"));
    }
    Error::unless_empty(findings)?;
    file.ok_or_else(|| Error::new("the policy is incomplete", "it needs a bucket, and a scope or actions"))
}

struct Reader<'a> {
    lines: Lines,
    values: HashMap<Setting, (&'a str, Value<'a>)>,
    findings: Vec<Finding>,
    /// Errors past [`MOST_KEPT_FINDINGS`].
    unkept: usize,
    places: HashMap<Field, usize>,
}

impl<'a> Reader<'a> {
    fn collect(&mut self, table: &'a DeTable<'a>, under_paths: bool) {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (key, value) in entries {
            let outcome = self.collect_one(key.get_ref(), value, under_paths);
            self.keep(self.lines.at(key.span().start), outcome);
        }
    }

    fn collect_one(&mut self, key: &'a str, value: Value<'a>, under_paths: bool) -> Result<()> {
        let setting = Setting::named(key).ok_or_else(|| unknown_key(key))?;
        // Recorded even if misplaced, so that it is not reported as missing too.
        if let Some((earlier, _)) = self.values.insert(setting, (key, value)) {
            return Err(Error::new(
                format!("{key} and {earlier} are two spellings of one thing"),
                "keep one",
            ));
        }
        if under_paths && !matches!(setting, Setting::Prefixes | Setting::Objects) {
            return Err(Error::new(format!("{key} stands under [paths]"), "move it above the [paths] line"));
        }
        if setting == Setting::PathsTable {
            let table = value.get_ref().as_table().ok_or_else(|| {
                Error::new(format!("{key} must be a table"), "write prefixes = [...] or objects = [...]")
            })?;
            self.collect(table, true);
        }
        Ok(())
    }

    fn check_version(&self) -> Result<()> {
        let Some(&(_, value)) = self.values.get(&Setting::Version) else { return Ok(()) };
        let error = match integer(value) {
            Some(VERSION) => return Ok(()),
            Some(newer) if newer > VERSION => Error::new(
                format!("this policy was written by a newer r2mint (format version {newer})"),
                "upgrade r2mint",
            ),
            _ => Error::new("version must be a whole number from 1", format!("write version = {VERSION}")),
        };
        Err(error.on_line(self.line(value)))
    }

    fn policy_file(&mut self) -> Option<Located> {
        let description = self.get(Setting::Description, |key, value| string(key, value).map(str::to_owned));
        let bucket = self.get(Setting::Bucket, parsed);
        if !self.has(Setting::Bucket) {
            self.findings.push(Finding::error("the policy names no bucket").fix("add bucket = \"name\""));
        }
        let jurisdiction = self.get(Setting::Jurisdiction, parsed);
        let (operations, paths, ttl) = (self.operations(), self.paths(), self.get(Setting::Ttl, ttl));
        self.place(Field::Ttl, &[Setting::Ttl]);
        let note = (self.has(Setting::Scope) && self.has(Setting::Actions)).then(|| {
            "the policy has a scope and actions; only the actions are signed, as R2 refuses both together"
                .into()
        });
        let policy = Policy {
            description: description.unwrap_or_default(),
            bucket: bucket?,
            jurisdiction,
            operations: operations?,
            paths: paths?,
            ttl: ttl.unwrap_or_default(),
        };
        Some((policy, note, std::mem::take(&mut self.places)))
    }

    fn operations(&mut self) -> Option<Operations> {
        let Some(line) = self.place(Field::Operations, &[Setting::Actions, Setting::Scope]) else {
            let help = "add scope = \"object-read-only\", or actions = [\"GetObject\", ...]";
            self.findings.push(Finding::error("the policy has neither a scope nor actions").fix(help));
            return None;
        };
        let scope: Option<Scope> = self.get(Setting::Scope, parsed);
        if !self.has(Setting::Actions) {
            return scope.map(Operations::from_scope);
        }
        let actions = self.list(Setting::Actions, Action::from_str)?;
        let actions = Operations::from_actions(actions.into_iter().map(|(action, _)| action));
        let narrowed = actions.and_then(|actions| Operations::narrowed(scope, actions));
        self.keep(line, narrowed)
    }

    fn paths(&mut self) -> Option<Paths> {
        let Some(line) =
            self.place(Field::Paths, &[Setting::Prefixes, Setting::Objects, Setting::PathsTable])
        else {
            return Some(Paths::whole_bucket());
        };
        let prefixes = self.list(Setting::Prefixes, Template::parse);
        let objects = self.list(Setting::Objects, Template::parse);
        let (prefixes, objects) = (prefixes?, objects?);
        let lines = prefixes.iter().chain(&objects).map(|&(_, line)| line);
        self.places.extend(lines.enumerate().map(|(index, line)| (Field::Path(index), line)));
        let templates =
            |list: Vec<(Template, usize)>| list.into_iter().map(|(template, _)| template).collect();
        self.keep(line, Paths::listed(templates(prefixes), templates(objects)))
    }

    /// Each item with its line, or `None` if any is bad. A single string counts as a list of one.
    fn list<T>(&mut self, setting: Setting, parse: fn(&str) -> Result<T>) -> Option<Vec<(T, usize)>> {
        let Some(&(key, value)) = self.values.get(&setting) else { return Some(Vec::new()) };
        let items: Vec<Value<'a>> = match value.get_ref() {
            DeValue::Array(items) => items.iter().collect(),
            _ => vec![value],
        };

        let (mut parsed, count) = (Vec::new(), items.len());
        for item in items {
            let line = self.line(item);
            parsed.extend(self.keep(line, string(key, item).and_then(parse)).map(|value| (value, line)));
        }
        (parsed.len() == count).then_some(parsed)
    }

    fn get<T>(&mut self, setting: Setting, read: impl Fn(&str, Value<'a>) -> Result<T>) -> Option<T> {
        let &(key, value) = self.values.get(&setting)?;
        self.keep(self.line(value), read(key, value))
    }

    /// Notes that `field` stands on the line of the first of these settings that the file has.
    fn place(&mut self, field: Field, settings: &[Setting]) -> Option<usize> {
        let line = settings
            .iter()
            .find_map(|setting| self.values.get(setting))
            .map(|(_, value)| self.line(value))?;
        self.places.insert(field, line);
        Some(line)
    }

    fn keep<T>(&mut self, line: usize, outcome: Result<T>) -> Option<T> {
        match outcome {
            Ok(value) => return Some(value),
            Err(error) if self.findings.len() >= MOST_KEPT_FINDINGS => self.unkept += error.findings().len(),
            Err(error) => self.findings.extend_from_slice(error.on_line(line).findings()),
        }
        None
    }

    fn has(&self, setting: Setting) -> bool {
        self.values.contains_key(&setting)
    }

    fn line(&self, value: Value<'_>) -> usize {
        self.lines.at(value.span().start)
    }
}

fn unknown_key(key: &str) -> Error {
    let lower = key.to_lowercase();
    let help = if ["secret", "account", "accesskey", "access_key", "token"]
        .iter()
        .any(|word| lower.contains(word))
    {
        "remove it: a policy holds no secret and no account, which come from the parent".to_owned()
    } else {
        match text::nearest(key, SPELLINGS.map(|(spelling, _)| spelling)) {
            Some(name) => format!("did you mean {name}?"),
            None => {
                "the keys are description, bucket, jurisdiction, scope, actions, prefixes, objects and ttl"
                    .into()
            }
        }
    };
    Error::new(format!("unknown key {}", quoted(key)), help)
}

fn string<'a>(key: &str, value: Value<'a>) -> Result<&'a str> {
    value.get_ref().as_str().ok_or_else(|| {
        let message = format!("{key} expects a string here, but found a TOML {}", value.get_ref().type_str());
        Error::new(message, "write the value in quotes")
    })
}

fn parsed<T: FromStr<Err = Error>>(key: &str, value: Value<'_>) -> Result<T> {
    string(key, value)?.parse()
}

fn integer(value: Value<'_>) -> Option<i64> {
    let integer = value.get_ref().as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

fn ttl(key: &str, value: Value<'_>) -> Result<Ttl> {
    match (value.get_ref(), integer(value).map(u64::try_from)) {
        (_, Some(Ok(seconds))) => Ttl::from_seconds(seconds),
        (DeValue::String(duration), _) => duration.parse(),
        _ => Err(Error::new(
            format!("{key} expects 1 to 604800 whole seconds, or a duration in quotes"),
            format!("write {key} = 900 or {key} = \"15m\""),
        )),
    }
}
