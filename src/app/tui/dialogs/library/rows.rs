//! Which policies the table shows, and in what order.

use crate::Result;
use crate::app::explain::possibility::Possibility;
use crate::app::tui::widgets::search::fuzzy_scorer;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::app::workflow::who_can::{Question, Verb};
use crate::policy::evaluate::Reasons;
use crate::policy::{PolicyList, Scope, Verdict};
use memchr::memmem::Finder;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Column {
    #[default]
    Name,
    Bucket,
    Rights,
    Paths,
    Lifetime,
    Used,
    Live,
}

pub(super) struct Row {
    /// Into the catalogue.
    pub index: usize,
    /// The answer, where a question was asked.
    pub verdict: Option<Verdict>,
    /// The lower, the better it fits the search.
    rank: u8,
}

#[derive(Default)]
pub(super) struct Found {
    pub rows: Vec<Row>,
    pub question: Option<Question>,
    /// How many policies the question was put to.
    pub asked: usize,
    /// What it means if the question has no rows.
    pub why_empty: String,
}

/// Every word must be in the name, the bucket, a path or the operations. Only if none has them all does it guess.
pub(super) fn search(catalogue: &Catalogue, query: &str) -> Found {
    let query = query.trim().to_lowercase();
    let terms: Vec<Finder<'_>> = query.split_whitespace().map(Finder::new).collect();
    let has_all = |text: &str| terms.iter().all(|term| term.find(text.as_bytes()).is_some());

    let by_facts = ranked(catalogue, |known| {
        let name = known.facts.split('\n').next().unwrap_or_default();
        has_all(&known.facts).then(|| [name == query, name.starts_with(&query), has_all(name), true])
    });
    if !by_facts.rows.is_empty() {
        return by_facts;
    }

    let mut score = fuzzy_scorer(&query);
    ranked(catalogue, |known| {
        let is_described =
            known.policies().is_some_and(|policies| has_all(&policies.description().to_lowercase()));
        let is_like_name = score(&known.listed.name).is_some();
        (is_like_name || is_described).then_some([is_like_name, true, true, true])
    })
}

/// `fits` says in which ways a policy fits, the best way first.
fn ranked(catalogue: &Catalogue, mut fits: impl FnMut(&Known) -> Option<[bool; 4]>) -> Found {
    let row = |(index, known)| {
        let rank = fits(known)?.iter().take_while(|&&fits| !fits).count() as u8;
        Some(Row { index, verdict: None, rank })
    };
    Found { rows: catalogue.policies.iter().enumerate().filter_map(row).collect(), ..Found::default() }
}

pub(super) fn who_can(catalogue: &Catalogue, verb: Verb, key: &str) -> Result<Found> {
    let question = Question::new(verb.actions(), key)?;
    let answers = question.ask(catalogue.policies.iter().map(|known| &known.listed), Reasons::LeftEmpty);

    let row = |(index, possibility): &(usize, Possibility)| Row {
        index: *index,
        verdict: Some(possibility.verdict),
        rank: (possibility.verdict == Verdict::Unknown).into(),
    };
    let rows = answers.found.iter().map(row).collect();
    Ok(Found { rows, question: Some(question), asked: answers.asked, why_empty: answers.why_empty() })
}

impl Column {
    pub const ALL: [Self; 7] =
        [Self::Name, Self::Bucket, Self::Rights, Self::Paths, Self::Lifetime, Self::Used, Self::Live];

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    /// By name, the best fit comes first, and the examples last. Ties keep that order in every other column.
    pub fn sort(self, rows: &mut [Row], catalogue: &Catalogue) {
        let order = |one: &Row, other: &Row| {
            self.compare(&catalogue.policies[one.index], &catalogue.policies[other.index])
        };
        rows.sort_by(|one, other| {
            order(one, other).then((one.rank, one.index).cmp(&(other.rank, other.index)))
        });
    }

    fn compare(self, one: &Known, other: &Known) -> Ordering {
        let (own, others) = (one.policies(), other.policies());
        match self {
            Self::Name => Ordering::Equal,
            Self::Bucket => own.map(PolicyList::buckets).cmp(&others.map(PolicyList::buckets)),
            Self::Rights => others.map(harm).cmp(&own.map(harm)),
            Self::Paths => own.map(first_path).cmp(&others.map(first_path)),
            Self::Lifetime => others.map(PolicyList::longest_ttl).cmp(&own.map(PolicyList::longest_ttl)),
            Self::Used => other.minted_at.cmp(&one.minted_at),
            Self::Live => other.live.cmp(&one.live),
        }
    }
}

fn harm(policies: &PolicyList) -> [bool; 4] {
    let can =
        |verb: Verb| policies.iter().any(|policy| policy.operations.action_set().has_any(verb.actions()));
    let is_admin = policies.iter().any(|policy| policy.operations.scope().is_some_and(Scope::is_admin));
    [is_admin, can(Verb::Delete), can(Verb::Write), can(Verb::Read)]
}

/// `None` if any has the whole bucket, so that those come first.
pub(super) fn first_path(policies: &PolicyList) -> Option<&str> {
    policies.written().next().filter(|_| policies.iter().all(|policy| !policy.paths.is_whole_bucket()))
}
