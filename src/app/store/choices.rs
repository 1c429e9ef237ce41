//! What the operator chose last in the builder. It is only a convenience, and decides nothing that a credential grants.

use super::Store;
use crate::Result;
use crate::app::os::files::{self, Access};
use serde::{Deserialize, Serialize};

const FILE: &str = "choices.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Choices {
    version: u32,
    /// The output's name in the copy dialog.
    output: String,
}

impl Store {
    /// `None` also if the file cannot be read.
    pub fn last_output(&self) -> Option<String> {
        let bytes = files::open_ordinary(&self.path(FILE).ok()?).and_then(files::read_bytes).ok()?;
        parsed(&bytes).map(|choices| choices.output)
    }

    /// A file that cannot be read may be a newer r2mint's, so it stays.
    pub fn keep_output(&self, name: &str) -> Result<()> {
        let path = self.path(FILE)?;
        if files::exists(&path)? && self.last_output().is_none() {
            return Ok(());
        }

        let json = serde_json::to_vec(&Choices { version: VERSION, output: name.into() })
            .expect("a text is always JSON");
        files::write(&path, &json, Access::Private)
    }
}

fn parsed(bytes: &[u8]) -> Option<Choices> {
    let text = crate::app::formats::decode(bytes).ok()?;
    serde_json::from_str::<Choices>(&text).ok().filter(|choices| choices.version == VERSION)
}
