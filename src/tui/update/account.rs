//! Connecting a parent, saving it as a profile, and switching between profiles.

use crate::error::Severity;
use crate::minter::Via;
use crate::secret::Secret;
use crate::store::Account;
use crate::store::config::{Config, SecretHome, check_profile_name};
use crate::store::login::Answers;
use crate::text::{self, abbreviate};
use crate::tui::keymap::Command;
use crate::tui::message::{Effect, Login, Task};
use crate::tui::state::{Asked, Choice, Dialog, Form, Link, Mood, Pick, Purpose, Resume, State, Subject};
use crate::tui::widgets::{Entry, Field};
use crate::{Error, Finding, Result};

/// The fields of the connect dialog. The first four are the parts of [`Answers`], in order.
const LABELS: [&str; 6] = [
    "Account or S3 URL",
    "Access key ID",
    "Secret access key",
    "API token",
    "Save as profile",
    "Secret command",
];
const SECRET: usize = 2;
const PROFILE_NAME: usize = 4;
const SECRET_COMMAND: usize = 5;

impl Form {
    /// A command stands in for the secret.
    pub(super) fn required_parent_fields(&self) -> usize {
        if self.text(SECRET_COMMAND).trim().is_empty() { SECRET + 1 } else { SECRET }
    }

    fn answers(&self) -> Answers {
        let [account, access_key_id, secret, api_token] =
            [0, 1, 2, 3].map(|index| Secret::from(self.text(index)));
        Answers { account, endpoint: None, access_key_id, secret, api_token }
    }

    fn set_answers(&mut self, mut answers: Answers) {
        for ((_, field), part) in self.fields.iter_mut().zip(answers.parts()) {
            *field = Field::Masked(part.clone());
        }
    }
}

impl State {
    pub(super) fn open_connect(&mut self) {
        let field =
            |(index, label)| (label, if index < PROFILE_NAME { Field::masked() } else { Field::default() });
        self.dialogs
            .push(Dialog::Form(Form::new(Purpose::Connect, LABELS.into_iter().enumerate().map(field))));
        self.effects.extend([Effect::CheckKeychain, Effect::ReadProfiles]);
    }

    fn connect_form(&mut self) -> Option<&mut Form> {
        match self.dialogs.first_mut() {
            Some(Dialog::Form(form)) if form.purpose == Purpose::Connect => Some(form),
            _ => None,
        }
    }

    /// Several lines fill several fields: the text of a key file, or the parts in order.
    pub(super) fn paste_parent(&mut self, pasted: &str) {
        let Some(form) = self.connect_form() else { return };
        let mut answers = form.answers();
        let remarks = match text::tidy(pasted).and_then(|text| answers.fill_from_text(&text)) {
            Ok(remarks) => remarks,
            Err(error) => return form.problem = Some(error),
        };

        // The form has one field for both, and an R2 URL says all that the account ID does.
        answers.account = answers.r2_url().cloned().unwrap_or(answers.account);
        form.set_answers(answers);
        form.focus.index = PROFILE_NAME;
        form.problem = None;
        self.remark(&remarks);
    }

    /// The status line has room for one, and a warning goes before a note.
    pub fn remark(&mut self, remarks: &[Finding]) {
        let warning = remarks.iter().find(|remark| remark.severity() == Severity::Warning);
        if let Some(remark) = warning.or(remarks.first()) {
            self.say(if warning.is_some() { Mood::Bad } else { Mood::Plain }, remark.message());
        }
    }

    pub(super) fn convert_token(&mut self) {
        if let Some(form) = self.connect_form() {
            let mut answers = form.answers();
            answers.convert_token_value();
            form.set_answers(answers);
            self.confirm_form();
        }
    }

