//! Writes a changed policy into the text that it came from, keeping comments, order and spellings.

use super::comments::{self, comments, raw};
use crate::policy::file::setting::Setting;
use crate::policy::file::write::{Content, TABLE_HEADER, lines_of, settings, string};
use crate::policy::file::{read, write};
use crate::policy::{Operations, Policy, Ttl};
use std::collections::HashMap;
use toml_edit::{Array, DocumentMut, Item, TableLike, Value};

/// A policy file's text, parsed once: the builder's preview rewrites it at every key.
#[derive(Debug)]
pub(crate) struct Original {
    text: String,
    /// What stands above the first `[[policy]]`. `None` if there is no such line.
    top: Option<String>,
    parts: Vec<Part>,
}

/// One policy, with the text of its own keys.
#[derive(Debug)]
struct Part {
    /// The comments above its `[[policy]]`, and that line.
    heading: String,
    policy: Policy,
    document: DocumentMut,
}

impl Original {
    pub fn new(text: &str) -> Self {
        let (top, bodies) = split(text);
        let part = |((heading, body), policy): ((String, String), &Policy)| {
            Some(Part { heading, policy: policy.clone(), document: body.parse().ok()? })
        };
        // Text that cannot be parsed is written afresh.
        let parts =
            read(text).ok().and_then(|policies| bodies.into_iter().zip(policies.iter()).map(part).collect());
        Self { text: text.to_owned(), top, parts: parts.unwrap_or_default() }
    }

    /// The edited text. It is read back first, so an edit can never change what the policies grant.
    ///
    /// Text that resists the edit is written afresh, and its comments go to the top.
    pub fn rewritten(&self, policies: &[Policy]) -> String {
        let reads_back = |text: &String| read(text).is_ok_and(|found| *found == *policies);
        if let Some(edited) = self.edited(policies).filter(reads_back) {
            return edited;
        }
        let with_comments = comments::in_text(&self.text) + &write(policies);
        if reads_back(&with_comments) { with_comments } else { write(policies) }
    }

    fn edited(&self, policies: &[Policy]) -> Option<String> {
        if let ([part], [policy], None) = (&self.parts[..], policies, &self.top) {
            return edit(part.document.clone(), &part.policy, policy);
        }

        // A policy keeps its own text if it is unchanged, or else takes that of the next one that is gone.
        let mut unused: Vec<&Part> = self.parts.iter().collect();
        let mut text = self.top.clone().unwrap_or_default();
        let shared: DocumentMut = text.parse().ok()?;

        for policy in policies {
            let same = unused.iter().position(|part| part.policy == *policy);
            let index = same.or(unused.iter().position(|part| !policies.contains(&part.policy)));
            text += &match index.map(|index| unused.remove(index)) {
                Some(part) => part.heading.clone() + &edit(part.document.clone(), &part.policy, policy)?,
                None => format!(
                    "\n{TABLE_HEADER}\n{}",
                    lines_of(own_settings(policy, &self.parts.first()?.policy, &shared))
                ),
            };
            text.extend((!text.ends_with('\n')).then_some('\n'));
        }
        text.extend(
            unused.iter().map(|gone| comments::in_text(&format!("{}{}", gone.heading, gone.document))),
        );
        Some(text)
    }
}

/// The policy's settings that the top of the file does not give already.
fn own_settings(policy: &Policy, sibling: &Policy, top: &DocumentMut) -> Vec<(Setting, Option<Content>)> {
    let is_given = |setting: &(Setting, Option<Content>)| {
        setting.0 == Setting::Version
            || (key_of(top.as_table(), setting.0).is_some() && settings(sibling).contains(setting))
    };
    settings(policy).into_iter().filter(|setting| !is_given(setting)).collect()
}

/// The top, and each policy's heading and body. A file of one policy gets the heading that it would need among others.
fn split(text: &str) -> (Option<String>, Vec<(String, String)>) {
    let mut pieces = vec![(String::new(), String::new())];
    for line in text.split_inclusive('\n') {
        let Some((_, body)) = pieces.last_mut() else { break };
        if !line.trim_start().starts_with(TABLE_HEADER) {
            body.push_str(line);
            continue;
        }
        let above = body
            .split_inclusive('\n')
            .rev()
            .take_while(|line| line.trim().is_empty() || line.starts_with('#'));
        let heading = body.split_off(body.len() - above.map(str::len).sum::<usize>());
        pieces.push((heading + line, String::new()));
    }

    let (_, top) = pieces.remove(0);
    if pieces.is_empty() { (None, vec![(format!("{TABLE_HEADER}\n"), top)]) } else { (Some(top), pieces) }
}

