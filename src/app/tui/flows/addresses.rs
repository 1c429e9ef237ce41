//! A pasted address fills the bucket and the path. It never opens the whole bucket.

use crate::app::explain::asking::has_foreign_scheme;
use crate::app::formats::notation::abbreviate;
use crate::app::tui::dialogs::path_editor;
use crate::app::tui::dialogs::path_editor::PathEditor;
use crate::app::tui::prelude::*;
use crate::app::tui::status::Status;
use crate::app::tui::workspace::Reach;
use crate::credential::Endpoint;
use crate::policy::address::Address;
use crate::policy::{Bucket, Jurisdiction, PathKind, Template};
use crate::text::decode;

/// Far more than fit in a session token.
const MOST_ADDRESSES: usize = 2_000;

/// Where it was pasted.
#[derive(Clone)]
pub(crate) enum Landing {
    /// With what was to follow once there is a bucket.
    Form(Then),
    Editor {
        kind: PathKind,
        replaced: Option<usize>,
    },
}

/// One address a line, all in one bucket.
struct Pasted {
    bucket: String,
    /// The account and the jurisdiction, if the address is on one of R2's hosts.
    host: Option<(String, Jurisdiction)>,
    keys: Vec<String>,
}

pub(crate) fn is_address(text: &str, workspace: &Workspace) -> bool {
    let is_first_an_address =
        lines(text).next().is_some_and(|line| bucket_and_key(line, workspace).is_some());
    is_first_an_address && !workspace.connection.secret_is_in(text)
}

pub(crate) fn take(text: &str, landing: Landing, cx: &mut Context<'_>) {
    let pasted = match Pasted::read(text, cx.workspace) {
        Ok(pasted) => pasted,
        Err(error) => return cx.open(Reader::of_error("Nothing was pasted", &error)),
    };

    let draft = &cx.workspace.draft;
    if !pasted.is_elsewhere(cx.workspace) {
        return pasted.apply(draft.clone(), landing, cx);
    }

    // The paths were written for the other bucket, and would open keys in this one that nobody has named.
    let landing = match landing {
        Landing::Editor { kind, .. } => Landing::Editor { kind, replaced: None },
        other => other,
    };
    let draft = Draft { reach: Reach::default(), ..draft.clone() };

    let question =
        Reader::question("Another bucket", pasted.difference(cx.workspace)).refusal("keep this bucket");
    cx.open(question.answer("switch the bucket", move |cx| pasted.apply(draft, landing, cx)));
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    decode::lines(text)
        .into_iter()
        .map(|line| line.trim().trim_matches(['\'', '"']))
        .filter(|line| !line.is_empty())
}

fn bucket_and_key(line: &str, workspace: &Workspace) -> Option<(String, String)> {
    let own_bucket = workspace.draft.bucket.as_str();
    let own_endpoint = format!("{}/", workspace.connection.outline().endpoint().origin.url());
    let is_remote = |remote: &str, bucket: &str| {
        remote.to_lowercase().contains("r2") || bucket == own_bucket || own_bucket.is_empty()
    };

    let closed = if line.contains('/') { line.to_owned() } else { format!("{line}/") };
    let address = match Address::find(&closed, is_remote).filter(|_| !has_foreign_scheme(line))? {
        Address::OnOtherHost(path) if line.starts_with(&own_endpoint) => Address::of_path(&path),
        address => address,
    };

    let Address::InBucket { bucket, key } = address else { return None };
    bucket.parse::<Bucket>().is_ok().then(|| (bucket, key.unwrap_or_default()))
}

