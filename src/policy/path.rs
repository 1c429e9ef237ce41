//! Prefixes and object paths, with their `${variables}`.

use super::bucket::MAX_PATH_BYTES;
use super::check_segment;
use crate::{Error, ErrorKind, Result, text};
use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PathKind {
    Prefix,
    Object,
}

impl PathKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Prefix => "prefix",
            Self::Object => "object",
        }
    }
}

/// A way to spell a key for matching.
pub(super) type Form = fn(&str) -> Cow<'_, str>;

pub(super) fn as_written(text: &str) -> Cow<'_, str> {
    Cow::Borrowed(text)
}

/// The Unicode form in which R2 stores keys.
pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// The keys that a policy reaches: the whole bucket, which must be asked for by name, or listed paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Paths {
    pub(crate) prefixes: Vec<Template>,
    pub(crate) objects: Vec<Template>,
}

impl Paths {
    /// Every key in the bucket.
    pub fn whole_bucket() -> Self {
        Self { prefixes: Vec::new(), objects: Vec::new() }
    }

    /// Keys that start with one of the prefixes or equal one of the objects.
    ///
    /// `${name}` in a path is a variable, so pass outside text through [`Vars`](super::Vars), which checks
    /// it, and do not format it into a path. No path at all, or an empty one, is an error.
    ///
    /// ```
    /// use r2mint::policy::Paths;
    ///
    /// assert!(Paths::only(&["users/${user}/"], &["shared/manifest.json"]).is_ok());
    /// assert!(Paths::only::<&str>(&[], &[]).is_err());
    /// ```
    pub fn only<S: AsRef<str>>(prefixes: &[S], objects: &[S]) -> Result<Self> {
        let parse =
            |paths: &[S]| paths.iter().map(|path| Template::parse(path.as_ref())).collect::<Result<_>>();
        let paths = parse(prefixes).and_then(|prefixes| Self::listed(prefixes, parse(objects)?));
        paths.map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    pub(crate) fn listed(prefixes: Vec<Template>, objects: Vec<Template>) -> Result<Self> {
        if prefixes.is_empty() && objects.is_empty() {
            return Err(Error::new(
                "the path lists hold no path, which R2 might read as the whole bucket",
                "add a path, or leave the lists out if you do mean the whole bucket",
            ));
        }
        Ok(Self { prefixes, objects })
    }

    /// Whether no path limits the policy.
    pub fn is_whole_bucket(&self) -> bool {
        self.prefixes.is_empty() && self.objects.is_empty()
    }

    /// The prefixes, as written.
    pub fn prefixes(&self) -> impl Iterator<Item = &str> {
        self.prefixes.iter().map(Template::as_str)
    }

    /// The object paths, as written.
    pub fn objects(&self) -> impl Iterator<Item = &str> {
        self.objects.iter().map(Template::as_str)
    }

    /// The prefixes, then the objects.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (PathKind, &Template)> + Clone {
        let prefixes = self.prefixes.iter().map(|path| (PathKind::Prefix, path));
        prefixes.chain(self.objects.iter().map(|path| (PathKind::Object, path)))
    }
}

/// One path that is not empty and whose variables are well formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Template {
    written: String,
    /// None if the path stands for itself, as most do.
    pieces: Vec<Piece<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<S> {
    Text(S),
    Variable(S),
}

impl Template {
    pub fn parse(written: &str) -> Result<Self> {
        if written.is_empty() {
            let help = "write a path, or leave out every path if you do mean the whole bucket";
            return Err(Error::new("a path is empty, which R2 might read as the whole bucket", help));
        }

        let pieces = if written.contains("${") { split(written)? } else { Vec::new() };
        let template = Self { written: written.to_owned(), pieces };
        refuse_too_long(written, template.shortest_length())?;
        Ok(template)
    }

    /// How to write a real key so that none of it is read as a variable.
    pub fn escape(key: &str) -> String {
        key.replace("${", "$${")
    }

    pub fn as_str(&self) -> &str {
        &self.written
    }

    /// The path, if it has neither a variable nor an escape.
    pub(super) fn as_literal(&self) -> Option<&str> {
        self.pieces.is_empty().then_some(&self.written)
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<&str>> {
        let pieces = self.pieces.iter().map(|piece| match piece {
            Piece::Text(text) => Piece::Text(text.as_str()),
            Piece::Variable(name) => Piece::Variable(name.as_str()),
        });
        self.as_literal().map(Piece::Text).into_iter().chain(pieces)
    }

    /// The length in bytes with one byte for each variable.
    pub fn shortest_length(&self) -> usize {
        self.pieces().map(|piece| if let Piece::Text(text) = piece { text.len() } else { 1 }).sum()
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Variable(name) => Some(name.as_str()),
            Piece::Text(_) => None,
        })
    }

    pub fn fill<'a>(&self, value_of: impl Fn(&str) -> Option<&'a str>) -> Result<String> {
        let mut path = String::with_capacity(2 * self.written.len());
        for piece in self.pieces() {
            let part = match piece {
                Piece::Text(text) => text,
                Piece::Variable(name) => check_segment(name, value_of(name))?,
            };
            refuse_too_long(&self.written, path.len() + part.len())?;
            path.push_str(part);
        }
        Ok(path)
    }
}

fn split(written: &str) -> Result<Vec<Piece<String>>> {
    let (mut pieces, mut literal, mut rest) = (Vec::new(), String::new(), written);
    while let Some((before, after)) = rest.split_once("${") {
        literal.push_str(before);
        rest = after;
        if before.ends_with('$') {
            literal.push('{');
            continue;
        }

        let Some((name, after)) = after.split_once('}').filter(|(name, _)| is_variable_name(name)) else {
            return Err(Error::new(
                format!("the path {} has a malformed variable", text::quoted(written)),
                "write ${name} with letters, digits, _ and -; a literal ${ is written $${",
            ));
        };
        pieces.extend([Piece::Text(std::mem::take(&mut literal)), Piece::Variable(name.to_owned())]);
        rest = after;
    }

    pieces.push(Piece::Text(literal + rest));
    Ok(pieces)
}

fn is_variable_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
}

fn refuse_too_long(written: &str, length: usize) -> Result<()> {
    if length > MAX_PATH_BYTES {
        let message =
            format!("the path {} comes to over 1,024 bytes, R2's limit on a key", text::quoted(written));
        return Err(Error::new(message, "shorten the path or the values of its variables"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(written: &str, value: &str) -> Result<String> {
        Template::parse(written)?.fill(|_| Some(value))
    }

    #[test]
    fn variables_are_filled_once_and_escapes_kept() {
        assert_eq!(filled("a/${x}/$${x}/$x", "${x}").unwrap(), "a/${x}/${x}/$x");
    }

    #[test]
    fn an_escaped_key_reads_back_as_itself() {
        for key in ["${a}", "$${a}", "$$${", "a$", "${${"] {
            assert_eq!(filled(&Template::escape(key), "unused").unwrap(), key);
        }
    }

    #[test]
    fn malformed_variables_are_refused() {
        for written in ["${", "${}", "${a", "${a b}", "${1}", "${a:-b}"] {
            assert!(Template::parse(written).is_err(), "{written}");
        }
    }

    #[test]
    fn the_limit_counts_bytes_after_filling() {
        assert_eq!(filled("${x}/a", &"é".repeat(511)).unwrap().len(), 1024);
        assert!(filled("${x}/a", &"é".repeat(512)).is_err());
    }
}
