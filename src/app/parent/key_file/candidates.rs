//! Which section of a key file holds the parent. Each is read alone, so no key is ever paired with another's host.

use super::foreign;
use super::table::Table;
use crate::app::formats::sections::{Assignment, Section, TOP};
use crate::credential::environment::KEY_PAIRS;
use crate::credential::parts::{Keys, Parts};
use crate::credential::setting::is_own_name;
use crate::error::Remedy;
use crate::text::words::join_some;
use crate::{Error, Finding, Result, text};

const MOST_SECTIONS_NAMED: usize = 6;
/// More sections with keys than this are taken to differ.
const MOST_COMPARED: usize = 32;

/// How clearly a section's keys are meant for R2, the clearest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    OwnNames,
    NamesCloudflare,
    ShapeOfKeys,
    None,
}

struct Candidate<'a> {
    table: Table<'a>,
    evidence: Evidence,
    /// A pair that is blank or cannot be read may well be the one that was meant.
    keys: Result<Keys>,
    remarks: Vec<Finding>,
}

/// The parent's section, and what it holds. If the file has no keys, that is the top.
pub(super) fn choose(sections: &[Section]) -> Result<(Table<'_>, Parts)> {
    let mut ignored = Vec::new();
    let mut candidates = all_in(sections, &mut ignored);
    let Some(clearest) = candidates.iter().map(|candidate| candidate.evidence).min() else {
        explain_lack_of_keys(sections)?;
        let top = Table { sections, index: TOP };
        let mut parts = parts_around(None, top)?;
        parts.remarks.append(&mut ignored);
        return Ok((top, parts));
    };

    let has_rivals = candidates.len() > 1;
    candidates.retain(|candidate| candidate.evidence == clearest);
    let tables: Vec<Table<'_>> = candidates.iter().map(|candidate| candidate.table).collect();
    let read = |candidate: Candidate<'_>| {
        let mut parts = parts_around(Some(candidate.keys?), candidate.table)?;
        parts.remarks.extend(candidate.remarks);
        Ok::<_, Error>(parts)
    };

    // The same parent may stand in several, such as one for each environment.
    let mut all = candidates.into_iter().map(read);
    let mut parts = all.next().expect("one has the clearest evidence")?;
    for (number, other) in all.enumerate() {
        if number >= MOST_COMPARED || !other?.are_same_as(&parts) {
            return Err(several(&tables));
        }
    }

    if !has_rivals && clearest == Evidence::OwnNames && !parts.has_account() {
        fill_from_captioned(&mut parts, sections)?;
    }
    parts.remarks.extend(source_note(&parts, tables[0].section().heading.as_deref(), has_rivals));
    Ok((tables[0], parts))
}

fn all_in<'a>(sections: &'a [Section], ignored: &mut Vec<Finding>) -> Vec<Candidate<'a>> {
    let mut names = sections.iter().flat_map(|section| section.assignments.keys());
    let names_an_account = names.any(|name| name.ends_with("ACCOUNT_ID"));

    let mut candidates = Vec::new();
    for table in Table::all(sections).filter(|table| !table.section().assignments.is_empty()) {
        let mut remarks = Vec::new();
        let Some((evidence, keys)) = keys_in(&table, &mut remarks) else {
            ignored.append(&mut remarks);
            continue;
        };
        let is_another_providers =
            evidence > Evidence::NamesCloudflare && is_remote(table.section()) && !names_an_account;
        if !is_another_providers {
            candidates.push(Candidate { table, evidence, keys, remarks });
        }
    }
    candidates
}

fn keys_in(table: &Table<'_>, remarks: &mut Vec<Finding>) -> Option<(Evidence, Result<Keys>)> {
    if let Some(keys) = Keys::own(table).transpose() {
        let other =
            keys.as_ref().ok().and_then(|keys| Some((&keys.id.name, foreign::unused_key_id(keys, table)?)));
        remarks
            .extend(other.map(|(used, other)| {
                Finding::note(format!("{used} and {other} differ, and {used} is used"))
            }));
        return Some((Evidence::OwnNames, keys));
    }

    let keys = foreign::only_pair(table, remarks).transpose()?;
    let evidence = match &keys {
        _ if names_cloudflare(table.section()) => Evidence::NamesCloudflare,
        Ok(keys) if !foreign::has_r2_shape(keys) => Evidence::None,
        _ => Evidence::ShapeOfKeys,
    };
    Some((evidence, keys))
}

/// The section's own settings, and then whatever the sections around it add.
fn parts_around(keys: Option<Keys>, own: Table<'_>) -> Result<Parts> {
    let mut parts = Parts::with_keys(keys.clone(), &own)?;
    for table in own.outwards() {
        let is_own = table.index == own.index;
        let prefix =
            keys.as_ref().and_then(|keys| if is_own { Some(&*keys.prefix) } else { keys.prefix_elsewhere() });
        let mut layer = Parts::without_keys(prefix, &table)?;
        if parts.endpoint.is_none() {
            foreign::fill_from_urls(&mut layer, &table)?;
        }
        parts.fill_from(layer);
    }
    Ok(parts)
}