impl Pasted {
    fn read(text: &str, workspace: &Workspace) -> Result<Self> {
        let mut all: Option<Self> = None;

        for (index, line) in lines(text).enumerate() {
            let refusal =
                |what: &str| Error::new(what, "paste up to 2,000 addresses of one bucket").on_line(index + 1);
            if index == MOST_ADDRESSES {
                return Err(refusal("that is more addresses than a session token can hold"));
            }

            let (bucket, key) =
                bucket_and_key(line, workspace).ok_or_else(|| refusal("this line is no address"))?;
            let host_name = line.trim_start_matches("https://").split('/').next().unwrap_or_default();
            let host = Endpoint::within(host_name).and_then(|endpoint| endpoint.r2);
            let all =
                all.get_or_insert(Self { bucket: bucket.clone(), host: host.clone(), keys: Vec::new() });
            if (&all.bucket, &all.host) != (&bucket, &host) {
                return Err(refusal("this address is in another bucket than the first"));
            }

            // IAM and shells write all that a folder holds with a star.
            let folder = key.strip_suffix('*').filter(|folder| folder.is_empty() || folder.ends_with('/'));
            let key = folder.unwrap_or(&key);
            if !key.is_empty() {
                Template::parse(key).map_err(|error| error.on_line(index + 1))?;
                all.keys.push(key.to_owned());
            }
        }
        all.ok_or_else(|| Error::new("there is no address in it", "paste one"))
    }

    /// `None` if the policy has it already.
    fn other_jurisdiction(&self, workspace: &Workspace) -> Option<Jurisdiction> {
        let current = workspace.draft.jurisdiction.unwrap_or(workspace.connection.own_jurisdiction());
        self.host.as_ref().map(|&(_, named)| named).filter(|&named| named != current)
    }

    fn is_elsewhere(&self, workspace: &Workspace) -> bool {
        let own = &workspace.draft.bucket;
        !own.is_empty() && (*own != self.bucket || self.other_jurisdiction(workspace).is_some())
    }

    fn difference(&self, workspace: &Workspace) -> String {
        let draft = &workspace.draft;
        let place = self.other_jurisdiction(workspace).map(|named| format!(" (jurisdiction {named})"));
        let place = place.unwrap_or_default();
        let loss = match draft.paths().len() {
            0 => String::new(),
            paths => {
                format!(" Switching drops the policy's {}, and u brings all back.", count(paths, "path"))
            }
        };

        format!("That address is in {}{place}, and the policy is for {}.{loss}", self.bucket, draft.bucket)
    }

    fn apply(&self, mut draft: Draft, landing: Landing, cx: &mut Context<'_>) {
        draft.bucket.clone_from(&self.bucket);
        draft.jurisdiction = self.other_jurisdiction(cx.workspace).or(draft.jurisdiction);

        let (kind, replaced, then) = match landing {
            Landing::Editor { kind, replaced } => (Some(kind), replaced, Then::nothing()),
            Landing::Form(then) => (None, None, then),
        };
        let (words, editor) = match self.keys.as_slice() {
            [] => (
                format!("The address names only the bucket {}.", self.bucket),
                kind.map(|kind| PathEditor::new(kind, replaced, "")),
            ),
            [key] if kind.is_some() || could_be_either(key) => {
                let editor = PathEditor::with_pasted_key(key, kind.unwrap_or(PathKind::Prefix), replaced);
                ("Enter adds it. Tab switches between a folder and one object.".into(), Some(editor))
            }
            keys => {
                let paths = keys.iter().map(|key| (path_editor::guessed_kind(key), key.clone()));
                draft.put_paths(replaced, paths);
                (format!("Added {} in {}.", count(keys.len(), "path"), self.bucket), None)
            }
        };

        cx.ask(Request::CloseAll);
        cx.focus(Panel::Paths);
        cx.ask(Request::Say(self.account_warning(cx.workspace).unwrap_or(Status::new(Mood::Plain, words))));
        cx.edit(Edit::Replace(Box::new(draft)));
        editor.into_iter().for_each(|editor| cx.open(editor));
        cx.go_on(then);
    }

    fn account_warning(&self, workspace: &Workspace) -> Option<Status> {
        let (own, (named, _)) = (workspace.connection.outline().account_id(), self.host.as_ref()?);
        let is_another = !named.eq_ignore_ascii_case(own) && !workspace.connection.is_demo();
        let (named, own) = (abbreviate(named), abbreviate(own));
        let words = format!("That address is in the account {named}, and the parent is of {own}.");

        is_another.then(|| Status::new(Mood::Warning, words))
    }
}

/// rclone writes a folder with no closing `/`, so a name with no extension is for the operator to settle.
fn could_be_either(key: &str) -> bool {
    key.rsplit('/').next().is_some_and(|name| !name.is_empty() && !name.contains('.'))
}
