//! Connects a parent token, and saves it as a profile.

use super::question::Question;
use crate::app::parent::key_file;
use crate::app::parent::login::Answers;
use crate::app::store::config::{Config, SecretHome, check_profile_name};
use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::key::Binding;
use crate::app::tui::key::Key::{self, Char};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{Login, Task};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::Workspace;
use crate::credential::Endpoint;
use crate::secret::Secret;
use crate::{Error, Finding, Result, text};
use ratatui::layout::Rect;

// The first four fields are the parts of `Answers`, in order.
const ACCOUNT: usize = 0;
const SECRET: usize = 2;
const PROFILE_NAME: usize = 4;
const SECRET_COMMAND: usize = 5;
const ENDPOINT: usize = 6;

pub(crate) struct Connect {
    form: Form,
    /// What the endpoint is being asked about. Typing calls the check off.
    checking: Option<Answers>,
    profile_names: Vec<String>,
    /// `false` until the check has answered.
    lacks_keychain: bool,
}

impl Connect {
    pub fn new() -> Self {
        let form = Form::default()
            .with("Account or S3 URL", Field::masked(), "its ID or URL, or just a token's value")
            .with("Access key ID", Field::masked(), "32 hex characters")
            .with("Secret access key", Field::masked(), "64 hex characters, or a token value")
            .with("API token", Field::masked(), "optional: to revoke, rotate or mint by API")
            .with("Save as profile", Field::name(""), "optional: a name to keep it under")
            .with("Secret command", Field::name(""), "optional: such as op read ...")
            .with("Endpoint", Field::masked(), "optional: a server other than R2's");
        Self { form, checking: None, profile_names: Vec::new(), lacks_keychain: false }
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
            Some(Err(problem)) => self.form.set_problem(Some(problem)),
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

    fn confirm(&mut self, cx: &mut Context<'_>) {
        let mut answers = self.answers();
        answers.move_token_value();
        if answers.is_value_alone() && self.command().is_empty() {
            self.checking = Some(answers.clone());
            return cx.start(Task::Identify(answers.into(), Reply::to(Self::identified)));
        }

        // A command stands in for the secret.
        let required = if self.command().is_empty() { SECRET + 1 } else { SECRET };
        if self.form.focus_next_empty(required) {
            return;
        }

        match self.convert_then_check(self.answers()) {
            Ok(request) => cx.ask(request),
            Err(problem) => self.form.set_problem(Some(problem)),
        }
    }

    fn convert_then_check(&mut self, mut answers: Answers) -> Result<Request> {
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
        let check = Request::Start(task, Next::Nothing);
        self.checking = Some(answers);
        if !needs_converting {
            return Ok(check);
        }

        let text = "The secret looks like an API token value. Its secret access key is its SHA-256.";
        let question = Question::new("A token value", text).answer(&[Char('k')], "keep editing", []).answer(
            &[Char('c')],
            "convert it",
            [check],
        );
        Ok(Request::open(question))
    }

    fn checked(&self, answers: Answers, outcome: Result<Option<Finding>>) -> Result<Request> {
        let go_on = self.use_or_save(answers)?;
        match outcome {
            Ok(None) => Ok(go_on),
            Ok(Some(refusal)) => Err(refusal.into()),
            Err(error) => {
                let question =
                    Question::new("The keys could not be checked", format!("{}.", error.first().message()))
                        .answer(&[Char('k')], "keep editing", [])
                        .answer(&[Char('u')], "use them unchecked", [go_on]);
                Ok(Request::open(question))
            }
        }
    }

    fn use_or_save(&self, answers: Answers) -> Result<Request> {
        let (name, command) = (self.form.text(PROFILE_NAME).trim(), self.command());
        let account = command.is_empty().then(|| answers.account()).transpose()?;
        if name.is_empty() {
            let unnamed = || Error::new("a secret command is kept in a profile", "give the profile a name");
            return Ok(Request::UseParent(Box::new(account.ok_or_else(unnamed)?)));
        }

        check_profile_name(name)?;
        let home =
            if command.is_empty() { SecretHome::Keychain } else { SecretHome::Command(command.into()) };
        let save = self.save_with_consent(Login { name: name.to_owned(), answers, home });
        if !self.profile_names.iter().any(|taken| taken == name) {
            return Ok(save);
        }

        let question =
            Question::new("The profile exists", format!("There is a profile named {name} already."))
                .answer(&[Char('k')], "keep it", [])
                .answer(&[Char('o')], "overwrite it", [save]);
        Ok(Request::open(question))
    }

    fn save_with_consent(&self, login: Login) -> Request {
        let save = |login| Request::SaveProfile(Box::new(login));
        if login.home != SecretHome::Keychain || !self.lacks_keychain {
            return save(login);
        }

        let text = "There is no keychain here. \
                    The secret can stay unencrypted in the config folder, in a file that only you can read (0600).";
        let question = Question::new("No keychain", text).answer(&[Char('k')], "keep editing", []).answer(
            &[Char('u')],
            "use the file",
            [save(Login { home: SecretHome::File, ..login })],
        );
        Request::open(question)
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
            Some(Ok(request)) => cx.ask(request),
            Some(Err(problem)) => self.form.set_problem(Some(problem)),
            None => {}
        }
    }

    fn keychain_checked(&mut self, found: Result<()>, _: &mut Context<'_>) {
        self.lacks_keychain = found.is_err();
    }

    fn config_read(&mut self, config: Result<Config>, _: &mut Context<'_>) {
        // A config that cannot be read refuses the save.
        if let Ok(config) = config {
            self.profile_names = config.profiles.into_keys().collect();
        }
    }
}

impl Keys for Connect {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => self.form.move_focus(key),
            FormCommand::Confirm => self.confirm(cx),
            FormCommand::Cancel => cx.cancel(),
        }
    }
}

impl Component for Connect {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        self.form.draw(canvas, over, "Connect a parent token", |width| paragraph(FAINT, &self.note(), width));
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::CheckKeychain(Reply::to(Self::keychain_checked)));
        cx.start(Task::ReadConfig(Reply::to(Self::config_read)));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }

    fn text_changed(&mut self) {
        self.checking = None;
        self.form.set_problem(None);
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
        self.form.set_problem(outcome.err());
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }
}
