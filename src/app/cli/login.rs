//! `r2mint login`.

use super::context::{Context, Exit};
use super::{console, prompt};
use crate::app::formats::notation::{abbreviate, sentence};
use crate::app::os::files::{self, shown};
use crate::app::os::known_secrets::Secrets;
use crate::app::parent::login::Answers;
use crate::app::parent::{key_file, keychain, secret_command};
use crate::app::store::config::{SecretHome, check_profile_name};
use crate::secret::Secret;
use crate::{Error, Result};
use std::io::IsTerminal;

const MORE_HELP: &str = "\
Standard input holds the secret alone; or the account, access key ID, secret and
optional API token, a line each; or a key file; or just a token's value, whose
keys are then looked up at Cloudflare. No secret is ever an argument.

Examples:
  r2mint login prod                      # ask for each part, masked
  r2mint login prod --env-file .env      # take the keys of a .env or rclone.conf
  r2mint login ci --account ID --access-key-id ID --store file < secret.txt
  r2mint login ci --store file < token-value.txt
  r2mint login prod --secret-command 'op read op://infra/r2/secret'";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Login {
    /// The profile's name [default: default]
    name: Option<String>,
    /// The account ID, or the S3 URL that the dashboard shows
    #[arg(long, alias = "account-id", value_name = "ID_OR_URL")]
    account: Option<String>,
    /// The parent's access key ID
    #[arg(long, value_name = "ID")]
    access_key_id: Option<String>,
    /// The S3 endpoint, if not the account's usual one
    #[arg(long, value_name = "URL")]
    endpoint: Option<String>,
    /// Where to keep the secret; file consents to a plain 0600 file
    #[arg(long, value_enum, conflicts_with = "secret_command")]
    store: Option<Keep>,
    /// Store no secret, and run this shell command for it each time
    #[arg(long, value_name = "COMMAND")]
    secret_command: Option<String>,
    /// Run this shell command for the API token that --via api, revoke and rotate need
    #[arg(long, value_name = "COMMAND")]
    api_token_command: Option<String>,
    /// Convert an API token value to its secret without asking
    #[arg(long)]
    convert_token: bool,
    /// Make this the default profile, as the first one always is
    #[arg(long)]
    default: bool,
    /// Replace a profile without asking, even one of another account
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Keep {
    Keychain,
    File,
}

impl Login {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.refuse_flags("login", &["--demo"])?;
        let name = context.profile_name(self.name.as_deref())?.unwrap_or("default");
        check_profile_name(name)?;
        let can_ask = std::io::stdin().is_terminal();
        let exists = context.store.config()?.profiles.contains_key(name);
        if exists && can_ask && !self.force && !prompt::confirm(&format!("Replace the profile {name}?"))? {
            return Ok(Exit::NO);
        }
        // Settled first, so that nobody types a secret only to hear that it cannot be kept.
        let home = self.secret_home(context, name, can_ask)?;
        let mut answers = self.answers(context, can_ask)?;
        if answers.is_value_alone() && self.secret_command.is_none() {
            identify(&mut answers, can_ask)?;
        } else if answers.has_token_value() {
            self.convert(&mut answers, can_ask)?;
        }
        let mut account = answers.account()?;
        account.api_token_command.clone_from(&self.api_token_command);
        if !self.force
            && let Some(loss) = context.store.loss_by_saving(name, &account, &home)?
        {
            if !can_ask {
                return Err(Error::new(loss, "choose another name, or give --force; nothing was changed"));
            }
            if !prompt::confirm(&format!("{} Go on?", sentence(&loss)))? {
                return Ok(Exit::NO);
            }
        }

        let place = match &home {
            SecretHome::Keychain => "is in the keychain".to_owned(),
            SecretHome::File => format!("is in {}", shown(&context.store.secret_file(name)?)),
            SecretHome::Command(_) => "comes from the command".to_owned(),
        };
        let warnings = context.store.save_profile(name, &account, home, self.default)?;

