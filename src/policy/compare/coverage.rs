//! Whether a set of paths covers another path for every value of their variables, by binary search.

use crate::policy::path::{Form, Piece, as_written, nfc};
use crate::policy::{PathKind, Paths, Template};
use std::borrow::Cow;

/// These bytes occur in no UTF-8 text, so no literal can be taken for a variable.
const VARIABLE_START: u8 = 0xFF;
const VARIABLE_END: u8 = 0xFE;

/// Whether R2 normalises paths is unknown, so a path is covered only if it is in both spellings.
pub(super) struct Coverage<'a>([Index<'a>; 2]);

impl<'a> Coverage<'a> {
    pub fn of(paths: &'a Paths) -> Self {
        Self([Index::of(paths, as_written), Index::of(paths, nfc)])
    }

    pub fn covers(&self, kind: PathKind, path: &Template) -> bool {
        self.0.iter().all(|index| {
            let path = symbols(path, index.form);
            index.prefix_of(&path).is_some()
                || (kind == PathKind::Object && index.objects.binary_search(&path).is_ok())
        })
    }

    /// Whether a path other than this very one covers it, so that it adds nothing.
    pub fn has_wider(&self, kind: PathKind, path: &Template) -> bool {
        self.0.iter().all(|index| {
            let path = symbols(path, index.form);
            index.prefix_of(&path).is_some_and(|prefix| kind == PathKind::Object || *prefix != *path)
        })
    }
}

struct Index<'a> {
    form: Form,
    /// Sorted, and none starts with another.
    prefixes: Vec<Cow<'a, [u8]>>,
    /// Sorted.
    objects: Vec<Cow<'a, [u8]>>,
}

impl<'a> Index<'a> {
    fn of(paths: &'a Paths, form: Form) -> Self {
        let sorted = |paths: &'a [Template]| {
            let mut all: Vec<Cow<'a, [u8]>> = paths.iter().map(|path| symbols(path, form)).collect();
            all.sort_unstable();
            all
        };

        let mut prefixes = sorted(&paths.prefixes);
        prefixes.dedup_by(|later, kept| later.starts_with(kept));
        Self { form, prefixes, objects: sorted(&paths.objects) }
    }

    /// Only the last prefix that sorts up to the path can be a start of it.
    fn prefix_of(&self, path: &[u8]) -> Option<&[u8]> {
        let up_to_path = self.prefixes.partition_point(|prefix| **prefix <= *path);
        let candidate = self.prefixes[..up_to_path].last()?;
        path.starts_with(candidate).then_some(candidate)
    }
}

/// The path as bytes in which a variable matches only itself.
fn symbols(path: &Template, form: Form) -> Cow<'_, [u8]> {
    if let Some(Cow::Borrowed(text)) = path.as_literal().map(form) {
        return text.as_bytes().into();
    }

    let mut bytes = Vec::with_capacity(path.as_str().len());
    for piece in path.pieces() {
        match piece {
            Piece::Text(text) => bytes.extend(form(text).bytes()),
            Piece::Variable(name) => {
                bytes.push(VARIABLE_START);
                bytes.extend(name.bytes());
                bytes.push(VARIABLE_END);
            }
        }
    }
    bytes.into()
}
