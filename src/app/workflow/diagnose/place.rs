//! Finds the bucket and the key that an error is about: on its own line, or else on the nearest that names any.

use crate::app::explain::asking::has_foreign_scheme;
use crate::policy::Action::{self, *};
use crate::policy::address::Address;
use crate::policy::{Bucket, MAX_PATH_BYTES};

/// On each side of the error.
const MOST_LINES_SEARCHED: usize = 200;

/// A link's query is longer, and is not needed here.
const MOST_BYTES_OF_A_LINE: usize = 8 * MAX_PATH_BYTES;

const BUCKET_LEADS: [&str; 6] = ["Bucket:", "Bucket=", "Bucket\":", "Bucket':", "--bucket ", "<BucketName>"];
const KEY_LEADS: [&str; 9] =
    ["Key:", "Key=", "\"Key\":", "'Key':", "--key ", "<Key>", "Prefix:", "Prefix=", "--prefix "];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    /// Empty if it is not named.
    pub bucket: String,
    pub key: String,
    /// What a copy reads.
    pub source: String,
    /// It is the last argument of its command, so data goes to it.
    pub is_target: bool,
}

pub(super) fn find(text: &str, error_at: usize, action: Option<Action>) -> Option<Place> {
    let line_start = text[..error_at].rfind('\n').map_or(0, |at| at + 1);
    let mut before = text[..line_start].lines().rev().take(MOST_LINES_SEARCHED);
    let mut from_the_error = text[line_start..].lines().take(MOST_LINES_SEARCHED);
    let error_line = from_the_error.next()?;

    let has_note = text.contains("Any S3 client takes");
    let is_theirs = |line: &&str| !(has_note && is_from_our_note(line));
    let mentions = |word: &str| text.lines().filter(is_theirs).any(|line| line.contains(word));
    let in_line = |line: &str| {
        on_line(&line[..line.floor_char_boundary(MOST_BYTES_OF_A_LINE)], action).filter(|_| is_theirs(&line))
    };
    let mut place = in_line(error_line)
        .or_else(|| before.find_map(in_line))
        .or_else(|| from_the_error.find_map(in_line))
        .or_else(|| in_members(text))?;

    // rclone names a file from the folder on its command line, and lists that folder with its slash.
    if mentions("rclone") || mentions(" ERROR : ") {
        complete_for_rclone(&mut place, error_line, action, mentions("copyto"));
    }

    (place.key.len().max(place.source.len()).max(place.bucket.len()) <= MAX_PATH_BYTES).then_some(place)
}

/// r2mint's own note says where the credential works and what to try, which is not what failed.
fn is_from_our_note(line: &str) -> bool {
    let line = line.trim_start_matches('>').trim();
    let is_example = (line.contains(" --endpoint-url ") && line.ends_with(" --region auto"))
        || line.ends_with(" --s3-region auto");

    is_example || ["Under  ", "Object  ", "Or with rclone,"].iter().any(|start| line.starts_with(start))
}

fn on_line(line: &str, action: Option<Action>) -> Option<Place> {
    // boto3's transfers.
    if let Some((_, rest)) = line.split_once("Failed to upload ") {
        return place_of(Address::of_path(rest.split_once(": An error")?.0.rsplit_once(" to ")?.1));
    }

    let mut places = addresses_in(line);
    let reads = matches!(action, Some(HeadObject | GetObject));
    let mut place = if reads { places.drain(..).next()? } else { places.pop()? };

    if matches!(action, Some(CopyObject | UploadPartCopy)) {
        place.source = places
            .pop()
            .filter(|source| source.bucket == place.bucket)
            .map(|source| source.key)
            .unwrap_or_default();
    }
    Some(place)
}

