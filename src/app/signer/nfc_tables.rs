//! Go's standard library cannot tell whether a text is in NFC, so its template has tables. This test writes them.

use std::collections::{BTreeMap, BTreeSet};
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};
use unicode_normalization::{IsNormalized, is_nfc, is_nfc_quick};

/// Hexadecimal, with a hyphen for a run.
fn ranges(characters: impl IntoIterator<Item = char>) -> String {
    let mut runs: Vec<(u32, u32)> = Vec::new();
    for code in characters.into_iter().map(u32::from) {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == code => *last = code,
            _ => runs.push((code, code)),
        }
    }

    let spelt = |&(first, last): &(u32, u32)| match first == last {
        true => format!("{first:x}"),
        false => format!("{first:x}-{last:x}"),
    };
    runs.iter().map(spelt).collect::<Vec<_>>().join(" ")
}

fn constant(name: &str, rows: impl IntoIterator<Item = (String, String)>) -> String {
    let rows: Vec<String> = rows.into_iter().map(|(left, right)| format!("{left}: {right}")).collect();
    let options = textwrap::Options::new(116).word_splitter(textwrap::WordSplitter::NoHyphenation);
    format!("const {name} = `\n{}`\n", textwrap::fill(&rows.join("; "), options))
}

fn tables() -> String {
    let (mut classes, mut joining, mut bases) =
        (BTreeMap::<u8, Vec<char>>::new(), Vec::new(), BTreeSet::new());
    for character in '\0'..='\u{2ffff}' {
        match is_nfc_quick([character].into_iter()) {
            IsNormalized::No => classes.entry(u8::MAX).or_default().push(character),
            quick => {
                classes.entry(canonical_combining_class(character)).or_default().push(character);
                joining.extend((quick == IsNormalized::Maybe).then_some(character));
            }
        }
        decompose_canonical(character, |part| {
            bases.extend([part, character].into_iter().filter(|_| part != character))
        });
    }

    // A Hangul syllable that has its last letter takes no other.
    let is_closed = |base: char| ('가'..='힣').contains(&base) && (u32::from(base) - 0xac00) % 28 != 0;
    bases.retain(|&base| {
        canonical_combining_class(base) == 0 && !is_closed(base) && is_nfc(&base.to_string())
    });

    let mut by_bases = BTreeMap::<String, Vec<char>>::new();
    for mark in joining {
        let changed = bases.iter().copied().filter(|base| !is_nfc(&format!("{base}{mark}")));
        by_bases.entry(ranges(changed)).or_default().push(mark);
    }

    classes.remove(&0);
    let classes = classes.into_iter().map(|(class, members)| (format!("{class:x}"), ranges(members)));
    let joins: BTreeMap<_, _> = by_bases.into_iter().map(|(bases, marks)| (ranges(marks), bases)).collect();
    format!("{}\n{}", constant("classTable", classes), constant("joinTable", joins))
}

#[test]
fn the_go_template_has_the_tables_of_this_unicode_version() {
    let tables = tables();
    assert!(super::Language::Go.template().ends_with(&tables), "end signer.go with:\n{tables}");
}
