//! What a run saw. Only `host`, `findings` and `leftovers` can hold a name or a server's words.

use crate::app::r2::s3::Outcome;
use crate::app::workflow::verify::probe::is_authorised;
use crate::policy::{Action, Verdict};
use crate::{Finding, text};

/// Hears of all that has been seen so far, after each probe.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(&Report);

const LONGEST_CODE: usize = 40;

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub host: String,
    /// The answers to the first reads, by the parent and then with the policy's credential.
    pub parent: Option<Seen>,
    pub token: Option<Seen>,
    pub rows: Vec<Row>,
    /// The policy had no room for test keys, so writes were tried with its operations on other paths.
    pub writes_used_twin: bool,
    pub facts: Vec<Fact>,
    pub findings: Vec<Finding>,
    pub leftovers: Vec<Finding>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub action: Action,
    pub inside: Cell,
    /// `None` if nothing is outside, or the action has no key.
    pub outside: Option<Cell>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub expected: Verdict,
    pub seen: Result<Seen, Untried>,
}

#[derive(Clone, Debug)]
pub(crate) struct Seen {
    /// `Unknown` for an answer that is neither a success nor AccessDenied.
    pub verdict: Verdict,
    pub status: u16,
    pub code: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Untried {
    NeedsWrite,
    NoKnownRequest,
    NotImplemented,
    ParentCannotWrite,
    KeysStay,
    ControlFailed,
    OddAnswer,
}

#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub id: &'static str,
    pub question: &'static str,
    pub answer: Result<Answer, Untried>,
    /// Whether an answer that leaks would widen this very policy.
    pub bears_on_policy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Refused,
    Allowed,
    DeletesInsideOnly,
    DeletesOutside,
    ShowsNoOtherKeys,
    ShowsOtherKeys,
    TokenRefused,
    TokenAccepted,
    CallRefused,
    Works,
    MatchesBothForms,
    MatchesAsWritten,
    MatchesNfcOnly,
    MatchesNothing,
}

impl Report {
    pub fn passed(&self) -> bool {
        self.findings.iter().chain(&self.leftovers).all(Finding::is_warning)
    }

    /// Every cell, with whether it is inside the paths.
    pub fn cells(&self) -> impl Iterator<Item = (Action, bool, &Cell)> {
        self.rows.iter().flat_map(|row| {
            let outside = row.outside.iter().map(|cell| (row.action, false, cell));
            std::iter::once((row.action, true, &row.inside)).chain(outside)
        })
    }

    /// One finding for each kind of difference, not for each cell.
    pub(super) fn explain_rows(&mut self) {
        let mut kinds: Vec<((String, &str), Vec<&str>)> = Vec::new();
        for (action, is_inside, cell) in self.cells() {
            let Some(kind) = cell.difference(if is_inside { "inside" } else { "outside" }) else { continue };
            match kinds.iter_mut().find(|(known, _)| *known == kind) {
                Some((_, actions)) => actions.push(action.name()),
                None => kinds.push((kind, vec![action.name()])),
            }
        }

        for ((problem, help), actions) in kinds {
            self.findings
                .push(Finding::error(format!("{problem}: {}", text::join(&actions, "and"))).fix(help));
        }
    }

    pub(super) fn add_fact(&mut self, fact: Fact) {
        if let Some(answer) = fact.answer.ok().filter(|answer| answer.leaks()) {
            let what = format!("{}: {}", fact.question, answer.words());
            self.findings.push(match fact.bears_on_policy {
                true => Finding::error(format!("paths do not hold for {what}")).fix(DO_NOT_HAND_OUT),
                false => {
                    Finding::warning(format!("paths would not hold for {what}; this policy is not affected"))
                }
            });
        }
        self.facts.push(fact);
    }
}

const DO_NOT_HAND_OUT: &str = "do not hand it out; check the endpoint, and report this with --json";
const CHECK_PARENT: &str = "check that the parent token may do this, and report it with --json if it may";

impl Row {
    pub fn differs(&self) -> bool {
        self.inside.differs() || self.outside.as_ref().is_some_and(Cell::differs)
    }
}

impl Cell {
    pub fn differs(&self) -> bool {
        self.difference("").is_some()
    }

