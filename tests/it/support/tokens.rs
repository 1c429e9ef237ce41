//! The account's tokens at the stand-in, and credentials that are tried on it.

use super::gate::UNSIGNED;
use super::signing::Keys;
use super::wire::Client;
use super::{ACCESS_KEY_ID, API_TOKEN, SECRET, Sandbox, jwt_in, sha256_hex, token_in};
use crate::stand_in::api::tokens::Token;
use crate::stand_in::api::{Answer, Api};
use serde_json::{Value, json};
use std::sync::MutexGuard;

impl Sandbox {
    pub fn managing_tokens(self) -> Self {
        self.with("CLOUDFLARE_API_TOKEN", API_TOKEN)
    }

    /// The parent is only in the profile `prod`.
    pub fn with_prod() -> Self {
        let sandbox = Self::new().without_parent().managing_tokens();
        sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
        sandbox.run("login prod --env-file parent.env --store file").ok();
        sandbox
    }

    pub fn api(&self) -> MutexGuard<'_, Api> {
        self.r2.api.lock().unwrap()
    }

    /// Returns its ID.
    pub fn add_token(&self, value: &str, is_users: bool, policies: &[Value]) -> String {
        let token =
            Token { is_users, ..Token::new(value, json!({ "name": "By hand", "policies": policies })) };
        self.api().tokens.push(token.clone());
        token.id
    }

    pub fn has_token(&self, id: &str) -> bool {
        self.api().tokens.iter().any(|token| token.id == id)
    }

    pub fn change_token(&self, id: &str, member: &str, value: Value) {
        self.api().tokens.iter_mut().find(|token| token.id == id).unwrap().details[member] = value;
    }

    /// Those with r2mint's mark in their name.
    pub fn made_tokens(&self) -> Vec<Token> {
        self.api().tokens.iter().filter(|token| token.name().contains("(r2mint ")).cloned().collect()
    }

    /// From now on, each such call gets this answer, and has no effect.
    pub fn answer_api(&self, method: &'static str, answer: Answer) {
        self.api().interceptor = Some(Box::new(move |call| (call.method == method).then(|| answer.clone())));
    }

    pub fn calls(&self, method: &str) -> usize {
        self.api().calls.iter().filter(|call| call.method == method).count()
    }

    /// What the stand-in answers to a download with the credential in any output.
    pub fn status_of_download(&self, minted: &str) -> u16 {
        let (host, id) = (self.r2.url.trim_start_matches("http://"), super::claims_in(minted)["iss"].clone());
        let keys =
            Keys::from_line(&format!("{host} {} {}", id.as_str().unwrap(), sha256_hex(&jwt_in(minted))));

        let head =
            keys.head("GET /media/photos/cat.jpg", &[("x-amz-security-token", token_in(minted))], UNSIGNED);
        Client::of(host).ask(&head, b"").unwrap().0
    }

    pub fn sql(&self, statements: &str) {
        rusqlite::Connection::open(self.home.join("config/history.db"))
            .unwrap()
            .execute_batch(statements)
            .unwrap();
    }

    /// All that can be read in the history's file, whether or not a row still has it.
    pub fn history_as_text(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.home.join("config/history.db")).unwrap()).into_owned()
    }

    /// The records of the tokens that r2mint has made.
    pub fn register(&self) -> String {
        let database = rusqlite::Connection::open(self.home.join("config/history.db")).unwrap();
        database
            .query_one("SELECT coalesce(group_concat(token), '') FROM tokens", [], |row| row.get(0))
            .unwrap()
    }

    /// Another machine of the same account: it has the same servers and variables, and a config folder of its own.
    pub fn colleague(&self, name: &str) -> Self {
        let (home, variables) = (self.home.clone(), self.variables.clone());
        let other = Self { home, variables, r2: self.r2.clone(), lease: self.lease.clone() };
        other.with("R2MINT_CONFIG_DIR", &self.home.join(name).display().to_string())
    }

    pub fn set_clock_ahead(&self, seconds: i64) {
        self.set_conditions(crate::stand_in::Conditions {
            clock_ahead_seconds: -seconds,
            ..Default::default()
        });
    }

    /// A member of each entry of the history, the newest first.
    pub fn history(&self, flags: &str, member: &str) -> Vec<Value> {
        let entries = self.run(&format!("history --json {flags}")).ok().json();
        entries.as_array().unwrap().iter().map(|entry| entry[member].clone()).collect()
    }
}
