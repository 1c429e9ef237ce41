//! Connects a parent token, and saves it as a profile.

use crate::app::formats::notation::abbreviate;
use crate::app::parent::key_file;
use crate::app::parent::login::Answers;
use crate::app::store::config::{Config, Profile, SecretHome, check_profile_name};
use crate::app::tui::flows::parent;
use crate::app::tui::key::Key::Enter;
use crate::app::tui::prelude::*;
use crate::app::tui::task::Login;
use crate::credential::Endpoint;
use crate::secret::Secret;
use crate::text;
use std::collections::BTreeMap;

// The first four fields are the parts of `Answers`, in order.
const ACCOUNT: usize = 0;
const SECRET: usize = 2;
const PROFILE_NAME: usize = 4;
const SECRET_COMMAND: usize = 5;
const ENDPOINT: usize = 6;

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.open(Connect::new());
}

struct Connect {
    form: Form,
    /// What the endpoint is being asked about. Typing calls the check off.
    checking: Option<Answers>,
    profiles: BTreeMap<String, Profile>,
    /// `false` until the check has answered.
    lacks_keychain: bool,
}

impl Connect {
    fn new() -> Self {
        let form = Form::default()
            .with("Account or S3 URL", Field::masked(), "its ID or URL, or a token's value")
            .with("Access key ID", Field::masked(), "32 hex characters")
            .with("Secret access key", Field::masked(), "64 hex characters, or a token value")
            .with("API token", Field::masked(), "optional: to revoke and to rotate")
            .with("Save as profile", Field::name(""), "optional: a name to keep it under")
            .with("Secret command", Field::name(""), "optional: such as op read ...")
            .with("Endpoint", Field::masked(), "optional: a server other than R2's");
        Self { form, checking: None, profiles: BTreeMap::new(), lacks_keychain: false }
    }

    fn answers(&self) -> Answers {
        let [account, access_key_id, secret, api_token] =
            [0, 1, 2, 3].map(|index| Secret::from(self.form.text(index)));
        let endpoint = Some(Secret::from(self.form.text(ENDPOINT).trim())).filter(|url| !url.is_empty());
        Answers { account, endpoint, access_key_id, secret, api_token, base_url: None }
    }

    fn command(&self) -> &str {
        self.form.text(SECRET_COMMAND).trim()
    }

    /// Several lines fill several fields: the text of a key file, or the parts in order.
    fn fill(&mut self, pasted: &str, cx: &mut Context<'_>) -> Result<()> {
        let mut answers = self.answers();
        let remarks = answers.fill_from_text(&text::tidy(pasted)?)?;

        // An R2 URL says all that the account ID does, unless the two disagree.
        let names_account = |url: &&Secret| url.expose().contains(answers.account.expose());
        if let Some(url) = answers.r2_url().filter(names_account).cloned() {
            (answers.account, answers.endpoint) = (url, None);
        }
        self.show(answers);
        cx.remark(&remarks);
        Ok(())
    }

    fn show(&mut self, mut answers: Answers) {
        self.form.set(ENDPOINT, Field::Masked(answers.endpoint.clone().unwrap_or_default()));
        for (index, part) in answers.parts().into_iter().enumerate() {
            self.form.set(index, Field::Masked(part.clone()));
        }

        self.form.focus_on(PROFILE_NAME);
    }

    fn identified(&mut self, outcome: Result<Box<Answers>>, cx: &mut Context<'_>) {
        match self.checking.take().map(|_| outcome) {
            Some(Ok(answers)) => {
                self.show(*answers);
                cx.say(Mood::Good, "Cloudflare knows the token. Name a profile to keep it, and confirm.");
            }
            Some(Err(problem)) => self.form.problem = Some(problem),
            None => {}
        }
    }

    /// Whichever field has the focus, a URL goes where it belongs.
    fn fill_url(&mut self, url: &str) -> Result<()> {
        let place = if Endpoint::parse(url)?.r2.is_some() { ACCOUNT } else { ENDPOINT };
        self.form.set(place, Field::Masked(url.into()));

        let first_empty = (ACCOUNT..=SECRET).find(|&index| self.form.text(index).is_empty());
        self.form.focus_on(first_empty.unwrap_or(PROFILE_NAME));
        Ok(())
    }

    fn confirm(&mut self, _: Key, cx: &mut Context<'_>) {
        let mut answers = self.answers();
        answers.move_token_value();
        if answers.is_value_alone() && self.command().is_empty() {
            self.checking = Some(answers.clone());
            return cx.start(Task::Identify(answers.into(), Reply::to(Self::identified)));
        }

        // A command stands in for the secret.
        let required = if self.command().is_empty() { SECRET + 1 } else { SECRET };
        if !self.form.focus_next_empty(required) {
            self.form.problem = self.convert_then_check(self.answers()).map(|step| cx.go_on(step)).err();
        }
    }

