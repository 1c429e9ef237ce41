//! The names of r2mint's tokens. They carry its mark and the holder, so Cloudflare's list is the team's record.

use crate::Result;
use crate::app::os;
use crate::app::store::history::holder_key;
use crate::credential::fingerprint;
use crate::policy::Bucket;
use crate::secret::shape::is_hex;

/// With the mark, a name stays within the 120 characters that Cloudflare takes, even if it counts bytes.
const LONGEST_LABEL_BYTES: usize = 98;
const LONGEST_HOLDER_BYTES: usize = 72;
const MARK_START: &str = " (r2mint ";
const HELD_BY: &str = "Held by ";
const WITHOUT_HOLDER: &str = "One credential for ";

/// What a token's name says of the one credential that it has signed.
pub(crate) struct Named<'a> {
    /// A long one is cut short, and ends in a hash.
    pub holder: Option<&'a str>,
}

pub(crate) fn for_credential(holder: Option<&str>, bucket: &Bucket) -> String {
    match holder {
        None => format!("{WITHOUT_HOLDER}{bucket}"),
        Some(holder) if holder.len() <= LONGEST_HOLDER_BYTES => format!("{HELD_BY}{holder}"),
        Some(holder) => {
            let start = &holder[..holder.floor_char_boundary(LONGEST_HOLDER_BYTES)];
            format!("{HELD_BY}{start}{}", ending_of(holder))
        }
    }
}

/// A profile's parent keeps its name through a rotation, but must not pass for a credential's.
pub(crate) fn for_successor(old_name: &str) -> String {
    let label = label_in(old_name).unwrap_or(old_name);
    let is_misleading = [HELD_BY, WITHOUT_HOLDER].iter().any(|start| label.trim().starts_with(start));
    if is_misleading { format!("Parent: {label}") } else { label.to_owned() }
}

pub(super) fn marked(label: &str) -> Result<String> {
    let label = &label[..label.floor_char_boundary(LONGEST_LABEL_BYTES)];
    Ok(format!("{}{MARK_START}{})", label.trim(), os::random_hex::<6>()?))
}

/// `None` unless r2mint has made this token for one credential.
pub(crate) fn read(name: &str) -> Option<Named<'_>> {
    let label = label_in(name)?;
    let holder = label.strip_prefix(HELD_BY);
    (holder.is_some() || label.starts_with(WITHOUT_HOLDER)).then_some(Named { holder })
}

/// `written` is a holder as a token's name has it.
pub(crate) fn is_same_holder(written: &str, holder: &str) -> bool {
    holder_key(written) == holder_key(holder) || written.ends_with(&ending_of(holder))
}

fn ending_of(holder: &str) -> String {
    format!("… {}", fingerprint(&holder_key(holder)))
}

/// `None` if it lacks the mark.
fn label_in(name: &str) -> Option<&str> {
    let (label, mark) = name.strip_suffix(')')?.rsplit_once(MARK_START)?;
    is_hex(mark, 12).then_some(label)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_holder_fits_in_a_name_and_is_found_there_by_itself_alone() {
        let long = "é".repeat(199);
        for holder in ["ana@example.com", "a (r2mint 000000000000)", &format!("{long}a")] {
            let name = marked(&for_credential(Some(holder), &"logs".parse().unwrap())).unwrap();
            let written = read(&name).unwrap().holder.unwrap();

            assert!(name.len() <= 120 && is_same_holder(written, &holder.to_uppercase()), "{name}");
            assert!(!is_same_holder(written, &format!("{long}b")));
            assert!(read(&marked(&for_successor(&name)).unwrap()).is_none());
        }
        assert!(read("Held by ana").is_none() && read("Held by ana (r2mint me)").is_none());
    }
}
