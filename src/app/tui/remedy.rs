//! Each remedy as a key of the builder.

use super::commands::Command;
use super::panel::Panel;
use crate::error::Remedy;

pub(super) fn words(Remedy { words, subject }: &Remedy, _: &str) -> String {
    let (route, connect) = (Command::SwitchRoute.key(), Command::Connect.key());
    match *words {
        Remedy::GIVE_VALUE => format!("press {} to give it", Command::Variables.key()),
        // A job in the builder lasts only as long as the builder does.
        Remedy::OUTLIVE_TTL => "r2mint exec --gateway keeps a long job going".into(),
        Remedy::CHOOSE_FORMAT => format!("choose the output {subject}"),
        Remedy::ROTATE => {
            format!("press {}, and then ctrl-r on {subject} to rotate it", Command::Profiles.key())
        }
        Remedy::ACCEPT => {
            format!("press {} and put {subject} in the policy", Command::Editor.key())
        }
        Remedy::FORCE => "answer yes".into(),
        Remedy::CHOOSE_NAME => "type another name below the file's".into(),
        Remedy::MINT_LOCALLY => format!("press {route} to sign locally"),
        Remedy::MINT_BY_API => format!("press {route} to mint through the API"),
        Remedy::VERIFY_FOR_LONGER => {
            format!("press {} to set a longer lifetime, and verify again", Panel::Lifetime.number())
        }
        Remedy::VERIFY_GRANTED_WRITE => "w tries it on new keys, and removes them".into(),
        Remedy::VERIFY_FORBIDDEN_WRITE => "w tries it on a new key".into(),
        Remedy::SAVE_PROFILE => format!("press {connect} to connect the parent and save it"),
        Remedy::KEEP_SECRET_ELSEWHERE => {
            format!("press {connect} to keep the secret in a file or behind a command")
        }
        Remedy::VARY_DATES => "; see the other choices".into(),
        Remedy::HASH_API_TOKEN => format!("{connect} converts it"),
        Remedy::GIVE_OUTPUT_OF => format!("paste what {subject} prints"),
        other => other.into(),
    }
}
