//! Which section of a key file holds the parent. Each is read alone, so no key is ever paired with another's host.

use super::foreign;
use super::section::{Assignment, Section, outwards};
use super::table::{Index, Table};
use crate::credential::parts::{Keys, Parts};
use crate::credential::setting::is_own_name;
use crate::error::Remedy;
use crate::{Error, Finding, Result, text};

const MOST_SECTIONS_NAMED: usize = 6;
/// More sections with keys than this are taken to differ.
const MOST_COMPARED: usize = 32;
pub(super) const ONE_REMOTE: Remedy = Remedy::GiveOutputOf("rclone config show REMOTE");

/// How clearly a section's keys are meant for R2, the clearest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    OwnNames,
    NamesCloudflare,
    ShapeOfKeys,
    None,
}

struct Candidate {
    section: usize,
    evidence: Evidence,
    /// A pair that is blank or cannot be read may well be the one that was meant.
    keys: Result<Keys>,
    remarks: Vec<Finding>,
}

/// The parent's section, and what it holds. If the file has no keys, that is the top.
pub(super) fn choose(index: &Index<'_>) -> Result<(usize, Parts)> {
    let mut passed_over = Vec::new();
    let mut candidates = all_in(index, &mut passed_over);
    let Some(clearest) = candidates.iter().map(|candidate| candidate.evidence).min() else {
        explain_lack_of_keys(index)?;
        let mut parts = parts_around(None, index, 0)?;
        parts.remarks.append(&mut passed_over);
        return Ok((0, parts));
    };

    let has_rivals = candidates.len() > 1;
    candidates.retain(|candidate| candidate.evidence == clearest);
    let sections: Vec<usize> = candidates.iter().map(|candidate| candidate.section).collect();
    let read = |candidate: Candidate| {
        let mut parts = parts_around(Some(candidate.keys?), index, candidate.section)?;
        parts.remarks.extend(candidate.remarks);
        Ok::<_, Error>(parts)
    };

    // The same parent may stand in several, such as one for each environment.
    let mut all = candidates.into_iter().map(read);
    let mut parts = all.next().expect("one has the clearest evidence")?;
    for (number, other) in all.enumerate() {
        if number >= MOST_COMPARED || !other?.are_same_as(&parts) {
            return Err(several(index.sections, &sections));
        }
    }

    if !has_rivals && clearest == Evidence::OwnNames && !parts.has_account() {
        fill_from_captioned(&mut parts, index)?;
    }

    let heading = index.sections[sections[0]].heading.as_deref();
    parts.remarks.extend(source_note(&parts, heading, has_rivals));
    Ok((sections[0], parts))
}

fn all_in(index: &Index<'_>, passed_over: &mut Vec<Finding>) -> Vec<Candidate> {
    let mut all_assignments = index.sections.iter().flat_map(|section| &section.assignments);
    let names_an_account = all_assignments.any(|set| set.name.ends_with("ACCOUNT_ID"));

    let mut candidates = Vec::new();
    for (number, section) in
        index.sections.iter().enumerate().filter(|(_, section)| !section.assignments.is_empty())
    {
        let (table, mut remarks) = (index.table(number), Vec::new());
        let Some((evidence, keys)) = keys_in(&table, section, &mut remarks) else {
            passed_over.append(&mut remarks);
            continue;
        };

        let is_another_providers =
            evidence > Evidence::NamesCloudflare && is_remote(section) && !names_an_account;
        if !is_another_providers {
            remarks.extend(keys.iter().flat_map(|keys| repeats_of(keys, index.table(number))));
            candidates.push(Candidate { section: number, evidence, keys, remarks });
        }
    }
    candidates
}

fn keys_in(
    table: &Table<'_>,
    section: &Section,
    remarks: &mut Vec<Finding>,
) -> Option<(Evidence, Result<Keys>)> {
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
        _ if names_cloudflare(section) => Evidence::NamesCloudflare,
        Ok(keys) if !foreign::has_r2_shape(keys) => Evidence::None,
        _ => Evidence::ShapeOfKeys,
    };
    Some((evidence, keys))
}

/// The search looks at other programs' variables too, whose repeats are not ours to report.
fn repeats_of(keys: &Keys, table: Table<'_>) -> Vec<Finding> {
    match Keys::named(&keys.id.name, &keys.secret.name, &keys.prefix, &table) {
        Ok(_) => table.take_repeats().collect(),
        Err(_) => Vec::new(),
    }
}

/// The section's own settings, and then whatever the sections around it add.
fn parts_around(keys: Option<Keys>, index: &Index<'_>, section: usize) -> Result<Parts> {
    let mut parts = Parts::with_keys(keys.clone(), &index.table(section))?;

    for around in outwards(index.sections, section) {
        let table = index.table(around);
        let prefix = keys
            .as_ref()
            .and_then(|keys| if around == section { Some(&*keys.prefix) } else { keys.prefix_elsewhere() });

        let mut layer = Parts::without_keys(prefix, &table)?;
        if parts.endpoint.is_none() {
            foreign::fill_from_urls(&mut layer, &table)?;
        }
        layer.remarks.extend(table.take_repeats());
        parts.fill_from(layer);
    }
    Ok(parts)
}

/// In a `.env` with one parent, headings may be mere captions, with the account under another than the keys.
fn fill_from_captioned(parts: &mut Parts, index: &Index<'_>) -> Result<()> {
    let has_own_setting = |section: &Section| section.assignments.iter().any(|set| is_own_name(&set.name));
    let captioned = (0..index.sections.len())
        .filter(|&number| has_own_setting(&index.sections[number]) && !index.sections[number].has_a_secret());

    let read = |number| Ok((Parts::without_keys(None, &index.table(number))?, number));
    let layers = captioned.take(MOST_COMPARED).map(read).collect::<Result<Vec<_>>>()?;
    let [(_, lender)] = layers.iter().filter(|(layer, _)| layer.has_account()).collect::<Vec<_>>()[..] else {
        return Ok(());
    };

    let note =
        format!("the keys' section names no account, so that of {} is used", label(&index.sections[*lender]));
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
    section.assignments.iter().any(|set| is_provider(set) || foreign::names_r2(set))
}

/// Whether it is one of rclone's.
fn is_remote(section: &Section) -> bool {
    section.heading.is_some() && section.last("TYPE").is_some_and(|kind| !kind.text().is_empty())
}

fn explain_lack_of_keys(index: &Index<'_>) -> Result<()> {
    (0..index.sections.len()).try_for_each(|section| foreign::refuse_sealed_secret(&index.table(section)))?;

    let mut remotes = index.sections.iter().filter(|section| is_remote(section)).peekable();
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

fn several(all: &[Section], with_keys: &[usize]) -> Error {
    let labels: Vec<String> = with_keys.iter().map(|&index| label(&all[index])).collect();
    let labels = text::join_some(&labels, MOST_SECTIONS_NAMED, "and");

    if with_keys.iter().all(|&index| is_remote(&all[index])) {
        let message = format!("this file has several of Cloudflare's remotes: {labels}");
        return Error::with_remedy(message, "give one alone: ", ONE_REMOTE);
    }
    Error::new(
        format!("this file has several parents: {labels}"),
        "copy the one that you mean to a file of its own",
    )
}

fn label(section: &Section) -> String {
    section.heading.as_ref().map_or_else(|| "its top".to_owned(), |heading| format!("[{heading}]"))
}
