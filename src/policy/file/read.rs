//! Parsed text to a policy, collecting every finding with its line.

use super::other_files;
use super::setting::{Notation, SPELLINGS, Setting, TOML, VERSION};
use crate::policy::lint::Field;
use crate::policy::{Action, Operations, Paths, Policy, PolicyList, Scope, Template, Ttl};
use crate::text::tree::{self, Member, Node, Value};
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};
use std::collections::HashMap;
use std::str::FromStr;
use zeroize::Zeroizing;

/// More errors than this are counted, not listed.
const MAX_FINDINGS: usize = 50;
/// They are not found in the order of their lines, so more are kept than are listed.
const MOST_KEPT_FINDINGS: usize = 1000;

const MOST_POLICIES: usize = 1000;
/// Of the keys at the top, counted once for each policy.
const MOST_SHARED_ITEMS: usize = 100_000;

/// A policy, a note if it has both a scope and actions, and the line of each part.
pub(crate) type Located = (Policy, Option<String>, HashMap<Field, usize>);

/// A legacy code page passes in comments and descriptions, which are never signed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Zeroizing<String>> {
    text::decode_for(bytes, |text| Ok(read(text)?.map(|policy| policy.clone().with_description(""))))
}

/// Reads text that [`decode`] or [`text::tidy`] has prepared.
pub(crate) fn read(source: &str) -> Result<PolicyList> {
    PolicyList::new(read_located(source)?.into_iter().map(|(policy, ..)| policy))
}

pub(crate) fn read_located(source: &str) -> Result<Vec<Located>> {
    read_members(&tree::of_toml(source)?, TOML)
}

/// One for each `[[policy]]`, or else one for the whole file.
pub(crate) fn read_members(members: &[Member], notation: Notation) -> Result<Vec<Located>> {
    if members.is_empty() {
        return Err(Error::new("the policy is empty", "it needs at least a bucket, and a scope or actions"));
    }
    other_files::refuse(&members.iter().map(|member| member.key.as_str()).collect::<Vec<_>>())?;

    let mut top =
        Reader { notation, values: HashMap::new(), findings: Vec::new(), unkept: 0, places: HashMap::new() };
    top.collect(members, false);
    // A newer format may have keys that we would call unknown, so this error stands alone.
    top.check_version()?;

    let policies: Option<Vec<Located>> = match top.tables()? {
        None => top.policy_file().map(|only| vec![only]),
        Some(tables) => Vec::from_iter(tables.iter().map(|table| top.policy_in(table))).into_iter().collect(),
    };

    let mut findings = top.findings;
    findings.sort_by_key(|finding| finding.line().unwrap_or(usize::MAX));
    // A slip at the top is found once for each policy.
    findings.dedup();
    if findings.len() > MAX_FINDINGS || top.unkept > 0 {
        let more = findings.split_off(MAX_FINDINGS.min(findings.len())).len() + top.unkept;
        findings.push(Finding::error(format!("and {more} more")).fix("fix those above, then check again"));
    }
    Error::unless_empty(findings)?;
    policies
        .ok_or_else(|| Error::new("the policy is incomplete", "it needs a bucket, and a scope or actions"))
}

struct Reader<'a> {
    notation: Notation,
    values: HashMap<Setting, (&'a str, &'a Node)>,
    findings: Vec<Finding>,
    /// Errors past [`MOST_KEPT_FINDINGS`].
    unkept: usize,
    places: HashMap<Field, usize>,
}

impl<'a> Reader<'a> {
    /// `None` for a file that is one policy.
    fn tables(&self) -> Result<Option<&'a [Node]>> {
        let Some(&(_, node)) = self.values.get(&Setting::Policies) else { return Ok(None) };
        let tables = self.items(Setting::Policies);
        let shared: usize = [Setting::Prefixes, Setting::Objects, Setting::Actions]
            .map(|list| self.items(list).len())
            .iter()
            .sum();