fn edit(mut document: DocumentMut, before: &Policy, policy: &Policy) -> Option<String> {
    let changed: Vec<_> =
        settings(policy).into_iter().zip(settings(before)).filter(|(new, old)| new != old).collect();
    // Comments of removed lines, waiting for a new home.
    let mut orphans = String::new();
    for ((setting, content), _) in changed {
        match (setting, content) {
            (Setting::Scope, Some(content)) => set(&mut document, setting, Setting::Actions, &content)?,
            (Setting::Actions, Some(content)) => set(&mut document, setting, Setting::Scope, &content)?,
            (Setting::Scope, None) => {}
            (_, Some(content)) => set(&mut document, setting, setting, &content)?,
            (_, None) => orphans += &remove(&mut document, setting),
        }
    }
    // A scope left beside actions is only right while it still covers them.
    let has_spare_scope =
        policy.operations.scope().is_none() && locate(&mut document, Setting::Scope).is_some();
    let scope = locate(&mut document, Setting::Scope)
        .and_then(|(table, key)| table.get(&key)?.as_str()?.parse().ok());
    if has_spare_scope && Operations::narrowed(scope, policy.operations).is_err() {
        orphans += &remove(&mut document, Setting::Scope);
    }
    if policy.paths.is_whole_bucket() {
        for setting in [Setting::Prefixes, Setting::Objects, Setting::PathsTable] {
            orphans += &remove(&mut document, setting);
        }
    }
    let trailing = format!("{orphans}{}", document.trailing().as_str().unwrap_or(""));
    document.set_trailing(trailing);
    Some(document.to_string())
}

fn key_of(table: &dyn TableLike, setting: Setting) -> Option<String> {
    table.iter().map(|(key, _)| key).find(|key| Setting::named(key) == Some(setting)).map(str::to_owned)
}

/// The table that holds the setting, and its key as the file spells it.
fn locate(document: &mut DocumentMut, setting: Setting) -> Option<(&mut dyn TableLike, String)> {
    if let Some(key) = key_of(document.as_table(), setting) {
        return Some((document.as_table_mut(), key));
    }
    let paths = key_of(document.as_table(), Setting::PathsTable)?;
    let table = document.get_mut(&paths)?.as_table_like_mut()?;
    let key = key_of(table, setting)?;
    Some((table, key))
}

/// Sets a value. If the file lacks the key, it takes over the line of `in_place_of`, or else goes last.
fn set(document: &mut DocumentMut, setting: Setting, in_place_of: Setting, content: &Content) -> Option<()> {
    if locate(document, setting).is_none() {
        rename(document, in_place_of, setting);
    }
    let Some((table, key)) = locate(document, setting) else {
        document.insert(setting.key(), Item::Value(content.to_toml().parse().ok()?));
        return Some(());
    };
    keep_comments_of_list(table, &key, content)?;

    let old = table.get_mut(&key)?.as_value_mut()?;
    let mut value: Value = match (content, &*old) {
        (Content::List(items), Value::Array(array)) if has_line_breaks(array) => relist(array, items)?,
        (Content::Text(ttl), Value::Integer(_)) => {
            i64::try_from(ttl.parse::<Ttl>().ok()?.seconds()).ok()?.into()
        }
        _ => content.to_toml().parse().ok()?,
    };
    *value.decor_mut() = old.decor().clone();
    *old = value;
    Some(())
}

fn has_line_breaks(list: &Array) -> bool {
    let around_items = list.iter().flat_map(|item| [item.decor().prefix(), item.decor().suffix()]);
    around_items.chain([Some(list.trailing())]).any(|gap| raw(gap).contains('\n'))
}

/// A single value has no place for the comments among a list's items, so they go above its key.
fn keep_comments_of_list(table: &mut dyn TableLike, key: &str, content: &Content) -> Option<()> {
    let (Some(list), Content::Text(_)) = (table.get(key)?.as_array(), content) else { return Some(()) };
    let among_items = comments::among(list);

    let mut key = table.key_mut(key)?;
    let above = format!("{}{among_items}", raw(key.leaf_decor().prefix()));
    key.leaf_decor_mut().set_prefix(above);
    Some(())
}

fn rename(document: &mut DocumentMut, from: Setting, to: Setting) {
    let Some(from) = key_of(document.as_table(), from) else { return };
    let keys: Vec<String> = document.iter().map(|(key, _)| key.to_owned()).collect();
    for name in keys {
        let Some((mut key, item)) = document.remove_entry(&name) else { continue };
        if name == from {
            key = toml_edit::Key::new(to.key()).with_leaf_decor(key.leaf_decor().clone());
        }
        document.insert_formatted(&key, item);
    }
}

/// Removes a setting and returns the comments that stood on and above its lines.
fn remove(document: &mut DocumentMut, setting: Setting) -> String {
    locate(document, setting).map_or_else(String::new, |(table, key)| comments::remove(table, &key))
}

