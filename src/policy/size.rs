//! How large a policy's paths and its session token come to, known before either is built.

use super::path::Piece;
use super::{Bucket, Jurisdiction, Operations, Policy, Template};
use crate::{Error, Result};

/// The longest session token that is minted or read.
pub(crate) const MAX_TOKEN_BYTES: usize = 64 * 1024;
pub(super) const FEWER_PATHS: &str = "cover the paths with fewer prefixes, or split the policy";
/// Far more than a token holds, since `can` and `presign` work on policies that cannot be minted whole.
const MAX_FILLED_BYTES: usize = 4 << 20;

pub(crate) fn token_too_large() -> Error {
    Error::new("the session token would be over the limit of 64 KiB", FEWER_PATHS)
}

impl Policy {
    /// The session token's length on R2's host, with one byte for each variable.
    pub(crate) fn least_token_bytes(&self) -> usize {
        let piece_bytes = |piece| if let Piece::Text(text) = piece { json_bytes(text) } else { 1 };
        let lists = [&self.paths.prefixes, &self.paths.objects]
            .map(|list| list_bytes(list.iter().map(|path| path.pieces().map(piece_bytes).sum())));
        token_bytes(&self.bucket, self.jurisdiction, self.operations, lists)
    }

    /// A short value in many places multiplies. A missing value is refused elsewhere.
    pub(super) fn refuse_oversize_filling<'a>(
        &self,
        value_of: impl Fn(&str) -> Option<&'a str>,
    ) -> Result<()> {
        let piece_bytes = |piece: Piece<&str>| match piece {
            Piece::Text(text) => text.len(),
            Piece::Variable(name) => value_of(name).map_or(0, str::len),
        };

        // One path that is too long has an error of its own, which says more.
        let path_bytes =
            |path: &Template| path.pieces().map(piece_bytes).sum::<usize>().min(super::MAX_PATH_BYTES);
        if self.paths.iter().map(|(_, path)| path_bytes(path)).sum::<usize>() > MAX_FILLED_BYTES {
            let message = "once filled, the paths come to over 4 MiB, and a session token's limit is 64 KiB";
            return Err(Error::new(message, FEWER_PATHS));
        }
        Ok(())
    }
}

impl super::Grant {
    /// The session token's length on R2's host.
    pub(crate) fn token_bytes(&self) -> usize {
        let lists =
            [&self.prefixes, &self.objects].map(|list| list_bytes(list.iter().map(|path| json_bytes(path))));
        token_bytes(&self.bucket, self.jurisdiction, self.operations, lists)
    }
}

fn token_bytes(
    bucket: &Bucket,
    jurisdiction: Option<Jurisdiction>,
    operations: Operations,
    lists: [usize; 2],
) -> usize {
    const FRAME: &str = r#"{"bucket":"","sub":"","iss":"","aud":".r2.cloudflarestorage.com","iat":,"exp":}"#;
    /// The account ID twice, the key ID, and two times.
    const IDS_AND_TIMES: usize = 3 * 32 + 2 * 10;
    /// `jwt/`, the header, two dots and the signature.
    const AROUND_CLAIMS: usize = 4 + 36 + 2 + 43;

    let named_place = jurisdiction.filter(|&place| place != Jurisdiction::Default);
    let place = named_place.map_or(0, |place| ".".len() + place.name().len());
    let operations = match operations.scope() {
        Some(scope) => r#","scope":"""#.len() + scope.name().len(),
        None => r#","actions":[]"#.len() + list_bytes(operations.actions().map(|action| action.name().len())),
    };
    let paths = match lists {
        [0, 0] => 0,
        [prefixes, objects] => r#","paths":{"prefixPaths":[],"objectPaths":[]}"#.len() + prefixes + objects,
    };

    let claims = FRAME.len() + IDS_AND_TIMES + bucket.as_str().len() + place + operations + paths;
    (AROUND_CLAIMS + (claims * 4).div_ceil(3)).div_ceil(3) * 4
}

/// Strings of these lengths, with their quotes and the commas between them.
fn list_bytes(lengths: impl Iterator<Item = usize>) -> usize {
    lengths.map(|length| length + 3).sum::<usize>().saturating_sub(1)
}

/// The length inside the quotes of a JSON string.
pub(crate) fn json_bytes(text: &str) -> usize {
    let escaped = |byte| match byte {
        b'"' | b'\\' | 0x08 | b'\t' | b'\n' | 0x0c | b'\r' => 2,
        ..0x20 => 6,
        _ => 1,
    };
    text.bytes().map(escaped).sum()
}

#[cfg(test)]
mod tests {
    use crate::credential::Parent;
    use crate::policy::{Jurisdiction, Policy, Vars, random};
    use proptest::prelude::*;
    use proptest::{option, sample};

    #[test]
    fn the_size_is_that_of_the_signed_token() {
        let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap();
        let policies = random::policies(&["a/", "\"", "\\", "é", "\n", "\u{1}", "😀", "${x}", "$${"]);
        let places = option::of(sample::select(&Jurisdiction::ALL[..]));

        let property = |(policy, jurisdiction)| {
            let policy = Policy { jurisdiction, ..policy };
            let vars = policy.variables().into_iter().fold(Vars::new(), |vars, name| vars.with(name, "x"));
            let grant = policy.fill_unchecked(&vars).unwrap();

            let length = parent.mint(&grant, std::time::SystemTime::now()).unwrap().session_token().len();
            prop_assert_eq!((policy.least_token_bytes(), grant.token_bytes()), (length, length));
            Ok(())
        };
        random::runner(300).run(&(policies, places), property).unwrap();
    }
}