    pub(super) fn confirm_connect(&mut self, form: &Form) -> Result<()> {
        let (answers, name, command) =
            (form.answers(), form.text(PROFILE_NAME).trim(), form.text(SECRET_COMMAND).trim());
        if answers.has_token_value() && command.is_empty() {
            let text = "The secret looks like an API token value. Convert it to its secret access key, which is its SHA-256?";
            self.ask(Asked::ConvertToken, "A token value", text.into());
            return Ok(());
        }
        let account = command.is_empty().then(|| answers.account()).transpose()?;
        if name.is_empty() {
            let unnamed = || Error::new("a secret command is kept in a profile", "give the profile a name");
            self.connected(Ok(Box::new(account.ok_or_else(unnamed)?)));
            return Ok(());
        }
        check_profile_name(name)?;
        let home =
            if command.is_empty() { SecretHome::Keychain } else { SecretHome::Command(command.into()) };
        let login = Box::new(Login { name: name.to_owned(), answers, home });
        if self.profile_names.contains(&login.name) {
            self.ask(
                Asked::ReplaceProfile(login),
                "The profile exists",
                format!("Replace the profile {name}?"),
            );
        } else {
            self.choose_secret_home(login);
        }
        Ok(())
    }

    pub(super) fn choose_secret_home(&mut self, mut login: Box<Login>) {
        if login.home != SecretHome::Keychain || !self.lacks_keychain {
            return self.save_profile(login);
        }
        login.home = SecretHome::File;
        let text = "There is no keychain here. Keep the secret unencrypted in the config folder, in a file that only you can read (0600)?";
        self.ask(Asked::UseSecretFile(login), "No keychain", text.into());
    }

    pub(super) fn save_profile(&mut self, login: Box<Login>) {
        self.start_job("saving the profile", Task::SaveProfile(login));
    }

    pub(super) fn profiles_read(&mut self, config: Result<Config>) {
        self.profile_names = config.iter().flat_map(|config| config.profiles.keys().cloned()).collect();
        match config {
            _ if !self.dialogs.is_empty() => {}
            Ok(config) => {
                let saved = config.profiles.into_iter().map(|(name, profile)| Entry {
                    detail: format!(
                        "account {} · {}",
                        abbreviate(&text::safe(&profile.account_id)),
                        profile.secret.name()
                    ),
                    label: name.clone(),
                    value: Choice::Profile(name, Box::new(profile)),
                });
                let other = |label: &str, detail: &str, value| Entry {
                    label: label.into(),
                    detail: detail.into(),
                    value,
                };
                let others = [
                    other("(connect)", "type or paste a parent", Choice::NewParent),
                    other("(demo)", "made-up keys", Choice::Demo),
                ];
                let mut pick = Pick::new(Subject::Profiles, saved.chain(others).collect());
                pick.picker.select(self.link.label());
                self.dialogs.push(Dialog::Pick(pick));
            }
            Err(error) => self.fail("The config cannot be read", &error),
        }
    }

    /// The parent changes only once the new one's secret is in hand.
    pub(super) fn switch_parent(&mut self, choice: Choice) {
        match choice {
            Choice::Profile(name, profile) => {
                self.start_job("fetching the secret", Task::Unlock(name, *profile))
            }
            Choice::Demo => self.connected(Account::demo().map(Box::new)),
            _ => self.open_connect(),
        }
    }

    pub(super) fn unlock(&mut self) {
        if let (Link::Locked { name, profile, .. }, None) = (&self.link, &self.job) {
            self.start_job("fetching the secret", Task::Unlock(name.clone(), profile.clone()));
        }
    }

    /// The account, or else `None` while its secret is fetched, after which `command` runs again.
    pub(super) fn unlocked_account(&mut self, command: Command) -> Option<Account> {
        if self.link.account().is_none() {
            self.resume = Some(Resume::Run(command));
            self.unlock();
        }
        self.link.account().cloned()
    }

    pub(super) fn connected(&mut self, outcome: Result<Box<Account>>) {
        let link = match outcome {
            Ok(account) => Link::Ready(account),
            Err(error) => {
                self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Report(None, _)));
                return self.fail("The parent is not ready", &error);
            }
        };
        let was_waiting = self.link.account().is_none() && self.link.label() == link.label();
        self.link = link;
        if !was_waiting {
            self.cancel_job();
            self.held = None;
            self.dialogs.retain(|dialog| matches!(dialog, Dialog::Path(_)));
            let account = abbreviate(self.link.outline().account_id());
            self.say(Mood::Good, format!("Now minting from {}, account {account}.", self.link.label()));
        }
        if self.link.is_demo() {
            self.via = Via::Local;
        }
        if self.bucket_picker().is_some() {
            self.list_buckets();
        }
        if matches!(self.resume, Some(Resume::Run(_))) && self.dialogs.is_empty() {
            self.resume();
        }
    }
}
