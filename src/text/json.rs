//! What serde_json does not tell about JSON: how deep it is at each byte, and whether a member is repeated.

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::collections::HashSet;

/// serde_json refuses this depth.
const MAX_DEPTH: usize = 128;
pub(crate) const TOO_DEEP: &str = "is nested more than 128 levels deep";

/// Follows brackets and strings, a byte at a time.
#[derive(Debug, Default)]
pub(crate) struct Nesting {
    depth: usize,
    in_string: bool,
    after_backslash: bool,
}

impl Nesting {
    pub fn step(&mut self, byte: u8) {
        match byte {
            _ if self.after_backslash => self.after_backslash = false,
            b'\\' if self.in_string => self.after_backslash = true,
            b'"' => self.in_string = !self.in_string,
            _ if self.in_string => {}
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }

    /// Whether every bracket and string so far is closed.
    pub fn is_closed(&self) -> bool {
        self.depth == 0 && !self.in_string
    }
}

pub(crate) fn is_too_deep(json: &[u8]) -> bool {
    let mut nesting = Nesting::default();
    json.iter().any(|&byte| {
        nesting.step(byte);
        nesting.depth >= MAX_DEPTH
    })
}

/// Whether valid JSON gives a member twice in any of its objects. Parsers differ on which one counts.
pub(crate) fn repeats_a_member(json: &[u8]) -> bool {
    serde_json::from_slice::<NoRepeats>(json).is_err()
}

struct NoRepeats;

impl<'de> Deserialize<'de> for NoRepeats {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?))*) => {
        $(fn $method<E>(self $(, _: $kind)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for NoRepeats {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("JSON")
    }

    accept! { visit_unit() visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str) }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self, A::Error> {
        let mut names = HashSet::new();
        while let Some((name, Self)) = members.next_entry::<String, Self>()? {
            if !names.insert(name) {
                return Err(de::Error::custom("a member is repeated"));
            }
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_found_at_any_depth_and_in_any_spelling() {
        assert!(!repeats_a_member(br#"{"a": [1, -1, 0.5, null, true, {"a": "a"}], "b": {}}"#));
        assert!(repeats_a_member(br#"{"a": [{"b": 1, "\u0062": 2}]}"#));
    }

    #[test]
    fn the_depth_is_the_parsers_and_ignores_strings() {
        for depth in [127, 128] {
            let json = "[".repeat(depth) + r#""\"[[[""# + &"]".repeat(depth);
            assert_eq!(
                is_too_deep(json.as_bytes()),
                serde_json::from_str::<serde_json::Value>(&json).is_err()
            );
        }
    }
}
