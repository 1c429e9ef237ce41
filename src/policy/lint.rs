//! Warnings: what is valid but probably not meant, each with its fix.

use super::{Action, ActionSet, Category, PathKind, Policy, Scope, Template, Ttl};
use crate::Finding;
use crate::secret::shape;
use crate::text::{self, printable, quoted};
use unicode_normalization::{UnicodeNormalization, is_nfc};

const LONG_TTL_SECONDS: u64 = 12 * 3_600;
/// Many proxies refuse a longer header.
pub(crate) const LARGE_TOKEN_BYTES: usize = 8 * 1024;

/// The part of a policy that a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Operations,
    /// The paths as a whole.
    Paths,
    /// One path, counted through the prefixes and then the objects.
    Path(usize),
    Ttl,
}

/// A change that the builder makes with one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fix {
    ReplacePath(PathKind, String),
    RemovePath,
    AddPrefix,
    SetScope(Scope),
    AddActions(ActionSet),
    SetTtl(Ttl),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Warning {
    pub field: Field,
    /// A few words that fit beside the field.
    pub brief: String,
    pub message: String,
    pub help: String,
    pub fix: Option<Fix>,
}

impl Warning {
    pub fn finding(&self) -> Finding {
        Finding::warning(&self.message).fix(&self.help)
    }
}

pub(crate) fn check(policy: &Policy) -> Vec<Warning> {
    let paths: Vec<_> = policy.paths.iter().map(|(kind, template)| (kind, template.as_str())).collect();
    let mut warnings =
        check_operations(policy.operations.scope(), policy.operations.action_set(), paths.is_empty());
    warnings.extend(check_paths(&paths, policy.bucket.as_str()));
    warnings.extend(check_token_size(policy));
    warnings.extend(check_ttl(policy.ttl));
    warnings
}

pub(crate) fn check_operations(scope: Option<Scope>, actions: ActionSet, whole_bucket: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Some(scope) = scope.filter(|scope| scope.is_admin()) {
        let narrower = if scope.writes() { Scope::ObjectReadWrite } else { Scope::ObjectReadOnly };
        warnings.push(Warning {
            field: Field::Operations,
            brief: "an admin scope reaches the bucket's settings".into(),
            message: format!(
                "the admin scope {scope} also reaches the bucket's configuration and data catalog"
            ),
            help: format!("use {narrower} if objects are all that the holder needs"),
            fix: Some(Fix::SetScope(narrower)),
        });
    }
    warnings.extend(check_multipart(actions));
    let writes = actions.without(Category::Read.actions()).without(ActionSet::of(&[Action::HeadBucket]));
    if whole_bucket && !writes.is_empty() {
        warnings.push(Warning {
            field: Field::Paths,
            brief: "can write anywhere".into(),
            message: "the holder can write to the whole bucket".into(),
            help: "add a prefix or an object".into(),
            fix: Some(Fix::AddPrefix),
        });
    }
    warnings
}

fn check_multipart(actions: ActionSet) -> Option<Warning> {
    use Action::{CompleteMultipartUpload, CreateMultipartUpload, UploadPart, UploadPartCopy};
    let part = if actions.contains(UploadPartCopy) { UploadPartCopy } else { UploadPart };
    let needed = ActionSet::of(&[CreateMultipartUpload, part, CompleteMultipartUpload]);
    let missing = needed.without(actions);
    if missing.is_empty() || missing == needed {
        return None;
    }
    let names = text::join(&missing.names(), "and");
    Some(Warning {
        field: Field::Operations,
        brief: "half of a multipart set".into(),
        message: format!("half of a multipart set: an upload in parts also needs {names}"),
        help: format!("add {names}"),
        fix: Some(Fix::AddActions(missing)),
    })
}

pub(crate) fn check_ttl(ttl: Ttl) -> Option<Warning> {
    (ttl.seconds() > LONG_TTL_SECONDS).then(|| Warning {
        field: Field::Ttl,
        brief: "over 12 hours".into(),
        message: format!("the TTL {ttl} is over 12 hours, and one credential cannot be revoked alone"),
        help: "use \"12h\" or less; r2mint exec --refresh keeps a long job going".into(),
        fix: Ttl::from_seconds(LONG_TTL_SECONDS).ok().map(Fix::SetTtl),
    })
}

/// Estimates from the policy alone, since `check` has no parent to sign with.
pub(crate) fn check_token_size(policy: &Policy) -> Option<Warning> {
    const OTHER_CLAIMS: usize = 250;
    const HEADER_AND_SIGNATURE: usize = 85;
    let paths: usize = policy.paths.iter().map(|(_, path)| path.shortest_length() + 3).sum();
    let operations = match policy.operations.scope() {
        Some(scope) => scope.name().len(),
        None => policy.operations.actions().map(|action| action.name().len() + 3).sum(),
    };
    let claims = OTHER_CLAIMS + policy.bucket.as_str().len() + operations + paths;
    check_token_length((claims * 4 / 3 + HEADER_AND_SIGNATURE) * 4 / 3)
}

fn check_token_length(bytes: usize) -> Option<Warning> {
    (bytes > LARGE_TOKEN_BYTES).then(|| Warning {
        field: Field::Paths,
        brief: "session token over 8 KB".into(),
        message: format!(
            "the session token is over 8 KB (about {} KB), which many proxies refuse",
            bytes / 1024
        ),
        help: "cover the paths with fewer prefixes, or split the policy".into(),
        fix: None,
    })
}

