//! The flags that several commands share: variables and overrides.

use super::console;
use super::context::Context;
use crate::app::store::history::Entry;
use crate::app::store::library::{Loaded, Place};
use crate::app::workflow::overrides::Overrides;
use crate::app::workflow::who_can::Verb;
use crate::policy::file::TOML;
use crate::policy::lint::{self, Kind};
use crate::policy::{Action, Grant, Jurisdiction, Policy, PolicyList, Scope, Vars};
use crate::text::quoted;
use crate::{Error, Finding, Result};
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(super) const POLICY_HELP: &str =
    "A TOML or JSON file, a name from `r2mint list`, or - for standard input";

/// Offers names to the shell's completion, and leaves refusing to our own errors, which name the nearest.
#[derive(Clone)]
pub(super) struct Suggest(pub fn() -> Vec<PossibleValue>);

impl TypedValueParser for Suggest {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0().into_iter()))
    }
}

pub(super) const ACTIONS: Suggest =
    Suggest(|| Action::ALL.iter().map(|action| action.name().into()).collect());
pub(super) const VERBS_AND_ACTIONS: Suggest =
    Suggest(|| Verb::ALL.iter().map(|verb| verb.word().into()).chain(ACTIONS.0()).collect());
const SCOPES: Suggest = Suggest(|| Scope::ALL.map(|scope| scope.name().into()).into());
const FINDINGS: Suggest = Suggest(|| Kind::acceptable().map(|kind| kind.name().into()).collect());
const JURISDICTIONS: Suggest = Suggest(|| Jurisdiction::ALL.map(|place| place.name().into()).into());

#[derive(Clone, Default, clap::Args)]
pub(super) struct Values {
    /// Fill ${NAME} in the policy's paths
    #[arg(long = "var", value_name = "NAME=VALUE")]
    vars: Vec<String>,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Policy")]
pub(super) struct PolicyOptions {
    #[command(flatten)]
    values: Values,
    /// Use this bucket instead
    #[arg(long, value_name = "NAME")]
    bucket: Option<String>,
    /// Use this lifetime instead: 900, 15m, 1h30m, up to 7d
    #[arg(long, value_name = "DURATION", allow_hyphen_values = true)]
    ttl: Option<String>,
    /// Use this jurisdiction instead, such as eu
    #[arg(long, value_name = "NAME", value_parser = JURISDICTIONS, hide_possible_values = true)]
    jurisdiction: Option<String>,
    /// Replace the operations with a scope: object-read-only, ...
    #[arg(long, value_parser = SCOPES, hide_possible_values = true)]
    scope: Option<String>,
    /// Replace the operations with actions; repeat, or use commas
    #[arg(long = "action", value_name = "ACTION", value_delimiter = ',', value_parser = ACTIONS, hide_possible_values = true)]
    actions: Vec<String>,
    /// Replace all the paths with prefixes; repeatable
    #[arg(long = "prefix", value_name = "PATH")]
    prefixes: Vec<String>,
    /// Replace all the paths with exact keys; repeatable
    #[arg(long = "object", value_name = "KEY")]
    objects: Vec<String>,
    /// Take a finding as meant, such as open-prefix; repeat, or use commas
    #[arg(long = "accept", value_name = "NAME", value_delimiter = ',', value_parser = FINDINGS, hide_possible_values = true)]
    accepted: Vec<String>,
}

/// One policy that a command works on, overrides applied.
pub(super) struct Chosen {
    pub policy: Policy,
    pub vars: Vars,
    pub loaded: Option<Rc<Loaded>>,
    /// Its place among the policies of its file.
    pub index: usize,
}

impl PolicyOptions {
    /// For what one plain credential must keep.
    pub fn choose(&self, context: &Context, argument: Option<&Path>) -> Result<Chosen> {
        let mut all = self.choose_all(context, argument, &[])?;
        let policies = PolicyList::new(all.iter().map(|chosen| chosen.policy.clone()))?;
        let is_plain = policies.into_one().and_then(|only| only.as_written().refuse_what_needs_a_gateway());
        is_plain.map_err(|error| error.in_file(&all[0].label()))?;
        Ok(all.remove(0))
    }

    pub fn choose_again(&self, earlier: &Entry) -> Result<Chosen> {
        let policy = self.overrides().apply(Some(&earlier.to_mint_again()?))?;
        Ok(Chosen { policy, vars: self.vars()?, loaded: None, index: 0 })
    }

    /// All the policies of these files. `--ttl` and `--accept` count for each, and a `--var` for each that uses it.
    pub fn choose_all(
        &self,
        context: &Context,
        first: Option<&Path>,
        more: &[PathBuf],
    ) -> Result<Vec<Chosen>> {
        let mut all = Vec::new();
        for argument in std::iter::once(first).chain(more.iter().map(|path| Some(path.as_path()))) {
            let loaded = argument
                .map(|argument| context.store.find_policy(argument)?.load())
                .transpose()?
                .map(Rc::new);
            for index in 0..loaded.as_ref().map_or(1, |loaded| loaded.file.policies.len()) {
                let policy =
                    self.overrides().apply(loaded.as_ref().map(|loaded| &loaded.file.policies[index]))?;
                all.push(Chosen { policy, vars: self.vars()?, loaded: loaded.clone(), index });
            }
        }
        if all.len() == 1 {
            return Ok(all);
        }

        if self.overrides().replaces_more_than_ttl() {
            let message =
                "with several policies, it is unclear whose bucket, operations or paths a flag replaces";
            return Err(Error::new(message, "put that in the policy files; --ttl and --var count for all"));
        }
        self.vars()?.check_against_any(all.iter().map(|chosen| &chosen.policy))?;
        all.iter_mut().for_each(|chosen| chosen.vars = chosen.policy.own_values(&chosen.vars));
        Ok(all)
    }

