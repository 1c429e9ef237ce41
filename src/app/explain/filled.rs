//! The warnings that values add to those of the written paths, by the same checks.

use super::values;
use crate::policy::lint::paths::{capped, warning};
use crate::policy::lint::slips::{self, Slip};
use crate::policy::lint::{Fix, Kind, LARGE_TOKEN_BYTES, Warning, check_token_size};
use crate::policy::{Grant, PathKind, Policy, Template, check_value};
use crate::text::quoted;
use std::collections::HashSet;

/// What the values add to the warnings of the written paths. `grant` is the policy filled with them.
pub(crate) fn check_filled<'a>(
    policy: &Policy,
    grant: &Grant,
    value_of: impl Fn(&str) -> Option<&'a str>,
) -> Vec<Warning> {
    let bucket = policy.bucket.as_str();
    let odd_value = |name| value_of(name).filter(|value| !values::is_plain(value, bucket));

    let has_odd_value =
        policy.paths.iter().flat_map(|(_, path)| path.variables()).any(|name| odd_value(name).is_some());
    let mut warnings = if has_odd_value { check_odd_values(policy, grant, odd_value) } else { Vec::new() };

    let too_large = check_token_size(grant.token_bytes());
    warnings.extend(too_large.filter(|_| policy.least_token_bytes() <= LARGE_TOKEN_BYTES));
    warnings
}

fn check_odd_values<'a, 'p>(
    policy: &'p Policy,
    grant: &Grant,
    odd_value: impl Fn(&'p str) -> Option<&'a str>,
) -> Vec<Warning> {
    let bucket = policy.bucket.as_str();
    let mut names_seen = HashSet::new();

    let filled_paths = policy.paths.iter().zip(grant.prefixes().chain(grant.objects())).enumerate();
    capped(filled_paths.flat_map(|(index, ((kind, template), filled))| {
        let (mut warnings, mut said) = (Vec::new(), Vec::new());
        let mut has_odd_value = false;
        for (name, value) in template.variables().filter_map(|name| Some((name, odd_value(name)?))) {
            let found = values::find(value);
            said.extend(found.iter().map(|slip| slip.kind));
            if names_seen.insert(name) {
                warnings.extend(found.into_iter().map(|slip| about_value(index, name, value, slip)));
            }
            has_odd_value = true;
        }

        if has_odd_value {
            said.extend(slips::find(kind, template.as_str(), bucket).iter().map(|slip| slip.kind));
            let mut found = slips::find(kind, &Template::escape(filled), bucket);
            found.retain(|slip| !said.contains(&slip.kind));
            warnings.extend(found.into_iter().map(|slip| about_filled_path(index, kind, filled, slip)));
        }
        warnings
    }))
}

fn about_value(index: usize, name: &str, value: &str, slip: Slip) -> Warning {
    let plain = warning(index, &format!("the value {} of {name}", quoted(value)), &slip);
    let Some(better) = slip.better.filter(|better| check_value(name, Some(better)).is_ok()) else {
        return plain;
    };

    Warning {
        help: format!("give {}", quoted(&better)),
        fix: Some(Fix::SetValue(name.to_owned(), better)),
        ..plain
    }
}

fn about_filled_path(index: usize, kind: PathKind, filled: &str, slip: Slip) -> Warning {
    let plain = warning(index, &format!("once filled, the {} {}", kind.name(), quoted(filled)), &slip);
    let help = match slip.better.filter(|_| slip.kind == Kind::PercentEncoded) {
        Some(better) => format!("decode the value, to get {}", quoted(&better)),
        None => "check the values of its variables".into(),
    };
    Warning { help, ..plain }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::{Paths, Vars};

    fn kinds_for(value: &str) -> Vec<Kind> {
        let mut policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'").unwrap();
        policy.paths = Paths::only(&["${user}/a/"], &[]).unwrap();
        let grant = policy.fill(&Vars::new().with("user", value)).unwrap();
        check_filled(&policy, &grant, |_| Some(value)).iter().map(|warning| warning.kind).collect()
    }

    #[test]
    fn a_damaged_value_draws_one_warning_of_its_kind() {
        for (kind, values) in [
            (Kind::NotNfc, &["jose\u{301}"][..]),
            (Kind::OuterSpace, &[" 42", "42 "]),
            (Kind::Invisible, &["4\u{200b}2", "42\u{a0}"]),
            (Kind::Spreadsheet, &["1.23457E+17", "1,23457E+17", "1E+17", "1.2345e17", "#REF!", "=\"007\""]),
            (Kind::LostCharacters, &["??", "Jos?", "Jos\u{fffd}", "JosÃ©"]),
            (Kind::Blank, &["null", "NULL", "undefined", "None", "NaN", "[object Object]"]),
            (Kind::Placeholder, &["${user}", "$USER", "{user}"]),
            (Kind::Wildcard, &["*"]),
            (Kind::PercentEncoded, &["a%40b.example"]),
            (Kind::BucketName, &["logs"]),
        ] {
            values.iter().for_each(|value| assert_eq!(kinds_for(value), [kind], "{value}"));
        }
        for value in
            ["007", "a@b.example", "josé", "1e17", "12e45", "auth0|17", "Nan", "nullable", "Ann Lee", "1.2"]
        {
            assert_eq!(kinds_for(value), [], "{value}");
        }
    }
}
