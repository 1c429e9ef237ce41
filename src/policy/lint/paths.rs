//! The warnings about paths, as they are written and once they are filled.

use super::slips::{self, Slip};
use super::{Field, Fix, Kind, Warning};
use crate::policy::{PathKind, Template};
use crate::text::{printable, quoted};

/// Nobody reads more, and each costs more memory than its path.
const MAX_WARNINGS: usize = 200;

/// Warnings for paths as written, in their order. [`Field::Path`] indexes `paths`.
pub(crate) fn check_paths(paths: &[(PathKind, &str)], bucket: &str) -> Vec<Warning> {
    let covering = covering_paths(paths);

    capped(paths.iter().zip(covering).enumerate().flat_map(|(index, (&(kind, path), covered_by))| {
        let found =
            slips::find(kind, path, bucket).into_iter().map(move |slip| about_path(index, kind, path, slip));
        found.chain(covered_by.map(|other| covered(index, kind, path, other)))
    }))
}

pub(crate) fn capped(warnings: impl Iterator<Item = Warning>) -> Vec<Warning> {
    let mut kept: Vec<Warning> = warnings.take(MAX_WARNINGS + 1).collect();
    if let Some(one_too_many) = kept.get_mut(MAX_WARNINGS) {
        *one_too_many = Warning {
            field: Field::Paths,
            kind: Kind::TooMany,
            brief: "more warnings than are shown".into(),
            message: format!("the paths have more than {MAX_WARNINGS} warnings"),
            help: "mend those above, then check again".into(),
            fix: None,
        };
    }
    kept
}

/// With no fix, which the callers add.
pub(crate) fn warning(index: usize, subject: &str, slip: &Slip) -> Warning {
    Warning {
        field: Field::Path(index),
        kind: slip.kind,
        brief: slip.brief.clone(),
        message: format!("{subject} {}", slip.problem),
        help: slip.advice.into(),
        fix: None,
    }
}

fn about_path(index: usize, kind: PathKind, path: &str, slip: Slip) -> Warning {
    let plain = warning(index, &format!("the {} {}", kind.name(), quoted(path)), &slip);
    // An empty path is no fix: removing the last path would open the whole bucket.
    let Some(better) = slip.better.filter(|better| Template::parse(better).is_ok()) else { return plain };

    let better_kind = slip.better_as.unwrap_or(kind);
    let help = if better_kind == kind {
        format!("write {}", quoted(&better))
    } else {
        format!("write the {} {}", better_kind.name(), quoted(&better))
    };
    Warning { help, fix: Some(Fix::ReplacePath(better_kind, better)), ..plain }
}

fn covered(index: usize, kind: PathKind, path: &str, other: &str) -> Warning {
    Warning {
        field: Field::Path(index),
        kind: Kind::Covered,
        brief: format!("already covered by {}", printable(other)),
        message: format!("the {} {} is already covered by {}", kind.name(), quoted(path), quoted(other)),
        help: "remove it".into(),
        fix: Some(Fix::RemovePath),
    }
}

/// For each path, another that already grants all of it. Sorting puts a prefix just before what it covers.
fn covering_paths<'a>(paths: &[(PathKind, &'a str)]) -> Vec<Option<&'a str>> {
    let mut order: Vec<usize> = (0..paths.len()).collect();
    order.sort_by_key(|&index| (paths[index].1, paths[index].0));
    let mut covering = vec![None; paths.len()];
    let mut last_kept: Option<(PathKind, &str)> = None;
    for index in order {
        let path = paths[index].1;
        let covers = |&(kind, kept): &(PathKind, &str)| match kind {
            // A closing $ is text, but in the longer path it may open a variable.
            PathKind::Prefix => path.starts_with(kept) && (!kept.ends_with('$') || kept == path),
            PathKind::Object => path == kept,
        };
        match last_kept.filter(covers) {
            Some((_, kept)) => covering[index] = Some(kept),
            None => last_kept = Some(paths[index]),
        }
    }
    covering
}

#[cfg(test)]
mod tests {
    use super::*;
    use PathKind::{Object, Prefix};

    fn first_fix(kind: PathKind, path: &str) -> Option<Fix> {
        check_paths(&[(kind, path)], "logs").into_iter().next().unwrap_or_else(|| panic!("{path}")).fix
    }