        let is_default = context.store.config()?.default_profile.as_deref() == Some(name);
        let which = if is_default { "the default profile" } else { "the profile" };
        let id = abbreviate(account.parent.account_id());
        console::say(&format!("Saved {which} {name} for account {id}. Its secret {place}."));
        warnings.iter().for_each(console::report);
        super::history::warn_of_unfinished(context);
        console::say(&format!("Try it with: r2mint verify POLICY --profile {name}"));
        Ok(Exit::YES)
    }

    fn secret_home(&self, context: &Context, name: &str, can_ask: bool) -> Result<SecretHome> {
        if let Some(line) = &self.secret_command {
            return Ok(SecretHome::Command(line.clone()));
        }
        if self.store == Some(Keep::File) {
            return Ok(SecretHome::File);
        }
        let Err(missing) = keychain::check_available() else { return Ok(SecretHome::Keychain) };
        if can_ask && self.store.is_none() {
            console::say(&format!("note: {}", missing.first().message()));
            let file = shown(&context.store.secret_file(name)?);
            if prompt::confirm(&format!("Keep the secret unencrypted in {file} (mode 0600)?"))? {
                return Ok(SecretHome::File);
            }
        }
        Err(missing.with_fix("use --secret-command, or consent to a plain 0600 file with --store file"))
    }

    fn answers(&self, context: &Context, can_ask: bool) -> Result<Answers> {
        let flag = |value: &Option<String>| Secret::from(value.as_deref().unwrap_or_default());
        let mut answers = Answers {
            account: flag(&self.account),
            endpoint: self.endpoint.as_deref().map(Secret::from),
            access_key_id: flag(&self.access_key_id),
            secret: self
                .secret_command
                .as_deref()
                .map(|line| secret_command::run(line, &Secrets::default()))
                .transpose()?
                .unwrap_or_default(),
            ..Answers::default()
        };
        if answers.account.is_empty() {
            answers.account = answers.r2_url().cloned().unwrap_or_default();
        }
        let is_complete =
            [&answers.account, &answers.access_key_id, &answers.secret].iter().all(|part| !part.is_empty());
        let (label, remarks) = match &context.parent.env_file {
            Some(path) => (shown(path), answers.fill_from_key_file(key_file::read(path)?)),
            None if is_complete => return Ok(answers),
            None if can_ask => return self.ask(&mut answers).map(|()| answers),
            None => {
                let text =
                    files::read_bytes(std::io::stdin().lock()).and_then(|bytes| key_file::decode(&bytes));
                ("standard input".to_owned(), text.and_then(|text| answers.fill_from_text(&text)))
            }
        };

        for remark in remarks.map_err(|error| error.in_file(&label))? {
            console::report(&remark.in_file(&label));
        }
        Ok(answers)
    }

    fn ask(&self, answers: &mut Answers) -> Result<()> {
        let stores_secrets = self.secret_command.is_none() && self.api_token_command.is_none();
        let questions = [
            "Account ID or S3 URL",
            "Access key ID",
            "Secret access key",
            "API token for --via api, revoke and rotate (optional)",
        ];
        if answers.access_key_id.is_empty() && answers.secret.is_empty() {
            console::say("A token's value alone will do: paste it at the first question.");
        }

        for (index, question) in questions.into_iter().enumerate().take(if stores_secrets { 4 } else { 3 }) {
            if answers.parts()[index].is_empty() && !answers.can_do_without(index) {
                *answers.parts()[index] = prompt::masked(question)?;
                answers.move_token_value();
            }
        }
        Ok(())
    }

    fn convert(&self, answers: &mut Answers, can_ask: bool) -> Result<()> {
        let problem = "the secret looks like an API token value";
        if self.secret_command.is_some() {
            return Err(Error::new(problem, "have the command print the token's Secret Access Key"));
        }
        let question = "That is an API token value. Convert it to its secret access key (its SHA-256)?";
        if !(self.convert_token || (can_ask && prompt::confirm(question)?)) {
            return Err(Error::new(problem, "give the token's Secret Access Key, or add --convert-token"));
        }
        answers.convert_token_value();
        Ok(())
    }
}

/// A token that only reaches objects may not be told which account it is of.
fn identify(answers: &mut Answers, can_ask: bool) -> Result<()> {
    match answers.identify() {
        Err(error) if can_ask && answers.account.is_empty() => {
            console::say(&format!("note: the account was not found: {}", error.first().message()));
            answers.account = prompt::masked("Account ID or S3 URL")?;
            answers.identify()
        }
        outcome => outcome,
    }
}
