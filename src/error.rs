//! The one error type: what is wrong, where, and how to fix it.

use crate::text;
use std::fmt;

/// The result of anything in this crate that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    /// A choice that was made on the operator's behalf, and is probably right.
    Note,
}

/// A step that is a flag on the command line, a key in the builder, and a call in a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remedy {
    /// For a program, with `{}` for the subject. A front end knows the step by these, and has words of its own.
    pub words: &'static str,
    pub subject: String,
}

impl Remedy {
    pub const GIVE_VALUE: &str = "give it: Vars::new().with(\"{}\", value)";
    /// Its subject is the line that accepts the finding.
    pub const ACCEPT: &str = "put {} in the policy";
    pub const OUTLIVE_TTL: &str = "minting again keeps a long job going";
    pub const HASH_API_TOKEN: &str = "sha256sum gives it";
    /// In place of a key file.
    pub const GIVE_OUTPUT_OF: &str = "give what {} prints";

    pub fn new(words: &'static str) -> Self {
        Self::about(words, "")
    }

    pub fn about(words: &'static str, subject: impl Into<String>) -> Self {
        Self { words, subject: subject.into() }
    }
}

/// One error or warning. Its text holds no control character and nothing shaped like a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) severity: Severity,
    pub(crate) name: Option<&'static str>,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// The step that the help ends in, if each interface takes it in its own way, and the words before that.
    pub(crate) remedy: Option<Box<(String, Remedy)>>,
    pub(crate) file: Option<String>,
    pub(crate) line: Option<usize>,
}

impl Finding {
    pub(crate) fn error(message: impl AsRef<str>) -> Self {
        let message = text::safe(message.as_ref());
        Self {
            severity: Severity::Error,
            name: None,
            message,
            help: None,
            remedy: None,
            file: None,
            line: None,
        }
    }

    pub(crate) fn warning(message: impl AsRef<str>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub(crate) fn note(message: impl AsRef<str>) -> Self {
        Self { severity: Severity::Note, ..Self::error(message) }
    }

    pub(crate) fn named(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }

    pub(crate) fn fix(mut self, help: impl AsRef<str>) -> Self {
        (self.help, self.remedy) = (Some(text::safe(help.as_ref())), None);
        self
    }

    /// The help is `lead`, followed by the remedy in the words of whoever shows it.
    pub(crate) fn fix_by(self, lead: &str, remedy: Remedy) -> Self {
        let worded = self.fix(format!("{lead}{}", remedy.words.replace("{}", &remedy.subject)));
        Self { remedy: Some(Box::new((lead.to_owned(), remedy))), ..worded }
    }

    pub(crate) fn on_line(mut self, line: Option<usize>) -> Self {
        self.line = self.line.or(line);
        self
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| text::safe(file));
        self
    }

    /// Whether this is a warning, which does not stop a mint.
    pub fn is_warning(&self) -> bool {
        self.severity != Severity::Error
    }

    /// The name of a finding about a policy or a value, such as `open-prefix`. It is what `accept` takes.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// What is wrong. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How to fix it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The line of the input, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The place, the message and the name, as far as it has them.
    pub(crate) fn headline(&self) -> String {
        let message =
            self.name.map_or_else(|| self.message.clone(), |name| format!("{} [{name}]", self.message));
        match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{file}:{line}: {message}"),
            (Some(file), None) => format!("{file}: {message}"),
            (None, Some(line)) => format!("line {line}: {message}"),
            (None, None) => message,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// What an [`Error`] blames.
///
/// ```
/// use r2mint::ErrorKind;
/// use r2mint::policy::{Policy, Vars};
///
/// let policy = Policy::from_toml("bucket = 'logs'\nactions = ['GetObject']\nprefixes = ['${user}/']")?;
/// let error = policy.fill(&Vars::new().with("user", "..")).unwrap_err();
///
/// let status = if error.kind() == ErrorKind::Variable { 400 } else { 500 };
/// assert_eq!(status, 400);
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A policy, or a part of one, is not valid, or has an error that it does not accept.
    Policy,
    /// A variable's value is missing, is used by no path, is blank or damaged, or does not fit into its path.
    Variable,
    /// The grant cannot be signed: its token would be too large, or would hold the parent's secret.
    Grant,
    /// The parent's account, keys or endpoint are missing or malformed, or the policy is for another account.
    Parent,
    /// A session token cannot be decoded, or no policy stands for it.
    Token,
    /// Any other bad input, such as the name of a format.
    Input,
    /// The network, the keychain or the disk failed.
    Outside,
}

/// Why something was refused: one or more [`Finding`]s.
///
/// ```
/// let error = r2mint::policy::Policy::from_toml("bucket = 'logs'\nactions = ['GetObjet']").unwrap_err();
/// assert_eq!(error.findings()[0].line(), Some(2));
/// assert_eq!(error.findings()[0].help(), Some("did you mean GetObject?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// Never empty.
    pub(crate) findings: Vec<Finding>,
    pub(crate) kind: ErrorKind,
}

impl Error {
    /// Bad input: the operator can fix it.
    pub(crate) fn new(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Finding::error(message).fix(help).into()
    }

    /// Bad input, which each interface fixes in its own way.
    pub(crate) fn with_remedy(message: impl AsRef<str>, lead: &str, remedy: Remedy) -> Self {
        Finding::error(message).fix_by(lead, remedy).into()
    }

    /// Fails if anything was found.
    pub(crate) fn unless_empty(findings: Vec<Finding>) -> Result<()> {
        if findings.is_empty() { Ok(()) } else { Err(Self { findings, kind: ErrorKind::Input }) }
    }

    /// Says which input was at fault. A failure from outside stays one.
    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        if self.kind == ErrorKind::Outside { self } else { Self { kind, ..self } }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        self.map(|finding| finding.on_line(Some(line)))
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        self.map(|finding| finding.in_file(file))
    }

    pub(crate) fn map(self, change: impl Fn(Finding) -> Finding) -> Self {
        Self { findings: self.findings.into_iter().map(change).collect(), ..self }
    }

    /// Everything that was found, in the order of the input. There is at least one.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub(crate) fn first(&self) -> &Finding {
        &self.findings[0]
    }

    /// What was at fault. Match on this, and never on the wording.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Self { findings: vec![finding], kind: ErrorKind::Input }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first().fmt(f)?;
        self.findings[1..].iter().try_for_each(|finding| write!(f, "\n{finding}"))
    }
}

impl std::error::Error for Error {}
