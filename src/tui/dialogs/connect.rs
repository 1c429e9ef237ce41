//! Connects a parent token, and saves it as a profile.

use super::question::Question;
use crate::secret::Secret;
use crate::store::config::{SecretHome, check_profile_name};
use crate::store::login::Answers;
use crate::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::tui::key::Binding;
use crate::tui::key::Key::{self, Char};
use crate::tui::task::{Answer, Login, Task};
use crate::tui::widgets::prose::paragraph;
use crate::tui::widgets::theme::FAINT;
use crate::tui::widgets::{Canvas, Field, Form, FormCommand};
use crate::tui::workspace::Workspace;
use crate::{Error, Result, text};
use ratatui::layout::Rect;

// The first four fields are the parts of `Answers`, in order.
const SECRET: usize = 2;
const PROFILE_NAME: usize = 4;
const SECRET_COMMAND: usize = 5;

pub(crate) struct Connect {
    form: Form,
    profile_names: Vec<String>,
    /// `false` until the check has answered.
    lacks_keychain: bool,
}

impl Connect {
    pub fn new() -> Self {
        let form = Form::default()
            .with("Account or S3 URL", Field::masked(), "32 hex characters, or the dashboard's URL")
            .with("Access key ID", Field::masked(), "32 hex characters")
            .with("Secret access key", Field::masked(), "64 hex characters, or the token's value")
            .with("API token", Field::masked(), "optional: for minting through the API")
            .with("Save as profile", Field::name(""), "optional: a name to keep it under")
            .with("Secret command", Field::name(""), "optional: fetches the secret, as op or pass do");
        Self { form, profile_names: Vec::new(), lacks_keychain: false }
    }

    fn answers(&self) -> Answers {
        let [account, access_key_id, secret, api_token] =
            [0, 1, 2, 3].map(|index| Secret::from(self.form.text(index)));
        Answers { account, endpoint: None, access_key_id, secret, api_token }
    }

    fn command(&self) -> &str {
        self.form.text(SECRET_COMMAND).trim()
    }

    /// Several lines fill several fields: the text of a key file, or the parts in order.
    fn fill(&mut self, pasted: &str, cx: &mut Context<'_>) -> Result<()> {
        let mut answers = self.answers();
        let remarks = answers.fill_from_text(&text::tidy(pasted)?)?;

        // The form has one field for both, and an R2 URL says all that the account ID does.
        answers.account = answers.r2_url().cloned().unwrap_or(answers.account);
        for (index, part) in answers.parts().into_iter().enumerate() {
            self.form.set(index, Field::Masked(part.clone()));
        }

        self.form.focus_on(PROFILE_NAME);
        cx.remark(&remarks);
        Ok(())
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        // A command stands in for the secret.
        let required = if self.command().is_empty() { SECRET + 1 } else { SECRET };
        if self.form.focus_next_empty(required) {
            return;
        }

        match self.convert_then_use(self.answers()) {
            Ok(request) => cx.ask(request),
            Err(problem) => self.form.set_problem(Some(problem)),
        }
    }

    fn convert_then_use(&self, mut answers: Answers) -> Result<Request> {
        if !answers.has_token_value() || !self.command().is_empty() {
            return self.use_or_save(answers);
        }

        answers.convert_token_value();
        let text = "The secret looks like an API token value. \
                    Convert it to its secret access key, which is its SHA-256?";
        let question = Question::new("A token value", text).answer(&[Char('n')], "go back", []).answer(
            &[Char('y')],
            "convert",
            [self.use_or_save(answers)?],
        );
        Ok(Request::open(question))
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

        let question = Question::new("The profile exists", format!("Replace the profile {name}?"))
            .answer(&[Char('n')], "keep it", [])
            .answer(&[Char('y')], "replace it", [save]);
        Ok(Request::open(question))
    }

    fn save_with_consent(&self, login: Login) -> Request {
        let save = |login| Request::Start(Task::SaveProfile(Box::new(login)), Next::Nothing);
        if login.home != SecretHome::Keychain || !self.lacks_keychain {
            return save(login);
        }

        let text = "There is no keychain here. \
                    Keep the secret unencrypted in the config folder, in a file that only you can read (0600)?";
        let question = Question::new("No keychain", text).answer(&[Char('n')], "go back", []).answer(
            &[Char('y')],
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
            "Paste each part, or a whole block of R2_* variables. \
             With no profile name it is forgotten when you quit. {keeping}"
        )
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
        cx.start(Task::CheckKeychain);
        cx.start(Task::ReadConfig);
    }

    fn answer(&mut self, answer: Answer, _: &mut Context<'_>) {
        match answer {
            Answer::Keychain(found) => self.lacks_keychain = found.is_err(),
            // A config that cannot be read refuses the save.
            Answer::Config(Ok(config)) => self.profile_names = config.profiles.into_keys().collect(),
            _ => {}
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.form.field()
    }

    fn text_changed(&mut self) {
        self.form.set_problem(None);
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        if !text.contains(['\r', '\n']) {
            return false;
        }

        let outcome = self.fill(text, cx);
        self.form.set_problem(outcome.err());
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.form.focus_on(item);
        false
    }
}
