//! The findings about a policy's paths.

use super::finding::{Field, Fix, Lint, Slip};
use super::{Accepted, Kind, placeholders, slips};
use crate::policy::{PathKind, Template};
use crate::text::{printable, quoted};

/// Of each kind. Nobody reads more, and each costs more memory than its path.
const MOST_LISTED: usize = 200;

/// What is not accepted in the paths as written, in their order. [`Field::Path`] indexes `paths`.
///
/// Every kind that occurs is listed, so no flood of one can hide another.
pub(crate) fn check_paths(paths: &[(PathKind, &str)], bucket: &str, accepted: Accepted) -> Vec<Lint> {
    let (covering, starts) = (covering_paths(paths), placeholders::Starts::of(paths));
    let mut lints: Vec<Lint> = Vec::new();
    let mut counts = [0; Kind::TooMany as usize];
    let mut is_listed = |kind: Kind| {
        counts[kind as usize] += usize::from(!accepted.contains(kind));
        (1..=MOST_LISTED).contains(&counts[kind as usize])
    };

    for (index, (&(kind, path), covered_by)) in paths.iter().zip(covering).enumerate() {
        let found = slips::find(kind, path, bucket).into_iter().chain(starts.overlap(index, kind, path));
        let listed = found.filter(|slip| is_listed(slip.kind));
        lints.extend(listed.map(|slip| about_path(index, kind, path, slip)));

        let other = covered_by.filter(|_| is_listed(Kind::Covered));
        lints.extend(other.map(|other| covered(index, kind, path, other)));
    }

    if counts.iter().any(|&count| count > MOST_LISTED) && !accepted.contains(Kind::TooMany) {
        lints.push(Lint {
            field: Field::Paths,
            kind: Kind::TooMany,
            brief: "more findings than are shown".into(),
            message: format!("the paths have more than {MOST_LISTED} findings of one kind"),
            help: "fix those above, then check again".into(),
            fix: None,
        });
    }
    lints
}

fn about_path(index: usize, kind: PathKind, path: &str, slip: Slip) -> Lint {
    let better_kind = slip.better_as.unwrap_or(kind);
    let better = slip.better.filter(|better| is_sound_rewrite(slip.kind, path, better));
    let help = match &better {
        Some(better) if better_kind == kind => format!("write {}", quoted(better)),
        Some(better) if slip.kind == Kind::Wildcard => format!("write the prefix {}", quoted(better)),
        _ => slip.advice.to_owned(),
    };

    Lint {
        field: Field::Path(index),
        kind: slip.kind,
        brief: slip.brief,
        message: format!("the {} {} {}", kind.name(), quoted(path), slip.problem),
        help,
        fix: better.map(|better| Fix::ReplacePath(better_kind, better)),
    }
}

/// A segment that holds only a space is a name that went missing. Without it, the path opens all its siblings.
fn is_sound_rewrite(kind: Kind, path: &str, better: &str) -> bool {
    let segments = |path: &str| path.split('/').filter(|segment| !segment.is_empty()).count();
    let loses_a_name =
        matches!(kind, Kind::OuterSpace | Kind::Invisible) && segments(better) < segments(path);

    // An empty path is no fix either: removing the last path would open the whole bucket.
    Template::parse(better).is_ok() && !loses_a_name && !better.contains("//")
}

fn covered(index: usize, kind: PathKind, path: &str, other: &str) -> Lint {
    Lint {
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
        check_paths(&[(kind, path)], "logs", Accepted::default())
            .into_iter()
            .next()
            .unwrap_or_else(|| panic!("{path}"))
            .fix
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
            (Prefix, "users/${user}", "users/${user}/"),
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
            "users//",
            "users//docs/",
            "users/./",
            "users/../",
            "a/../b/",
            "users/ ",
            "users/\u{200b}",
            "users/\u{200b}/",
            "s3://logs/users//",
            "users/${user}-",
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
    fn keys_as_they_really_are_have_no_finding() {
        for path in [
            "users/${user}/",
            "${org}/${user}-${user}/",
            "写真/👩\u{200d}💻/",
            "dt=2026-01-01/ts=10%3A00/",
            "100% cotton/50%discount/",
            "auth0|17/",
            "app/2026-",
            "app/2026-01-0",
            "users/${user}/report_",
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
            assert_eq!(check_paths(&[(Prefix, path)], "logs", Accepted::default()), [], "{path}");
        }
    }

    fn kinds(paths: &[(PathKind, &str)], accepted: &[Kind]) -> Vec<Kind> {
        let lints = check_paths(paths, "logs", accepted.iter().copied().collect());
        lints.into_iter().map(|lint| lint.kind).collect()
    }

    #[test]
    fn a_flood_of_one_kind_is_capped_and_hides_no_other() {
        let paths = [vec![(Object, "a"); 1000], vec![(Prefix, "users/${user}")]].concat();
        assert_eq!(kinds(&paths, &[])[MOST_LISTED..], [Kind::OpenVariable, Kind::TooMany]);
    }

    #[test]
    fn accepting_one_finding_hides_no_other() {
        let key = format!("https://example.com/cfk_{}/", "x".repeat(48));
        for (path, accepted, left) in [
            ("users/${user}", Kind::OpenPrefix, Kind::OpenVariable),
            ("users/${user}*", Kind::Wildcard, Kind::OpenVariable),
            ("https://example.com/${user}", Kind::Address, Kind::OpenVariable),
            ("'${a}-${b}/'", Kind::Quoted, Kind::SharedSegment),
            (&key, Kind::Address, Kind::Secret),
        ] {
            assert_eq!(kinds(&[(Prefix, path)], &[accepted]), [left], "{path}");
        }
    }

    #[test]
    fn a_value_that_spells_the_start_of_another_path_is_found() {
        let with = |prefix, other| kinds(&[(Prefix, prefix), (Object, other)], &[]);

        assert_eq!(with("${user}/", "private/${user}.txt"), [Kind::OverlappingPaths]);
        assert_eq!(with("u/id-${user}/", "u/id-all/x/${user}"), [Kind::OverlappingPaths]);
        assert_eq!(with("u/id-${user}/", "u/all/${user}"), []);
        assert_eq!(with("u/${user}/", "u/${user}.json"), []);
        assert_eq!(with("u/${user}/", "avatars/${user}"), []);
        assert_eq!(with("u/${user}/", "u/shared/logo.svg"), []);
    }
}