/// In a `.env` with one parent, headings may be mere captions, with the account under another than the keys.
fn fill_from_captioned(parts: &mut Parts, sections: &[Section]) -> Result<()> {
    let has_own_setting = |section: &Section| section.assignments.keys().any(|name| is_own_name(name));
    let captioned = Table::all(sections)
        .filter(|table| has_own_setting(table.section()) && !has_a_secret(table.section()));
    let read = |table| Ok((Parts::without_keys(None, &table)?, table));
    let layers = captioned.take(MOST_COMPARED).map(read).collect::<Result<Vec<_>>>()?;

    let [(_, lender)] = layers.iter().filter(|(layer, _)| layer.has_account()).collect::<Vec<_>>()[..] else {
        return Ok(());
    };

    let note = format!("the keys' section names no account, so that of {} is used", label(lender.section()));
    parts.remarks.push(Finding::note(note));
    layers.into_iter().for_each(|(layer, _)| parts.fill_from(layer));
    Ok(())
}

/// Says where the parent was found, unless that is where r2mint's own names put it.
fn source_note(parts: &Parts, heading: Option<&str>, has_rivals: bool) -> Option<Finding> {
    let has_own_names = parts.keys.as_ref()?.have_own_names();
    if has_own_names && !has_rivals {
        return parts.note_of_other_names();
    }

    let names = text::join(&parts.names(), "and");
    Some(Finding::note(match heading {
        Some(heading) => format!("the parent comes from [{heading}]: {}", names.to_ascii_lowercase()),
        None => format!("the parent comes from {names}"),
    }))
}

fn names_cloudflare(section: &Section) -> bool {
    let is_provider =
        |set: &Assignment| set.name == "PROVIDER" && set.text().eq_ignore_ascii_case("cloudflare");
    section.assignments.values().any(|set| is_provider(set) || foreign::names_r2(set))
}

/// Whether its settings may be those of keys of its own.
pub(super) fn has_a_secret(section: &Section) -> bool {
    section.assignments.keys().any(|name| name.contains("SECRET"))
}

/// Whether it is one of rclone's.
fn is_remote(section: &Section) -> bool {
    section.heading.is_some() && section.text_of("TYPE").is_some_and(|kind| !kind.is_empty())
}

fn explain_lack_of_keys(sections: &[Section]) -> Result<()> {
    Table::all(sections).try_for_each(|table| foreign::refuse_sealed_secret(&table))?;

    let mut remotes = sections.iter().filter(|section| is_remote(section)).peekable();
    if remotes.peek().is_none() {
        return Ok(());
    }
    Err(match remotes.find(|remote| names_cloudflare(remote)) {
        Some(remote) => Error::new(
            format!("the remote {} holds no keys", label(remote)),
            "give the file that sets its keys",
        ),
        None => Error::new(
            "no remote in this file is Cloudflare's",
            "one needs provider = Cloudflare, or an endpoint of R2's",
        ),
    })
}

fn several(with_keys: &[Table<'_>]) -> Error {
    let labels: Vec<String> = with_keys.iter().map(|table| label(table.section())).collect();
    let labels = join_some(&labels, MOST_SECTIONS_NAMED, "and");

    if with_keys.iter().all(|table| is_remote(table.section())) {
        let message = format!("this file has several of Cloudflare's remotes: {labels}");
        return Error::with_remedy(
            message,
            "give one alone: ",
            Remedy::about(Remedy::GIVE_OUTPUT_OF, "rclone config show REMOTE"),
        );
    }
    Error::new(
        format!("this file has several parents: {labels}"),
        "copy the one that you mean to a file of its own",
    )
}

fn label(section: &Section) -> String {
    section.heading.as_ref().map_or_else(|| "its top".to_owned(), |heading| format!("[{heading}]"))
}

impl Parts {
    pub fn are_same_as(&self, other: &Self) -> bool {
        let settings = |parts: &Self| {
            let [account, endpoint] =
                [parts.named_account(), parts.endpoint.clone()].map(|set| set.map(|set| set.value));
            (account, endpoint, parts.jurisdiction.as_ref().map(|&(jurisdiction, _)| jurisdiction))
        };
        let keys = self.keys.as_ref().zip(other.keys.as_ref());
        keys.is_some_and(|(own, others)| own.are_same_as(others)) && settings(self) == settings(other)
    }

    /// The names of the variables in use.
    pub fn names(&self) -> Vec<&str> {
        let keys = self.keys.iter().flat_map(|keys| [&keys.id, &keys.secret]);
        keys.map(|key| key.name.as_str()).chain(self.settings().map(|(_, name)| name)).collect()
    }

    pub fn has_account(&self) -> bool {
        self.named_account().is_some()
    }
}

impl Keys {
    /// Away from keys that have no prefix, a bare `endpoint` is something else's.
    pub fn prefix_elsewhere(&self) -> Option<&str> {
        Some(self.prefix.as_str()).filter(|prefix| !prefix.is_empty())
    }

    pub fn have_own_names(&self) -> bool {
        KEY_PAIRS.contains(&[&self.id.name, &self.secret.name])
    }
}
