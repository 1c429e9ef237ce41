//! A pasted address fills the bucket and the path. It never opens the whole bucket.

use crate::app::explain::asking::has_foreign_scheme;
use crate::app::formats::notation::abbreviate;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::path_editor::{PathEditor, guessed_kind};
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::key::Key::Char;
use crate::app::tui::panel::Panel;
use crate::app::tui::status::{Mood, Status};
use crate::app::tui::workspace::{Draft, Edit, Reach, Update, Workspace};
use crate::credential::Endpoint;
use crate::policy::address::Address;
use crate::policy::{Bucket, Jurisdiction, PathKind, Template};
use crate::text::{count, decode};
use crate::{Error, Result};

/// Far more than fit in a session token.
const MOST_ADDRESSES: usize = 2_000;

/// Where it was pasted.
#[derive(Clone)]
pub(crate) enum Landing {
    Form,
    /// With what was to follow once there is a bucket.
    BucketPicker(Next),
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
    is_first_an_address && !workspace.connection().secret_is_in(text)
}

pub(crate) fn take(text: &str, landing: Landing, cx: &mut Context<'_>) {
    let pasted = match Pasted::read(text, cx.workspace) {
        Ok(pasted) => pasted,
        Err(error) => return cx.open(Notice::of_error("Nothing was pasted", &error)),
    };

    let draft = cx.workspace.draft();
    if !pasted.is_elsewhere(cx.workspace) {
        return pasted.steps(draft.clone(), landing, cx.workspace).into_iter().for_each(|step| cx.ask(step));
    }

    // The paths were written for the other bucket, and would open keys in this one that nobody has named.
    let landing = match landing {
        Landing::Editor { kind, .. } => Landing::Editor { kind, replaced: None },
        other => other,
    };
    let switch = pasted.steps(Draft { reach: Reach::default(), ..draft.clone() }, landing, cx.workspace);

    let question = Question::new("Another bucket", pasted.difference(cx.workspace));
    cx.open(question.answer(&[Char('k')], "keep this bucket", []).answer(
        &[Char('b')],
        "switch the bucket",
        switch,
    ));
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    decode::lines(text)
        .into_iter()
        .map(|line| line.trim().trim_matches(['\'', '"']))
        .filter(|line| !line.is_empty())
}

fn bucket_and_key(line: &str, workspace: &Workspace) -> Option<(String, String)> {
    let own_bucket = workspace.draft().bucket.as_str();
    let own_endpoint = format!("{}/", workspace.connection().outline().endpoint().origin.url());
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
            let key = key
                .strip_suffix('*')
                .filter(|folder| folder.is_empty() || folder.ends_with('/'))
                .unwrap_or(&key);
            if !key.is_empty() {
                Template::parse(key).map_err(|error| error.on_line(index + 1))?;
                all.keys.push(key.to_owned());
            }
        }
        all.ok_or_else(|| Error::new("there is no address in it", "paste one"))
    }

    /// `None` if the policy has it already.
    fn other_jurisdiction(&self, workspace: &Workspace) -> Option<Jurisdiction> {
        let current = workspace.draft().jurisdiction.unwrap_or(workspace.connection().own_jurisdiction());
        self.host.as_ref().map(|&(_, named)| named).filter(|&named| named != current)
    }

    fn is_elsewhere(&self, workspace: &Workspace) -> bool {
        let own = &workspace.draft().bucket;
        !own.is_empty() && (*own != self.bucket || self.other_jurisdiction(workspace).is_some())
    }

    fn difference(&self, workspace: &Workspace) -> String {
        let draft = workspace.draft();
        let place = self
            .other_jurisdiction(workspace)
            .map(|named| format!(" (jurisdiction {named})"))
            .unwrap_or_default();
        let loss = match draft.paths().len() {
            0 => String::new(),
            paths => {
                format!(" Switching drops the policy's {}, and u brings all back.", count(paths, "path"))
            }
        };

        format!("That address is in {}{place}, and the policy is for {}.{loss}", self.bucket, draft.bucket)
    }

    fn steps(&self, mut draft: Draft, landing: Landing, workspace: &Workspace) -> Vec<Request> {
        draft.bucket.clone_from(&self.bucket);
        draft.jurisdiction = self.other_jurisdiction(workspace).or(draft.jurisdiction);

        let (kind, replaced) = match landing {
            Landing::Editor { kind, replaced } => (Some(kind), replaced),
            Landing::Form | Landing::BucketPicker(_) => (None, None),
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
                draft.put_paths(replaced, keys.iter().map(|key| (guessed_kind(key), key.clone())));
                (format!("Added {} in {}.", count(keys.len(), "path"), self.bucket), None)
            }
        };

        let mut steps = vec![
            Request::CloseAll,
            Request::Focus(Panel::Paths),
            Request::Say(self.account_warning(workspace).unwrap_or(Status::new(Mood::Plain, words))),
            Request::Update(Update::Edit(Edit::Replace(Box::new(draft)))),
        ];
        steps.extend(editor.map(Request::open));
        steps.extend(self.what_follows(landing).map(Request::GoOn));
        steps
    }

    /// A task need not ask for the path that the address has given.
    fn what_follows(&self, landing: Landing) -> Option<Next> {
        match landing {
            Landing::BucketPicker(Next::Run(Command::AddPrefix | Command::AddObject))
                if !self.keys.is_empty() =>
            {
                None
            }
            Landing::BucketPicker(next) => Some(next),
            Landing::Form | Landing::Editor { .. } => None,
        }
    }

    fn account_warning(&self, workspace: &Workspace) -> Option<Status> {
        let (own, (named, _)) = (workspace.connection().outline().account_id(), self.host.as_ref()?);
        let words = format!(
            "That address is in the account {}, and the parent is of {}.",
            abbreviate(named),
            abbreviate(own)
        );

        (named != own && !workspace.connection().is_demo()).then(|| Status::new(Mood::Warning, words))
    }
}

/// rclone writes a folder with no closing `/`, so a name with no extension is for the operator to settle.
fn could_be_either(key: &str) -> bool {
    key.rsplit('/').next().is_some_and(|name| !name.is_empty() && !name.contains('.'))
}
