//! Each remedy as a key of the builder.

use crate::error::Remedy;

pub(super) fn words(Remedy { words, subject }: &Remedy, _: &str) -> String {
    match *words {
        Remedy::GIVE_VALUE => ":variables gives it".into(),
        // A job in the builder lasts only as long as the builder does.
        Remedy::OUTLIVE_TTL => "r2mint exec --gateway keeps a long job going".into(),
        Remedy::CHOOSE_FORMAT => format!("choose the output {subject}"),
        Remedy::ROTATE => format!("open :profiles, and press ctrl-n on {subject} to rotate it"),
        Remedy::ACCEPT => format!("press E and put {subject} in the policy"),
        Remedy::FORCE => "answer yes".into(),
        Remedy::CHOOSE_NAME => "type another name below the file's".into(),
        Remedy::MINT_LOCALLY => ":route signs locally".into(),
        Remedy::MINT_BY_API => ":route mints through the API".into(),
        Remedy::VERIFY_FOR_LONGER => "set a longer lifetime, and verify again".into(),
        Remedy::VERIFY_GRANTED_WRITE | Remedy::VERIFY_FORBIDDEN_WRITE => {
            "choose to write test keys, below".into()
        }
        Remedy::SAVE_PROFILE => ":connect takes the parent and saves it".into(),
        Remedy::KEEP_SECRET_ELSEWHERE => ":connect can keep the secret in a file or behind a command".into(),
        Remedy::VARY_DATES => "; see the other choices".into(),
        Remedy::HASH_API_TOKEN => ":connect converts it".into(),
        Remedy::GIVE_OUTPUT_OF => format!("paste what {subject} prints"),
        other => other.into(),
    }
}