        let error = if tables.is_empty() || tables.iter().any(|table| !matches!(table.value, Value::Table(_)))
        {
            Error::new("policy must be a list of tables", "start each policy with a line [[policy]]")
        } else if tables.len() > MOST_POLICIES {
            Error::new(
                "the file has over 1,000 policies",
                "join those with the same actions, or split the file",
            )
        } else if shared * tables.len() > MOST_SHARED_ITEMS {
            Error::new(
                "the lists at the top come to over 100,000 items, once each policy has them",
                "move them into a policy",
            )
        } else {
            return Ok(Some(tables));
        };
        Err(error.on_line(node.line))
    }

    /// The keys at the top serve it, except for the parts that it has itself.
    fn policy_in(&mut self, table: &'a Node) -> Option<Located> {
        let Value::Table(members) = &table.value else { return None };
        let mut own =
            Self { values: HashMap::new(), findings: Vec::new(), unkept: 0, places: HashMap::new(), ..*self };
        own.collect(members, false);
        if own.has(Setting::Policies) {
            own.keep::<()>(
                table.line,
                Err(Error::new("a policy holds another", "give each its own [[policy]]")),
            );
        }
        let version = own.check_version();
        own.keep(table.line, version);

        let parts: Vec<Setting> = own.values.keys().map(|setting| setting.part()).collect();
        own.values.extend(self.values.iter().filter(|(setting, _)| !parts.contains(&setting.part())));
        let policy = own.policy_file();

        let placed = |finding: Finding| {
            if finding.line().is_some() { finding } else { finding.on_line(Some(table.line)) }
        };
        self.findings.extend(own.findings.into_iter().take(MAX_FINDINGS).map(placed));
        policy
    }

    fn collect(&mut self, members: &'a [Member], under_paths: bool) {
        for Member { key, line, node } in members {
            let outcome = self.collect_one(key, node, under_paths);
            self.keep(*line, outcome);
        }
    }

    fn collect_one(&mut self, key: &'a str, node: &'a Node, under_paths: bool) -> Result<()> {
        let setting = Setting::named(key).ok_or_else(|| unknown_key(key))?;

        // Recorded even if misplaced, so that it is not reported as missing too.
        match self.values.insert(setting, (key, node)) {
            Some((earlier, _)) if earlier == key => {
                return Err(Error::new(format!("{key} is given twice"), "keep one"));
            }
            Some((earlier, _)) => {
                let message = format!("{key} and {earlier} are two spellings of one thing");
                return Err(Error::new(message, "keep one"));
            }
            None => {}
        }

        if under_paths && !matches!(setting, Setting::Prefixes | Setting::Objects) {
            return Err(Error::new(format!("{key} stands under [paths]"), "move it above the paths"));
        }
        if setting == Setting::PathsTable {
            let Value::Table(members) = &node.value else {
                let [prefixes, objects] = ["prefixes", "objects"].map(|list| self.pair(list, "[...]"));
                let help = format!("write {prefixes} or {objects}");
                return Err(Error::new(format!("{key} must be a table"), help));
            };
            self.collect(members, true);
        }
        Ok(())
    }

    fn check_version(&self) -> Result<()> {
        let Some(&(_, node)) = self.values.get(&Setting::Version) else { return Ok(()) };
        let error = match node.value.as_integer() {
            Some(VERSION) => return Ok(()),
            Some(newer) if newer > VERSION => Error::new(
                format!("this policy was written by a newer r2mint (format version {newer})"),
                "upgrade r2mint",
            ),
            _ => Error::new(
                "version must be a whole number from 1",
                format!("write {}", self.pair("version", &VERSION.to_string())),
            ),
        };
        Err(error.on_line(node.line))
    }

    fn policy_file(&mut self) -> Option<Located> {
        let description = self
            .get(Setting::Description, |notation, key, node| string(notation, key, node).map(str::to_owned));
        let bucket = self.get(Setting::Bucket, parsed);
        if !self.has(Setting::Bucket) {
            let help = format!("add {}", self.pair("bucket", "\"name\""));
            self.findings.push(Finding::error("the policy names no bucket").fix(help));
        }
        let account = self.get(Setting::Account, parsed);
        let accepted = self.list(Setting::Accept, str::parse);
        let jurisdiction = self.get(Setting::Jurisdiction, parsed);
        let (operations, paths, ttl) = (self.operations(), self.paths(), self.get(Setting::Ttl, ttl));
        self.place(Field::Ttl, &[Setting::Ttl]);
        let may_overwrite = self.get(Setting::Overwrite, boolean);
        let note = (self.has(Setting::Scope) && self.has(Setting::Actions)).then(|| {
            "the policy has a scope and actions; only the actions are signed, as R2 refuses both together"
                .into()
        });
        let policy = Policy {
            description: description.unwrap_or_default(),
            account,
            bucket: bucket?,
            jurisdiction,
            operations: operations?,
            paths: paths?,
            ttl: ttl.unwrap_or_default(),
            may_overwrite: may_overwrite.unwrap_or(true),
            accepted: accepted?.into_iter().map(|(kind, _)| kind).collect(),
        };
        Some((policy, note, std::mem::take(&mut self.places)))
    }

    fn operations(&mut self) -> Option<Operations> {
        let Some(line) = self.place(Field::Operations, &[Setting::Actions, Setting::Scope]) else {
            let scope = self.pair("scope", "\"object-read-only\"");
            let help = format!("add {scope}, or {}", self.pair("actions", "[\"GetObject\", ...]"));
            self.findings.push(Finding::error("the policy has neither a scope nor actions").fix(help));
            return None;
        };
        let scope: Option<Scope> = self.get(Setting::Scope, parsed);
        if !self.has(Setting::Actions) {
            return scope.map(Operations::from_scope);
        }

        let names: Vec<&str> =
            self.items(Setting::Actions).iter().filter_map(|item| item.value.as_text()).collect();
        let actions = self.list(Setting::Actions, Action::reader_of(&names))?;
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

    /// A single value counts as a list of one.
    fn items(&self, setting: Setting) -> &'a [Node] {
        match self.values.get(&setting) {
            Some((_, Node { value: Value::List(items), .. })) => items,
            Some(&(_, node)) => std::slice::from_ref(node),
            None => &[],
        }
    }

    /// Each item with its line, or `None` if any is bad.
    fn list<T>(&mut self, setting: Setting, parse: impl Fn(&str) -> Result<T>) -> Option<Vec<(T, usize)>> {
        let Some(&(key, _)) = self.values.get(&setting) else { return Some(Vec::new()) };
        let items = self.items(setting);

        let mut parsed = Vec::new();
        for item in items {
            let outcome = string(self.notation, key, item).and_then(&parse);
            parsed.extend(self.keep(item.line, outcome).map(|value| (value, item.line)));
        }
        (parsed.len() == items.len()).then_some(parsed)
    }

    fn get<T>(&mut self, setting: Setting, read: impl Fn(Notation, &str, &Node) -> Result<T>) -> Option<T> {
        let &(key, node) = self.values.get(&setting)?;
        self.keep(node.line, read(self.notation, key, node))
    }

    /// Notes that `field` stands on the line of the first of these settings that the file has.
    fn place(&mut self, field: Field, settings: &[Setting]) -> Option<usize> {
        let line = settings.iter().find_map(|setting| self.values.get(setting)).map(|(_, node)| node.line)?;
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

    fn pair(&self, key: &str, value: &str) -> String {
        (self.notation.pair)(key, value)
    }
}