    #[test]
    fn each_slip_has_its_fix() {
        let r2_url = format!("https://{}.r2.cloudflarestorage.com/logs/app/", "a".repeat(32));
        for (kind, path, better) in [
            (Prefix, "users/42", "users/42/"),
            (Object, "/a.txt", "a.txt"),
            (Prefix, "S3://logs/app/", "app/"),
            (Prefix, "r2:logs/app/", "app/"),
            (Prefix, "https://files.example.com/home/", "home/"),
            (Object, "pub-1.r2.dev/Q1%20report.pdf?download=1", "Q1 report.pdf"),
            (Prefix, &r2_url, "app/"),
            (Prefix, "arn:aws:s3:::logs/home/*", "home/"),
            (Prefix, "logs/home/", "home/"),
            (Prefix, "Q1%20reports/%C3%BCber%20uns/", "Q1 reports/über uns/"),
            (Prefix, "./dist/", "dist/"),
            (Prefix, "a/../b/", "b/"),
            (Object, "a//b", "a/b"),
            (Prefix, "'a/'", "a/"),
            (Prefix, "a\\b\\", "a/b/"),
            (Object, " a ", "a"),
            (Object, "a\u{200b}b\u{a0}c", "ab c"),
            (Prefix, "cafe\u{301}/", "caf\u{e9}/"),
            (Prefix, "t/${org}-${user}/", "t/${org}/${user}/"),
            (Object, "${a}${b}_v${c}.txt", "${a}/${b}/v${c}.txt"),
            (Prefix, "${org}/team_$team/{{ user.id }}/", "${org}/team_${team}/${user_id}/"),
            (Prefix, "u/%USER%/", "u/${USER}/"),
        ] {
            assert_eq!(first_fix(kind, path), Some(Fix::ReplacePath(kind, better.into())), "{path}");
        }

        for written in ["{user}", "$user", "<user>", "{{user}}", ":user", "#{user}", "$(user)", "%(user)s"] {
            let fix = first_fix(Prefix, &format!("u/{written}/"));
            assert_eq!(fix, Some(Fix::ReplacePath(Prefix, "u/${user}/".into())), "{written}");
        }
        for path in ["img/*", "img/"] {
            assert_eq!(first_fix(Object, path), Some(Fix::ReplacePath(Prefix, "img/".into())));
        }
    }

    #[test]
    fn no_fix_opens_the_bucket_or_guesses() {
        let key = format!("k/cfat_{}/", "x".repeat(48));
        let empty = [
            "/",
            "*",
            " ",
            "\u{200b}",
            "./",
            "a/../",
            "logs/",
            "s3://logs/",
            "https://example.com/",
            "arn:aws:s3:::logs",
        ];
        let unclear = [
            "s3://other/app/",
            "img/*.png",
            "../a/",
            "~/a/",
            "C:/a/",
            "a/,b/",
            "https://dash.cloudflare.com/1/r2/",
            &key,
        ];
        for path in empty.into_iter().chain(unclear) {
            assert_eq!(first_fix(Prefix, path), None, "{path:?}");
        }
    }

    #[test]
    fn covered_and_repeated_paths_are_found() {
        let paths =
            [(Prefix, "a/b/"), (Object, "a/"), (Prefix, "a/"), (Object, "b"), (Object, "b"), (Object, "bc")];
        assert_eq!(covering_paths(&paths), [Some("a/"), Some("a/"), None, None, Some("b"), None]);
    }

    #[test]
    fn keys_as_they_really_are_get_no_warning() {
        for path in [
            "users/${user}/",
            "${org}/${user}-${user}/",
            "写真/👩\u{200d}💻/",
            "dt=2026-01-01/ts=10%3A00/",
            "100% cotton/50%discount/",
            "auth0|17/",
            ".well-known/",
            "a..b/...more/",
            "logs-2026/logs/",
            "10:30/urn:uuid:1/",
            "{e3b0c442-98fc-1c14-9afb-f4c8996fb924}/",
            "Outer$Inner/data_$folder$/US$5/",
            "$${literal}/",
            "pages/[id]/",
            "www.example.com/",
            "Smith, John/a+b (1)/",
        ] {
            assert_eq!(check_paths(&[(Prefix, path)], "logs"), [], "{path}");
        }
    }

    #[test]
    fn warnings_are_capped_and_say_so() {
        let warnings = check_paths(&vec![(Prefix, "/a"); 1000], "logs");
        assert_eq!((warnings.len(), warnings[MAX_WARNINGS].kind), (MAX_WARNINGS + 1, Kind::TooMany));
    }
}
