//! One source file that mints a policy: a header, and a template with the policy in it.

mod header;
mod language;
mod literal;
#[cfg(test)]
mod nfc_tables;
mod patterns;

pub(crate) use header::{Provenance, command_in};
pub(crate) use language::Language;

use crate::policy::Policy;

const BEGIN: &str = "BEGIN POLICY\n";
const END: &str = "END POLICY\n";

pub(crate) fn write(policy: &Policy, language: Language, provenance: &Provenance) -> String {
    let [before, _, after] = sections(language.template(), language).expect("each template marks its policy");
    let header = header::write(policy, language, provenance);
    format!("{header}\n{before}{}{after}", literal::of_policy(policy, language))
}

/// How a file differs from the one that would be written now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    Policy,
    Description,
    Code,
}

/// Where the policy was found, and so how the command is spelt, does not count. Nor does the file's last line end.
pub(crate) fn mismatch(found: &str, fresh: &str, language: Language) -> Option<Mismatch> {
    let [found, fresh] =
        [found, fresh].map(|text| header::without_provenance(text.trim_ascii_end(), language));
    if found == fresh {
        return None;
    }

    let ([found_top, found_policy, found_code], [fresh_top, fresh_policy, fresh_code]) =
        match (sections(&found, language), sections(&fresh, language)) {
            (Some(found), Some(fresh)) => (found, fresh),
            _ => return Some(Mismatch::Code),
        };
    let [found_imports, fresh_imports] = [found_top, fresh_top].map(|top| header::after(top, language));

    Some(if found_policy != fresh_policy {
        Mismatch::Policy
    } else if (found_imports, found_code) == (fresh_imports, fresh_code) {
        Mismatch::Description
    } else {
        Mismatch::Code
    })
}

/// Whether the text is a signer whose code is still this version's template.
pub(crate) fn is_unedited(found: &str) -> bool {
    let has_code_of = |language: Language| {
        let is_import = |line: &&str| !line.is_empty() && !line.starts_with(language.comment());
        let code = |text| {
            let [top, _, rest] = sections(text, language)?;
            Some(top.lines().filter(is_import).chain(rest.trim_end().lines()).collect::<Vec<_>>())
        };
        code(found).is_some_and(|found| Some(found) == code(language.template()))
    };
    command_in(found).is_some() && Language::ALL.into_iter().any(has_code_of)
}

/// The text up to the policy, the policy, and the rest. The marks stay with the outer two.
fn sections(text: &str, language: Language) -> Option<[&str; 3]> {
    let mark_at = |mark: &str| {
        let line = format!("{} {mark}", language.comment());
        let (start, _) = text.match_indices(&line).find(|&(at, _)| at == 0 || text[..at].ends_with('\n'))?;
        Some(start..start + line.len())
    };

    let (start, end) = (mark_at(BEGIN)?.end, mark_at(END)?.start);
    Some([&text[..start], text.get(start..end)?, &text[end..]])
}
