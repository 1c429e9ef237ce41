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
pub(crate) enum Remedy {
    /// To the variable of this name.
    GiveValue(String),
    /// The finding of this name, by this line in the policy.
    Accept {
        name: &'static str,
        line: String,
    },
    /// Writing a file that is otherwise refused.
    Force,
    OutliveTtl,
    MintLocally,
    MintByApi,
    VerifyForLonger,
    VerifyGrantedWrite,
    VerifyForbiddenWrite,
    SaveProfile,
    KeepSecretElsewhere,
    HashApiToken,
    /// In place of a key file.
    GiveOutputOf(&'static str),
    /// The one of this name.
    ChooseFormat(&'static str),
    /// For the profile or the remote.
    ChooseName,
    /// In a learnt policy.
    KeepVariables,
    /// It goes on from the paths that could be written.
    VaryDates,
    /// The profile of this name.
    Rotate(String),
}

impl Remedy {
    /// It names no flag and no key.
    fn for_a_program(&self) -> String {
        let words = match self {
            Self::GiveValue(name) => return format!("give it: Vars::new().with(\"{name}\", value)"),
            Self::ChooseFormat(name) => return format!("choose the format {name}"),
            Self::Rotate(name) => return format!("rotate the profile {name}"),
            Self::GiveOutputOf(command) => return format!("give what {command} prints"),
            Self::Accept { line, .. } => return format!("put {line} in the policy"),
            Self::Force => "insist on it",
            Self::ChooseName => "choose another name",
            Self::OutliveTtl => "minting again keeps a long job going",
            Self::MintLocally => "sign locally",
            Self::MintByApi => "mint through the API",
            Self::VerifyForLonger => "verify with a longer TTL",
            Self::VerifyGrantedWrite | Self::VerifyForbiddenWrite => "allow test keys to be written",
            Self::SaveProfile => "save the parent as a profile",
            Self::KeepSecretElsewhere => "keep the secret in a file or behind a command",
            Self::KeepVariables => "write the variable in place of its value",
            Self::VaryDates => "",
            Self::HashApiToken => "sha256sum gives it",
        };
        words.to_owned()
    }
}

/// One error or warning. Its text holds no control character and nothing shaped like a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    severity: Severity,
    name: Option<&'static str>,
    message: String,
    help: Option<String>,
    /// The step that the help ends in, if each interface takes it in its own way, and the words before that.
    remedy: Option<Box<(String, Remedy)>>,
    file: Option<String>,
    line: Option<usize>,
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

    pub(crate) fn severity(&self) -> Severity {
        self.severity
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
        let worded = self.fix(format!("{lead}{}", remedy.for_a_program()));
        Self { remedy: Some(Box::new((lead.to_owned(), remedy))), ..worded }
    }

    /// The help, with its remedy in a front end's own words.
    pub(crate) fn help_in(&self, words: fn(&Remedy) -> String) -> Option<String> {
        match self.remedy.as_deref() {
            Some((lead, remedy)) => Some(text::safe(&format!("{lead}{}", words(remedy)))),
            None => self.help.clone(),
        }
    }

    pub(crate) fn on_line(mut self, line: Option<usize>) -> Self {
        self.line = self.line.or(line);
        self
    }

    pub(crate) fn without_line(self) -> Self {
        Self { line: None, ..self }
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| text::safe(file));
        self
    }

    /// The message and that help, on one line.
    pub(crate) fn line_in(&self, separator: &str, words: fn(&Remedy) -> String) -> String {
        let help = self.help_in(words).map(|help| format!("{separator}{help}"));
        self.headline() + &help.unwrap_or_default()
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
    findings: Vec<Finding>,
    kind: ErrorKind,
}

impl Error {
    /// Bad input: the operator can fix it.
    pub(crate) fn new(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Finding::error(message).fix(help).into()
    }

    /// A failure of the network, the keychain or the disk.
    pub(crate) fn outside(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Self { kind: ErrorKind::Outside, ..Self::new(message, help) }
    }

    /// Bad input, which each interface mends in its own way.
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

    pub(crate) fn with_fix(self, help: &str) -> Self {
        self.map(|finding| finding.fix(help))
    }

    pub(crate) fn with_fix_by(self, lead: &str, remedy: Remedy) -> Self {
        self.map(|finding| finding.fix_by(lead, remedy.clone()))
    }

    pub(crate) fn and(mut self, more: impl IntoIterator<Item = Finding>) -> Self {
        self.findings.extend(more);
        self
    }

    fn map(self, change: impl Fn(Finding) -> Finding) -> Self {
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