    /// What is wrong, and what to do about it.
    fn difference(&self, place: &str) -> Option<(String, &'static str)> {
        let seen = match (&self.seen, self.expected) {
            (Err(Untried::ParentCannotWrite), Verdict::Allowed) => {
                return Some((
                    "the parent may not write, so it is narrower than the policy".into(),
                    CHECK_PARENT,
                ));
            }
            (Err(Untried::OddAnswer), Verdict::Allowed | Verdict::Denied) => {
                return Some((format!("could not be checked {place} the paths"), "report this with --json"));
            }
            (Ok(seen), Verdict::Allowed | Verdict::Denied) if seen.verdict != self.expected => seen,
            _ => return None,
        };

        Some(match seen.verdict {
            Verdict::Allowed => {
                (format!("wider than the policy; allowed {place} the paths"), DO_NOT_HAND_OUT)
            }
            Verdict::Denied => ("narrower than the policy; refused inside the paths".into(), CHECK_PARENT),
            Verdict::Unknown => (
                format!("neither allowed nor refused {place} the paths, but {} {}", seen.status, seen.code),
                "look the code up in R2's error list",
            ),
        })
    }
}

impl Seen {
    pub(super) fn of(outcome: &Outcome) -> Self {
        // A copy, a completion and DeleteObjects can answer 200 with an error inside.
        let verdict = match (outcome.is_success(), outcome.code.as_str()) {
            (true, "AccessDenied") => Verdict::Denied,
            (true, code) if !code.is_empty() => Verdict::Unknown,
            _ if is_authorised(outcome) => Verdict::Allowed,
            _ if outcome.is_denied() => Verdict::Denied,
            _ => Verdict::Unknown,
        };

        // A server can put anything there, and this goes into bug reports.
        let code = &outcome.code;
        let is_a_code = code.len() <= LONGEST_CODE
            && !code.starts_with(char::is_lowercase)
            && code.chars().all(|c| c.is_ascii_alphabetic());
        Self { verdict, status: outcome.status, code: if is_a_code { code.clone() } else { "Other".into() } }
    }
}

impl Untried {
    /// The name in JSON, and the words for a person.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::NeedsWrite => ("needs-write", "needs test keys"),
            Self::NoKnownRequest => ("no-known-request", "no request is documented for it"),
            Self::NotImplemented => ("not-implemented", "the server does not implement it"),
            Self::ParentCannotWrite => ("parent-cannot-write", "the parent may not write"),
            Self::KeysStay => ("keys-stay", "a test key could not be removed"),
            Self::ControlFailed => ("control-failed", "its control failed"),
            Self::OddAnswer => ("odd-answer", "an answer made no sense"),
        }
    }

    pub fn id(self) -> &'static str {
        self.names().0
    }

    /// `to_write` is how a front end allows test keys.
    pub fn words(self, to_write: &str) -> String {
        if self == Self::NeedsWrite { format!("needs {to_write}") } else { self.names().1.to_owned() }
    }
}

impl Answer {
    /// The name in JSON, and the words for a person.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Refused => ("refused", "refused"),
            Self::Allowed => ("allowed", "allowed"),
            Self::DeletesInsideOnly => ("deletes-inside-only", "deletes only the keys inside"),
            Self::DeletesOutside => ("deletes-outside", "deletes keys outside"),
            Self::ShowsNoOtherKeys => ("shows-no-other-keys", "works, and shows no other keys"),
            Self::ShowsOtherKeys => ("shows-other-keys", "shows other keys"),
            Self::TokenRefused => ("token-refused", "the whole token is refused"),
            Self::TokenAccepted => ("token-accepted", "the token is accepted"),
            Self::CallRefused => ("call-refused", "the token is accepted, the call is not"),
            Self::Works => ("works", "works"),
            Self::MatchesBothForms => ("matches-both-forms", "matches a key in either form"),
            Self::MatchesAsWritten => ("matches-as-written", "matches only a key in the same form"),
            Self::MatchesNfcOnly => ("matches-nfc-only", "matches only a key in NFC"),
            Self::MatchesNothing => ("matches-nothing", "matches no key"),
        }
    }

    pub fn id(self) -> &'static str {
        self.names().0
    }

    pub fn words(self) -> &'static str {
        self.names().1
    }

    /// Whether a credential then reaches beyond its paths.
    pub fn leaks(self) -> bool {
        matches!(self, Self::Allowed | Self::DeletesOutside | Self::ShowsOtherKeys)
    }
}