/// Warnings for paths as written, in their order. [`Field::Path`] indexes `paths`.
pub(crate) fn check_paths(paths: &[(PathKind, &str)], bucket: &str) -> Vec<Warning> {
    let covering = covering_paths(paths);
    let mut warnings = Vec::new();
    for (index, &(kind, path)) in paths.iter().enumerate() {
        let mut warn = |brief: String, problem: &str, help: String, fix| {
            let message = format!("the {} {} {problem}", kind.name(), quoted(path));
            warnings.push(Warning { field: Field::Path(index), brief, message, help, fix });
        };
        for slip in slips(kind, path, bucket) {
            let (kind_now, better) = slip.better;
            // An empty path is no fix: removing the last path would open the whole bucket.
            if Template::parse(&better).is_ok() {
                let which =
                    if kind_now == kind { String::new() } else { format!("the {} ", kind_now.name()) };
                let help = format!("write {which}{}", quoted(&better));
                warn(slip.brief, &slip.problem, help, Some(Fix::ReplacePath(kind_now, better)));
            } else {
                warn(
                    slip.brief,
                    &slip.problem,
                    "name a folder such as \"photos/\", or one exact key".into(),
                    None,
                );
            }
        }
        if let Some(other) = covering[index] {
            let brief = format!("already covered by {}", printable(other));
            warn(
                brief,
                &format!("is already covered by {}", quoted(other)),
                "remove it".into(),
                Some(Fix::RemovePath),
            );
        }
    }
    warnings
}

struct Slip {
    brief: String,
    problem: String,
    /// Empty where no rewrite is safe to offer.
    better: (PathKind, String),
}

fn slips(kind: PathKind, path: &str, bucket: &str) -> Vec<Slip> {
    let mut found = Vec::new();
    let mut slip = |brief: &str, problem: &str, kind, better: &str| {
        found.push(Slip { brief: brief.into(), problem: problem.into(), better: (kind, better.into()) });
    };
    let scheme =
        path.get(..5).filter(|start| ["s3://", "r2://"].iter().any(|s| start.eq_ignore_ascii_case(s)));
    if scheme.is_some() {
        let key = path[5..].split_once('/').filter(|(named, _)| *named == bucket).map_or("", |(_, key)| key);
        slip("an address, not a key", "is an address, but keys hold no scheme or bucket", kind, key);
    }
    if path.starts_with('/') {
        slip(
            "keys do not start with /",
            "has a leading /, which keys lack",
            kind,
            path.trim_start_matches('/'),
        );
    }
    if path.contains('*') {
        let folder =
            Some(path.trim_end_matches('*')).filter(|rest| rest.ends_with('/') && !rest.contains('*'));
        let problem = "holds a *, which matches only a literal *";
        slip("* is not a wildcard", problem, PathKind::Prefix, folder.unwrap_or(""));
    }
    if path.contains('\\') {
        slip(
            "\\ does not separate folders",
            "holds a backslash, but folders end in /",
            kind,
            &path.replace('\\', "/"),
        );
    }
    if path.trim_matches(' ') != path {
        slip("a space at one end", "has a space at one end", kind, path.trim_matches(' '));
    }
    if text::has_invisible(path) {
        let seen = text::visible_chars(path).filter_map(|(c, visible)| match c {
            _ if visible => Some(c),
            _ => (c.is_whitespace() && !c.is_control()).then_some(' '),
        });
        slip("an invisible character", "holds an invisible character", kind, &seen.collect::<String>());
    }
    if !is_nfc(path) {
        let problem = "is not in NFC, the Unicode form in which R2 stores keys";
        slip("not in Unicode NFC", problem, kind, &path.nfc().collect::<String>());
    }
    // Each of these endings has its own warning above, whose fix comes first.
    let ends_oddly = path.ends_with(['*', '\\', ' ']);
    if kind == PathKind::Prefix && !path.ends_with('/') && !ends_oddly {
        let neighbour = format!(
            "{}{}/",
            shape::hide(path),
            if path.ends_with(|c: char| c.is_ascii_digit()) { "0" } else { "-old" }
        );
        let problem = format!("has no closing /, so it also matches {}", quoted(&neighbour));
        slip(&format!("also matches {}", printable(&neighbour)), &problem, kind, &format!("{path}/"));
    }
    found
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
        check_paths(&[(kind, path)], "logs").remove(0).fix
    }

    #[test]
    fn each_slip_has_its_fix() {
        for (kind, path, better_kind, better) in [
            (Prefix, "users/42", Prefix, "users/42/"),
            (Object, "/a.txt", Object, "a.txt"),
            (Object, "img/*", Prefix, "img/"),
            (Prefix, "S3://logs/app/", Prefix, "app/"),
            (Prefix, "a\\b\\", Prefix, "a/b/"),
            (Object, " a ", Object, "a"),
            (Object, "a\u{200b}b\u{a0}c", Object, "ab c"),
            (Prefix, "cafe\u{301}/", Prefix, "caf\u{e9}/"),
        ] {
            assert_eq!(first_fix(kind, path), Some(Fix::ReplacePath(better_kind, better.into())), "{path}");
        }
    }

    #[test]
    fn no_fix_opens_the_bucket_or_guesses() {
        for path in ["/", "*", " ", "s3://logs/", "s3://other/app/", "img/*.png", "\u{200b}"] {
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
    fn plain_paths_get_no_warning() {
        let paths = [(Prefix, "users/${user}/"), (Object, "my report+1.pdf"), (Prefix, "写真/👩\u{200d}💻/")];
        assert_eq!(check_paths(&paths, "logs"), []);
    }
}