    fn convert_then_check(&mut self, mut answers: Answers) -> Result<Then> {
        // There are no keys to check until the command has run.
        if !self.command().is_empty() {
            return self.use_or_save(answers);
        }

        let needs_converting = answers.has_token_value();
        if needs_converting {
            answers.convert_token_value();
        }

        // Any fault that needs no network is said at once.
        self.use_or_save(answers.clone())?;
        let task = Task::CheckParent(Box::new(answers.account()?), Reply::to(Self::parent_checked));
        let check = Then::new(|cx| cx.start(task));
        self.checking = Some(answers);

        let text = "The secret looks like an API token value. Its secret access key is its SHA-256.";
        Ok(if needs_converting {
            after_asking("A token value", text.into(), "convert it", check)
        } else {
            check
        })
    }

    fn checked(&self, answers: Answers, outcome: Result<Option<Finding>>) -> Result<Then> {
        let go_on = self.use_or_save(answers)?;
        match outcome {
            Ok(None) => Ok(go_on),
            Ok(Some(refusal)) => Err(refusal.into()),
            Err(error) => {
                let text = format!("{}.", error.first().message());
                Ok(after_asking("The keys could not be checked", text, "use them unchecked", go_on))
            }
        }
    }

    fn use_or_save(&self, answers: Answers) -> Result<Then> {
        let (name, command) = (self.form.text(PROFILE_NAME).trim(), self.command());
        let account = command.is_empty().then(|| answers.account()).transpose()?;
        if name.is_empty() {
            let account = account.ok_or_else(|| {
                Error::new("a secret command is kept in a profile", "give the profile a name")
            })?;
            return Ok(Then::new(|cx| parent::use_parent(Box::new(account), cx)));
        }
        check_profile_name(name)?;

        let home = match command {
            "" if self.lacks_keychain => SecretHome::File,
            "" => SecretHome::Keychain,
            command => SecretHome::Command(command.into()),
        };
        let login = Box::new(Login { name: name.to_owned(), answers, home: home.clone() });
        let mut save = Then::new(|cx| cx.start(Task::SaveProfile(login, parent::when_connected())));

        if home == SecretHome::File {
            let text = "There is no keychain here. \
                        The secret can stay unencrypted in the config folder, in a file that only you can read (0600).";
            save = after_asking("No keychain", text.into(), "use the file", save);
        }
        if let Some(earlier) = self.profiles.get(name) {
            let account = abbreviate(&earlier.account_id);
            let text = format!("There is a profile named {name} already, for the account {account}.");
            save = after_asking("The profile exists", text, "overwrite it", save);
        }
        Ok(save)
    }

    fn note(&self) -> String {
        let keeping = if self.lacks_keychain {
            "There is no keychain here, so saving asks to use a 0600 file."
        } else {
            "A profile keeps its secret in the keychain."
        };
        format!(
            "Paste each part, or a whole .env or rclone.conf. \
             With no profile name it is forgotten when you quit. {keeping}"
        )
    }

    fn parent_checked(&mut self, outcome: Result<Option<Finding>>, cx: &mut Context<'_>) {
        match self.checking.take().map(|answers| self.checked(answers, outcome)) {
            Some(Ok(step)) => cx.go_on(step),
            Some(Err(problem)) => self.form.problem = Some(problem),
            None => {}
        }
    }

    fn keychain_checked(&mut self, found: Result<()>, _: &mut Context<'_>) {
        self.lacks_keychain = found.is_err();
    }

    fn config_read(&mut self, config: Result<Config>, _: &mut Context<'_>) {
        // A config that cannot be read refuses the save.
        if let Ok(config) = config {
            self.profiles = config.profiles;
        }
    }
}

fn after_asking(title: &'static str, text: String, yes: &'static str, then: Then) -> Then {
    Then::new(move |cx| {
        cx.open(Reader::question(title, text).refusal("keep editing").answer(yes, |cx| cx.go_on(then)))
    })
}

impl Component for Connect {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let of_form =
            self.form.keys().into_iter().map(|key| key.within(|dialog: &mut Self| &mut dialog.form));
        [bind(&[Enter], "confirm", Self::confirm)].into_iter().chain(of_form).collect()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let note = self.note();
        let lines = |_: &Form, width| paragraph(FAINT, &note, width);
        self.form.draw(frame, over, "Connect a parent token", lines, view);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::CheckKeychain(Reply::to(Self::keychain_checked)));
        cx.start(Task::ReadConfig(Reply::to(Self::config_read)));
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.form.field()
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.form.click(position)
    }

    fn text_changed(&mut self) {
        self.checking = None;
        self.form.problem = None;
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        let has_lines = text.contains(['\r', '\n']);
        let outcome = if !has_lines && self.form.focus() == SECRET_COMMAND {
            return false;
        } else if has_lines || key_file::has_names(text) {
            self.fill(text, cx)
        } else if text.contains("://") || text.contains(".r2.") {
            self.fill_url(text.trim())
        } else {
            return false;
        };

        self.checking = None;
        self.form.problem = outcome.err();
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }
}