    /// For the builder, where a bucket alone is enough to start from.
    pub fn assume_read_only(&mut self) {
        if self.bucket.is_some() && self.actions.is_empty() {
            self.scope.get_or_insert(Scope::ObjectReadOnly.name().into());
        }
    }

    /// The flags that were given, to be given again.
    pub fn arguments(&self) -> Vec<String> {
        let flags = [
            ("var", self.values.vars.as_slice()),
            ("bucket", self.bucket.as_slice()),
            ("jurisdiction", self.jurisdiction.as_slice()),
            ("scope", self.scope.as_slice()),
            ("action", &self.actions),
            ("prefix", &self.prefixes),
            ("object", &self.objects),
            ("ttl", self.ttl.as_slice()),
            ("accept", &self.accepted),
        ];
        let pairs =
            flags.into_iter().flat_map(|(flag, values)| values.iter().map(move |value| (flag, value)));
        pairs.map(|(flag, value)| format!("--{flag}={value}")).collect()
    }

    pub fn has_overrides(&self) -> bool {
        self.ttl.is_some() || self.overrides().replaces_more_than_ttl()
    }

    pub fn overrides(&self) -> Overrides<'_> {
        Overrides {
            bucket: self.bucket.as_deref(),
            jurisdiction: self.jurisdiction.as_deref(),
            scope: self.scope.as_deref(),
            actions: &self.actions,
            prefixes: &self.prefixes,
            objects: &self.objects,
            ttl: self.ttl.as_deref(),
            accepted: &self.accepted,
        }
    }

    pub fn vars(&self) -> Result<Vars> {
        self.values.vars()
    }
}

impl Values {
    pub fn vars(&self) -> Result<Vars> {
        let mut vars = Vars::new();
        for given in &self.vars {
            let malformed =
                || Error::new(format!("--var {} has no =", quoted(given)), "write --var NAME=VALUE");
            let (name, value) = given.split_once('=').ok_or_else(malformed)?;
            if vars.get(name).is_some() {
                return Err(Error::new(
                    format!("the variable {} is given twice", quoted(name)),
                    "keep one --var",
                ));
            }
            vars.set(name, value);
        }
        Ok(vars)
    }
}

impl Chosen {
    pub fn label(&self) -> String {
        self.loaded.as_ref().map_or("command line".into(), |loaded| loaded.place.label())
    }

    fn saved(&self) -> Option<&Policy> {
        self.loaded.as_ref().map(|loaded| &loaded.file.policies[self.index])
    }

    /// Whether flags have changed the saved policy.
    pub fn is_modified(&self) -> bool {
        self.saved().is_some_and(|saved| *saved != self.policy)
    }

    pub fn file(&self) -> Option<&Path> {
        match &self.loaded.as_ref()?.place {
            Place::File(path) => Some(path),
            Place::Example { .. } | Place::StandardInput => None,
        }
    }

    /// Fails on an error that the policy does not accept.
    pub fn check(&self) -> Result<()> {
        Error::unless_empty(self.findings().into_iter().filter(|finding| !finding.is_warning()).collect())
    }

    pub fn grant(&self) -> Result<Grant> {
        // `check` repeats the errors of `fill`, but with their lines.
        self.policy.fill(&self.vars).or_else(|error| self.check().and(Err(error.in_file(&self.label()))))
    }

    /// The policy's findings, with their lines unless flags have replaced the paths.
    fn findings(&self) -> Vec<Finding> {
        let Some(loaded) = self
            .loaded
            .as_ref()
            .filter(|_| self.saved().is_some_and(|saved| saved.paths == self.policy.paths))
        else {
            return self.policy.findings();
        };

        let is_modified = self.is_modified();
        let place = |finding: Finding| match finding.is_warning() && is_modified {
            true => finding.without_line(),
            false => finding.in_file(&self.label()),
        };
        loaded.file.findings_of(self.index, &self.policy).into_iter().map(place).collect()
    }

    /// Says on standard error what is probably not meant. Only a command that mints nothing gets here with errors.
    pub fn report_findings(&self) {
        let findings = self.findings();
        findings.iter().for_each(console::report);

        // Values can make a token large where the paths alone do not.
        let is_said = findings.iter().any(|finding| finding.name() == Some(Kind::LargeToken.name()));
        if !is_said
            && !self.policy.accepted.contains(Kind::LargeToken)
            && let Ok(grant) = self.policy.fill_with(|name| self.vars.get(name))
            && let Some(lint) = lint::check_token_size(grant.token_bytes())
        {
            console::report(&lint.finding(self.policy.accepted, TOML));
        }

        let label = self.label();
        let same_operations = self
            .loaded
            .as_ref()
            .filter(|loaded| self.index == 0 && loaded.file.policies[0].operations == self.policy.operations);
        if let Some(note) = same_operations.and_then(|loaded| loaded.file.note.as_ref()) {
            console::say(&format!("note: {label}: {note}"));
        }
    }
}

/// No other name is looked up, since it could lead beyond loopback one day and not the next.
pub(super) fn address_in(text: &str) -> Result<std::net::SocketAddr> {
    let numeric = text.strip_prefix("localhost:").map_or(text.to_owned(), |port| format!("127.0.0.1:{port}"));
    numeric.parse().map_err(|_| {
        let help = "write it as 127.0.0.1:9020, 0.0.0.0:9020 or [::1]:9020";
        Error::new(format!("--listen {} is not an IP address and a port", crate::text::quoted(text)), help)
    })
}