fn unknown_key(key: &str) -> Error {
    let lower = key.to_lowercase();
    let is_of_a_parent =
        ["secret", "accesskey", "access_key", "token"].iter().any(|word| lower.contains(word));
    let help = match text::nearest(key, SPELLINGS.map(|(spelling, _)| spelling)) {
        _ if is_of_a_parent => {
            "remove it: a policy holds no key and no secret, which come from the parent".into()
        }
        _ if lower.contains("account") => "did you mean account?".into(),
        Some(name) => format!("did you mean {name}?"),
        None => {
            "the keys are description, account, bucket, jurisdiction, scope, actions, prefixes, objects, \
                 overwrite, ttl and accept"
                .to_owned()
        }
    };
    Error::new(format!("unknown key {}", quoted(key)), help)
}

fn string<'a>(notation: Notation, key: &str, node: &'a Node) -> Result<&'a str> {
    match &node.value {
        Value::Text(text) => Ok(text),
        other => Err(Error::new(
            format!("{key} expects a string here, but found a {} {}", notation.name, other.type_name()),
            "write the value in quotes",
        )),
    }
}

fn boolean(Notation { pair, .. }: Notation, key: &str, node: &Node) -> Result<bool> {
    match node.value {
        Value::Boolean(value) => Ok(value),
        _ => Err(Error::new(
            format!("{key} expects true or false, with no quotes"),
            format!("write {}", pair(key, "false")),
        )),
    }
}

fn parsed<T: FromStr<Err = Error>>(notation: Notation, key: &str, node: &Node) -> Result<T> {
    string(notation, key, node)?.parse()
}

fn ttl(Notation { pair, .. }: Notation, key: &str, node: &Node) -> Result<Ttl> {
    match (node.value.as_integer(), node.value.as_text()) {
        (Some(seconds @ 0..), _) => Ttl::from_seconds(seconds.unsigned_abs()),
        (_, Some(duration)) => duration.parse(),
        _ => Err(Error::new(
            format!("{key} expects 1 to 604800 whole seconds, or a duration in quotes"),
            format!("write {} or {}", pair(key, "900"), pair(key, "\"15m\"")),
        )),
    }
}
