//! The comments in the gaps of a TOML document, for edits that must keep them.

use toml_edit::{Array, Decor, Item, RawString, TableLike, Value};

/// Removes a key, and returns the comments that stood on, above and among its lines.
pub(crate) fn remove(table: &mut dyn TableLike, key: &str) -> String {
    let found = of_entry(table, key);
    table.remove(key);
    found
}

fn of_entry(table: &dyn TableLike, key: &str) -> String {
    let Some((key, item)) = table.get_key_value(key) else { return String::new() };
    let of_members =
        |inner: &dyn TableLike| inner.iter().map(|(key, _)| of_entry(inner, key)).collect::<String>();

    let mut found = around(key.leaf_decor());
    match item {
        Item::Table(inner) => found.extend([around(inner.decor()), of_members(inner)]),
        Item::Value(Value::InlineTable(inner)) => {
            found.extend([of_members(inner), comments(raw(Some(inner.trailing())), "")]);
        }
        Item::Value(Value::Array(array)) => found += &among(array),
        _ => {}
    }
    found.extend(item.as_value().map(|value| around(value.decor())));
    found
}

/// The comments between a list's brackets.
pub(crate) fn among(array: &Array) -> String {
    let around_items: String = array.iter().map(|item| around(item.decor())).collect();
    around_items + &comments(raw(Some(array.trailing())), "")
}

pub(crate) fn raw(text: Option<&RawString>) -> &str {
    text.and_then(RawString::as_str).unwrap_or("")
}

fn around(decor: &Decor) -> String {
    comments(raw(decor.prefix()), "") + &comments(raw(decor.suffix()), "")
}

pub(crate) fn comments(gap: &str, indent: &str) -> String {
    gap.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(|line| format!("{indent}{line}\n"))
        .collect()
}

/// Those above and beside the lines of a TOML text, each on a line of its own.
pub(crate) fn in_text(text: &str) -> String {
    let tokens = toml_parser::Source::new(text).lex();
    let found = tokens.filter(|token| token.kind() == toml_parser::lexer::TokenKind::Comment);
    found.flat_map(|token| [text[token.span().start()..token.span().end()].trim_end(), "\n"]).collect()
}
