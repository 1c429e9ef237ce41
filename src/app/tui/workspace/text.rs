//! The policy as text: to save, to edit, and as a signer's source.

use super::{Draft, Workspace};
use crate::app::formats::comments;
use crate::app::formats::policy_text::Original;
use crate::app::os::files::shown;
use crate::app::signer::{self, Language, Provenance};
use crate::policy::PathKind;
use crate::policy::file::setting::Setting;
use crate::policy::file::write::{Content, TABLE_HEADER, lines_of};
use zeroize::Zeroizing;

/// What came back from the editor, and was not taken.
pub(crate) type Unparsed = Zeroizing<Vec<u8>>;

impl Workspace {
    /// The text that the policy came from, edited, or else a new file. `None` while the policy is unfinished.
    pub fn text_to_save(&self) -> Option<&str> {
        let text = self.text_to_save.get_or_init(|| {
            let policies = self.shown.policies.as_ref()?;
            let original = self.original.get_or_init(|| self.text_with_comments().map(Original::new));
            let text =
                original.as_ref().map_or_else(|| policies.to_toml(), |original| original.rewritten(policies));

            Some(
                policies[0]
                    .without_outgrown_heading(&self.saved_policies().unwrap_or(policies)[0], &text)
                    .to_owned(),
            )
        });
        text.as_deref()
    }

    /// The text whose comments a save keeps.
    pub fn text_with_comments(&self) -> Option<&str> {
        self.draft.text.as_deref().or(self.document.text.as_deref())
    }

    /// The source that mints the policy on the screen. Its header names the file only if that holds the same.
    pub fn signer(&self, language: Language) -> Option<String> {
        let policy = self
            .shown
            .policy()
            .filter(|_| self.shown.first_error().is_none() && !self.shown.needs_gateway())?;

        Some(match self.document.path.as_deref().filter(|_| self.shows_saved_file()) {
            Some(path) => {
                let provenance =
                    Provenance { label: shown(path), arguments: vec![Provenance::path_argument(path)] };
                signer::write(policy, language, &provenance)
            }
            None => {
                signer::write(&policy.clone().with_description(""), language, &Provenance::of_flags(policy))
            }
        })
    }

    pub fn unparsed(&self) -> Option<&Unparsed> {
        self.unparsed.as_ref()
    }

    /// What an unfinished policy lacks is left empty. That does not parse, so it cannot come back as the whole bucket.
    pub fn text_to_edit(&self) -> String {
        if let Some(text) = self.text_to_save() {
            return text.to_owned();
        }

        let header =
            if self.draft.siblings.is_empty() { String::new() } else { format!("\n{TABLE_HEADER}\n") };
        let tables: String =
            self.draft.tabs().iter().map(|tab| header.clone() + &tab.lines_with_gaps()).collect();
        comments::in_text(self.text_with_comments().unwrap_or_default()) + &tables
    }
}

impl Draft {
    fn lines_with_gaps(&self) -> String {
        let draft = self;
        let text = |text: &str| Some(Content::Text(text.to_owned()));
        let paths = |wanted: PathKind| {
            let of_kind =
                draft.paths().iter().filter(|(kind, _)| *kind == wanted).map(|(_, path)| path.clone());
            (!draft.is_whole_bucket()).then(|| Content::List(of_kind.collect()))
        };
        let actions = draft.actions.iter().map(|action| action.name().to_owned());
        let accepted: Vec<String> = draft.accepted.names().into_iter().map(str::to_owned).collect();

        let settings = [
            (Setting::Description, text(&draft.description).filter(|_| !draft.description.is_empty())),
            (Setting::Account, draft.account.as_ref().and_then(|account| text(account.as_str()))),
            (Setting::Bucket, text(&draft.bucket)),
            (Setting::Jurisdiction, draft.jurisdiction.and_then(|jurisdiction| text(jurisdiction.name()))),
            (Setting::Scope, draft.scope.and_then(|scope| text(scope.name()))),
            (Setting::Actions, draft.scope.is_none().then(|| Content::List(actions.collect()))),
            (Setting::Prefixes, paths(PathKind::Prefix)),
            (Setting::Objects, paths(PathKind::Object)),
            (Setting::Overwrite, (!draft.may_overwrite).then_some(Content::Boolean(false))),
            (Setting::Ttl, text(&draft.ttl.to_string())),
            (Setting::Accept, (!accepted.is_empty()).then_some(Content::List(accepted))),
        ];
        lines_of(settings)
    }
}