/// A list with an item a line, in which each item that stays keeps the comments above and beside it.
fn relist(old: &Array, items: &[String]) -> Option<Value> {
    // TOML keeps a comment beside an item in the gap before the next one.
    let mut gaps = vec![String::new()];
    for item in old {
        gaps.last_mut()?.push_str(raw(item.decor().prefix()));
        gaps.push(raw(item.decor().suffix()).to_owned());
    }
    gaps.last_mut()?.push_str(raw(Some(old.trailing())));
    let gaps: Vec<_> = gaps.iter().map(|gap| gap.split_once('\n').unwrap_or((gap, ""))).collect();
    let mut unused: HashMap<&str, usize> =
        old.iter().enumerate().filter_map(|(index, item)| Some((item.as_str()?, index))).collect();
    let mut kept = vec![false; old.len()];
    let mut text = format!("[{}\n", gaps[0].0.trim_end());
    for item in items {
        let (above, beside) = unused.remove(item.as_str()).map_or(("", ""), |index| {
            kept[index] = true;
            (gaps[index].1, gaps[index + 1].0)
        });
        text.extend([&comments(above, "    "), "    ", &string(item), ",", beside.trim_end(), "\n"]);
    }
    for index in (0..old.len()).filter(|&index| !kept[index]) {
        text += &comments(&format!("{}\n{}", gaps[index].1, gaps[index + 1].0), "    ");
    }
    text += &comments(gaps[old.len()].1, "    ");
    (text + "]").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(original: &str, wanted: &str) -> String {
        Original::new(original).rewritten(&crate::policy::PolicyList::from_toml(wanted).unwrap())
    }

    #[test]
    fn an_unchanged_policy_keeps_every_byte() {
        let original =
            "# why\nBucket = 'logs'  # here\nscope = 'object-read-only'\nactions = 'getobject'\nttl = 900\n";
        assert_eq!(rewritten(original, original), original);
    }

    #[test]
    fn spellings_and_comments_stay() {
        let original = "# top\nbucket = 'logs'\n# who\npermission = 'object-read-only' # ro\nttlSeconds = 60\n\n\
                        [paths]\nprefixPaths = [\n    # first\n    'a/', # A\n    'b/', # B\n]\n";
        let wanted = "bucket = 'logs'\nactions = 'GetObject'\nttl = '2m'\nprefixes = ['c/', 'a/']";
        assert_eq!(
            rewritten(original, wanted),
            "# top\nbucket = 'logs'\n# who\nactions = [\"GetObject\"] # ro\nttlSeconds = 120\n\n\
             [paths]\nprefixPaths = [\n    \"c/\",\n    # first\n    \"a/\", # A\n    # B\n]\n"
        );
    }

    #[test]
    fn comments_outlive_their_lines() {
        let original = "bucket = 'logs'\nscope = 'object-read-only'\n# limits\n[paths]\n# one\nprefixes = ['a/'] # two\n";
        assert_eq!(
            rewritten(original, "bucket = 'logs'\nscope = 'object-read-only'"),
            "bucket = 'logs'\nscope = 'object-read-only'\n# one\n# two\n# limits\n"
        );
    }

    #[test]
    fn comments_among_the_actions_outlive_the_change_to_a_scope() {
        let original =
            "bucket = 'logs'\n# what\nactions = [ # few\n    # first\n    'GetObject', # to read\n] # end\n";
        assert_eq!(
            rewritten(original, "bucket = 'logs'\nscope = 'object-read-only'"),
            "bucket = 'logs'\n# what\n# few\n# first\n# to read\nscope = \"object-read-only\" # end\n"
        );
    }

    #[test]
    fn no_change_of_any_example_loses_a_comment() {
        for example in crate::app::store::library::examples().map(|place| place.load().unwrap()) {
            for other in crate::app::store::library::examples().map(|place| place.load().unwrap()) {
                let edited = Original::new(&example.text).rewritten(&other.file.policies);
                for comment in example.text.lines().filter_map(|line| line.split_once("# ")) {
                    assert!(edited.contains(comment.1), "{comment:?} is not in\n{edited}");
                }
            }
        }
    }

    #[test]
    fn each_of_several_policies_keeps_its_comments() {
        let original = "ttl = '1h' # all\n\n# reads\n[[policy]]\nbucket = 'logs' # ours\nactions = ['GetObject']\n\n\
        # writes\n[[policy]]\nbucket = 'out' # theirs\nactions = ['PutObject']\n";
        assert_eq!(rewritten(original, original), original);

        let changed = original.replace("['PutObject']", "[\"DeleteObject\"]");
        assert_eq!(rewritten(original, &changed), changed);

        let longer = format!("{original}\n[[policy]]\nbucket = \"more\"\nactions = [\"HeadObject\"]\n");
        assert_eq!(rewritten(original, &longer), longer);

        let shorter = rewritten(original, "ttl = '1h'\nbucket = 'out'\nactions = ['PutObject']");
        assert!(
            ["# all", "# reads", "# ours", "# writes", "# theirs"]
                .iter()
                .all(|comment| shorter.contains(comment))
        );
        assert!(
            rewritten("bucket = 'logs' # ours\nactions = ['GetObject']\nttl = '1h'", original)
                .contains("'logs' # ours")
        );
    }

    #[test]
    fn a_scope_beside_actions_goes_when_it_stops_fitting() {
        let original = "# both\nbucket = 'logs'\nscope = 'object-read-only'\nactions = ['GetObject']\n";
        let put = rewritten(original, "bucket = 'logs'\nactions = 'PutObject'");
        assert_eq!(put, "# both\nbucket = 'logs'\nactions = [\"PutObject\"]\n");
        let scope = rewritten(original, "bucket = 'logs'\nscope = 'admin-read-only'");
        assert_eq!(scope, "# both\nbucket = 'logs'\nscope = \"admin-read-only\"\n");
    }
}
