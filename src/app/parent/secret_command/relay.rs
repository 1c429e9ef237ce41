//! Shows a command's prompts and complaints as they come, with any secret among them hidden.

use crate::app::extend::secret::may_end_in_part_of_secret;
use crate::app::os::known_secrets::Secrets;
use crate::text;
use crate::text::decode::MAX_INPUT_BYTES;
use std::io::{self, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use zeroize::Zeroizing;

/// After this much silence, an unfinished word is taken for a prompt.
const PROMPT_PAUSE: Duration = Duration::from_millis(20);
/// An agent that the command started may keep its standard error open for ever.
const TIMEOUT: Duration = Duration::from_millis(200);

pub(super) struct Relay {
    ended: Receiver<()>,
}

impl Relay {
    pub fn start(messages: impl Read + Send + 'static, known: Secrets) -> Self {
        let (byte_sender, bytes) = mpsc::channel();
        std::thread::spawn(move || {
            let limited = io::BufReader::new(messages.take(MAX_INPUT_BYTES as u64));
            // A failure only ends the showing. The exit status says how the command fared.
            limited.bytes().map_while(io::Result::ok).try_for_each(|byte| byte_sender.send(byte))
        });

        let (end_sender, ended) = mpsc::channel();
        std::thread::spawn(move || {
            show(&bytes, &known);
            end_sender.send(())
        });
        Self { ended }
    }

    pub fn finish(self) {
        // Running out of time cuts the messages short, and nothing else.
        let _ = self.ended.recv_timeout(TIMEOUT);
    }
}

fn show(bytes: &Receiver<u8>, known: &Secrets) {
    let mut word = Word { bytes: Zeroizing::new(Vec::with_capacity(1024)), shown: String::new(), known };
    loop {
        let next = match bytes.recv_timeout(PROMPT_PAUSE) {
            Err(RecvTimeoutError::Timeout) => {
                word.show_if_harmless();
                bytes.recv().ok()
            }
            received => received.ok(),
        };

        match next {
            Some(b' ') => word.finish(" "),
            Some(b'\n') => word.finish("\n"),
            Some(byte) => word.bytes.push(byte),
            None => return word.finish(""),
        }
    }
}

/// A secret shows only in a whole word, so the word is kept until it ends.
struct Word<'a> {
    bytes: Zeroizing<Vec<u8>>,
    /// What has been shown of it.
    shown: String,
    known: &'a Secrets,
}

impl Word<'_> {
    fn show_if_harmless(&mut self) {
        if str::from_utf8(&self.bytes).is_ok_and(|text| !may_end_in_part_of_secret(text)) {
            self.show_rest("");
        }
    }

    fn finish(&mut self, gap: &str) {
        self.show_rest(gap);
        self.bytes.clear();
        self.shown.clear();
    }

    fn show_rest(&mut self, gap: &str) {
        let whole = text::safe(&self.known.hide(&String::from_utf8_lossy(self.bytes.trim_ascii_end())));
        let rest = whole.strip_prefix(&self.shown).unwrap_or(&whole);

        // With standard error gone, there is nobody to tell.
        let _ = io::stderr().write_all(format!("{rest}{gap}").as_bytes());
        self.shown = whole;
    }
}
