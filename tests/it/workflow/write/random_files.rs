//! Random files of each syntax, made of pieces so that a test knows which bytes a merge may change.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

pub const VARIABLES: [&str; 8] = [
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "AWS_CREDENTIAL_EXPIRATION",
    "AWS_ENDPOINT_URL_S3",
    "S3_ENDPOINT_URL",
    "AWS_REGION",
    "AWS_DEFAULT_REGION",
];
pub const AWS_SETTINGS: [&str; 5] =
    ["aws_access_key_id", "aws_secret_access_key", "aws_session_token", "endpoint_url", "region"];
pub const RCLONE_SETTINGS: [&str; 8] = [
    "type",
    "provider",
    "access_key_id",
    "secret_access_key",
    "session_token",
    "endpoint",
    "region",
    "no_check_bucket",
];

/// Short of anything that could be taken for a long-lived key.
const OLD_VALUE: &str = "[a-z0-9/+-]{0,12}";

#[derive(Clone, Debug)]
pub enum Piece {
    /// Whole lines, without the last line end.
    Other(String),
    Ours {
        name: &'static str,
        before: String,
        old: String,
        after: String,
    },
}

#[derive(Clone, Debug)]
pub struct RandomFile {
    pub pieces: Vec<Piece>,
    pub line_end: &'static str,
    pub ends_its_last_line: bool,
    /// Whether a shell can source it too.
    pub is_for_shell: bool,
}

impl RandomFile {
    /// With the old values where `value_of` gives none.
    pub fn text(&self, value_of: impl Fn(&str) -> Option<String>) -> String {
        let line = |piece: &Piece| match piece {
            Piece::Other(text) => text.clone(),
            Piece::Ours { name, before, old, after } => {
                format!("{before}{}{after}", value_of(name).unwrap_or(old.clone()))
            }
        };
        let lines: Vec<String> = self.pieces.iter().map(line).collect();
        (lines.join("\n") + if self.ends_its_last_line { "\n" } else { "" }).replace('\n', self.line_end)
    }

    pub fn sets(&self, wanted: &str) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Ours { name, .. } if *name == wanted))
    }
}

fn others(patterns: &[&'static str]) -> BoxedStrategy<Piece> {
    select(patterns.to_vec()).prop_flat_map(|pattern| pattern).prop_map(Piece::Other).boxed()
}

fn file(
    pieces: impl Strategy<Value = Vec<Piece>> + 'static,
    is_for_shell: bool,
) -> BoxedStrategy<RandomFile> {
    let line_ends = select(if is_for_shell { vec!["\n"] } else { vec!["\n", "\r\n"] });
    let build = move |(pieces, line_end, ends_its_last_line)| RandomFile {
        pieces,
        line_end,
        ends_its_last_line,
        is_for_shell,
    };
    (pieces, line_ends, any::<bool>()).prop_map(build).boxed()
}

pub fn dotenv() -> BoxedStrategy<RandomFile> {
    any::<bool>().prop_flat_map(|is_for_shell| {
        let mut patterns = vec![
            "[ \t]{0,2}",
            "[ \t]{0,2}#[ -~é写]{0,30}",
            "# AWS_REGION=commented",
            "(export )?X[A-Z_]{1,8}=[a-zA-Z0-9/:=@.,é-]{0,20}( +# it's [a-z\"]{0,5})?",
            "(export )?X[A-Z_]{1,8}='[a-z #\"$=]{0,12}(\nAWS_REGION=inside\n[a-z]{0,4})?'",
            "X[A-Z_]{1,8}=\"([a-z #'=]|\\\\\"|\\\\n){0,12}(\nAWS_SESSION_TOKEN=inside\n)?\"( # [a-z]{0,5})?",
            "(MY_AWS_REGION|AWS_REGION_2|aws_region)=[a-z]{0,5}",
        ];
        let mut signs = vec!["="];
        if !is_for_shell {
            patterns.extend(["X[A-Z_]{1,8} = [a-z]{1,5} [a-z]{1,5}", "x\\.[a-z-]{1,6}=[a-z]{0,5}", "X[A-Z]{1,5}"]);
            signs.push(" = ");
        }

        let shape = (select(vec!["", "export ", "  "]), select(signs), select(vec!["", "'", "\""]), select(vec!["", " ", " # mine"]));
        let ours = (select(VARIABLES.to_vec()), OLD_VALUE, shape).prop_map(|(name, old, (margin, sign, quote, comment))| {
            // Where there is no value, nothing tells which blanks come before it.
            let sign = if old.is_empty() && quote.is_empty() { sign.trim_end() } else { sign };
            Piece::Ours { name, before: format!("{margin}{name}{sign}{quote}"), old, after: format!("{quote}{comment}") }
        });

        let first = Just(vec![Piece::Other("XFIRST=1".into())]);
        let rest = vec(prop_oneof![2 => others(&patterns), 1 => ours], 0..14);
        file((first, rest).prop_map(|(first, rest)| [first, rest].concat()).prop_shuffle(), is_for_shell)
    }).boxed()
}

const COMMENTS: [&str; 3] = ["", "[#;][ -~é写]{0,30}", "# \\[r2\\]"];

/// `heading` is that of our section, which the file has half of the time.
pub fn sections(heading: &'static str, settings: &'static [&'static str]) -> BoxedStrategy<RandomFile> {
    let is_rclone = settings == RCLONE_SETTINGS;
    let prefix = heading.strip_suffix("r2").unwrap();

    let section = move |name: String, is_ours: bool| {
        (select(vec!["", "", "  "]), subsequence(settings.to_vec(), 0..=settings.len()), any::<bool>())
            .prop_flat_map(move |(indent, names, is_nested)| {
                let mut lines: Vec<_> =
                    names.into_iter().map(|name| setting(name, indent, is_ours)).collect();
                lines.extend([others(&COMMENTS), others(&COMMENTS)]);
                lines.push(
                    "[a-z0-9 #;:=/\\[\\]]{0,12}"
                        .prop_map(move |value| Piece::Other(format!("{indent}x_own = {value}")))
                        .boxed(),
                );
                if is_nested && !is_rclone {
                    lines.push(
                        Just(Piece::Other(format!(
                            "{indent}s3 =\n    region = nested\n    max_queue_size = 5"
                        )))
                        .boxed(),
                    );
                }

                let heading = Piece::Other(format!("[{prefix}{name}]"));
                lines.prop_shuffle().prop_map(move |lines| [vec![heading.clone()], lines].concat())
            })
    };

    let names = subsequence(vec!["r2", "r2", "r2x", "xr2", "work", "other"], 1..5).prop_map(|mut names| {
        names.dedup();
        names
    });
    let all = names.prop_shuffle().prop_flat_map(move |names| {
        names.into_iter().map(|name| section(name.into(), name == "r2")).collect::<Vec<_>>()
    });
    file(all.prop_map(|sections| sections.concat()), false)
}

fn setting(name: &'static str, indent: &'static str, is_ours: bool) -> BoxedStrategy<Piece> {
    let build = move |(sign, old): (&str, String)| {
        let (before, old) = (format!("{indent}{name}{sign}"), if name == "type" { "s3".into() } else { old });
        if is_ours {
            Piece::Ours { name, before, old, after: String::new() }
        } else {
            Piece::Other(before + &old)
        }
    };
    (select(vec![" = ", "=", "   =  ", ": "]), OLD_VALUE).prop_map(build).boxed()
}