fn addresses_in(line: &str) -> Vec<Place> {
    // aws prints a key with its spaces, and no quotes.
    let report = line.split_once(" failed: ").and_then(|(_, rest)| rest.split_once(" An error occurred"));
    let words: Vec<&str> = match report {
        Some((paths, _)) => paths.split(" to ").collect(),
        None => words_of(line),
    };

    let has_remotes = line.contains("rclone");
    let mut places = Vec::new();

    for (index, word) in words.iter().enumerate() {
        let is_other_site = word.starts_with("http")
            && !word.contains(".r2.cloudflarestorage.com/")
            && !word.contains("X-Amz-");
        let address =
            Address::find(word, |remote, bucket| (has_remotes || remote == "r2") && is_bucket(bucket));

        let place = address.filter(|_| !is_other_site && !has_foreign_scheme(word)).and_then(place_of);
        // A listing's address has its folder in the query.
        let prefix = word.split(['?', '&']).skip(1).find_map(|pair| pair.strip_prefix("prefix="));
        let prefix = prefix
            .map(|prefix| percent_encoding::percent_decode_str(prefix).decode_utf8_lossy().into_owned());
        let place = place.map(|place| Place { key: prefix.unwrap_or(place.key), ..place });
        let is_target = words.get(index + 1).is_none_or(|next| next.starts_with(['-', '"', ':', '2', '|']));
        places.extend(place.map(|place| Place { is_target, ..place }));
    }

    places
}

/// A quoted address is one word. Any other loses the punctuation of its sentence.
fn words_of(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();

    loop {
        line = line.trim_start_matches([' ', '\t', '(', '<']);
        let Some(first) = line.chars().next() else { return words };

        let is_quote = matches!(first, '"' | '\'' | '`');
        let quoted = is_quote.then(|| line[1..].split_once(first)).flatten();
        let (word, rest) = match quoted
            .filter(|(inside, _)| inside.split(' ').next().is_some_and(|start| start.contains(':')))
        {
            Some(found) => found,
            None => {
                let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
                (
                    word.trim_start_matches(['"', '\'', '`'])
                        .trim_end_matches(['.', ',', ';', ':', ')', '>', '"', '\'', '`', '?', '!']),
                    rest,
                )
            }
        };

        words.push(word);
        line = rest;
    }
}

/// A link on a test server names its bucket in its path.
pub(super) fn place_of(address: Address) -> Option<Place> {
    match address {
        Address::InBucket { bucket, key } => {
            is_bucket(&bucket).then(|| Place { bucket, key: key.unwrap_or_default(), ..Place::default() })
        }
        Address::OnOtherHost(path) => place_of(Address::of_path(&path)),
        Address::Unreadable => None,
    }
}

fn is_bucket(name: &str) -> bool {
    name.parse::<Bucket>().is_ok()
}

/// As code, `aws s3api` and an error's XML name them.
fn in_members(text: &str) -> Option<Place> {
    let bucket = value_after(text, &BUCKET_LEADS).filter(|bucket| is_bucket(bucket));

    Some(Place {
        bucket: bucket.unwrap_or_default().into(),
        key: value_after(text, &KEY_LEADS)?.into(),
        ..Place::default()
    })
}

fn value_after<'a>(text: &'a str, leads: &[&str]) -> Option<&'a str> {
    // Not the end of a longer name, such as SecretAccessKey.
    let starts_name =
        |&(at, _): &(usize, &str)| !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');

    leads.iter().find_map(|lead| {
        let (at, _) = text.match_indices(lead).find(starts_name)?;
        let rest = text[at + lead.len()..].trim_start_matches(' ');

        match rest.chars().next()? {
            quote @ ('"' | '\'' | '`') => rest[1..].split_once(quote).map(|(value, _)| value),
            _ if lead.starts_with('<') => rest.split_once('<').map(|(value, _)| value),
            _ if lead.starts_with("--") => rest.split_whitespace().next(),
            // A variable's name says nothing of its value.
            _ => None,
        }
    })
}

fn complete_for_rclone(place: &mut Place, error_line: &str, action: Option<Action>, names_the_file: bool) {
    let file = error_line
        .split_once("ERROR : ")
        .and_then(|(_, rest)| rest.split_once(": Failed to ").or(rest.split_once(": Couldn't ")));
    let file = file.map(|(file, _)| file).filter(|file| !names_the_file && !place.key.ends_with(file));
    let lists = matches!(action, Some(ListObjectsV1 | ListObjectsV2));

    if (lists || file.is_some()) && !place.key.is_empty() && !place.key.ends_with('/') {
        place.key.push('/');
    }
    place.key.extend(file.filter(|_| !lists));
}
