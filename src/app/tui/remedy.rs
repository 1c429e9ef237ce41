//! Each remedy as a key of the builder.

use super::commands::Command;
use super::panel::Panel;
use crate::error::Remedy;

pub(super) fn words(remedy: &Remedy) -> String {
    let (route, connect) = (Command::SwitchRoute.key(), Command::Connect.key());
    match remedy {
        Remedy::GiveValue(_) => format!("press {} to give it", Command::Variables.key()),
        // A job in the builder lasts only as long as the builder does.
        Remedy::OutliveTtl => "r2mint exec --gateway keeps a long job going".into(),
        Remedy::ChooseFormat(name) => format!("choose the output {name}"),
        Remedy::Rotate(name) => {
            format!("press {}, and then ctrl-r on {name} to rotate it", Command::Profiles.key())
        }
        Remedy::Accept { line, .. } => {
            format!("press {} and put {line} in the policy", Command::Editor.key())
        }
        Remedy::Force => "answer yes".into(),
        Remedy::ChooseName => "type another name below the file's".into(),
        Remedy::MintLocally => format!("press {route} to sign locally"),
        Remedy::MintByApi => format!("press {route} to mint through the API"),
        Remedy::VerifyForLonger => {
            format!("press {} to set a longer lifetime, and verify again", Panel::Lifetime.number())
        }
        Remedy::VerifyGrantedWrite => "w tries it on new keys, and removes them".into(),
        Remedy::VerifyForbiddenWrite => "w tries it on a new key".into(),
        Remedy::SaveProfile => format!("press {connect} to connect the parent and save it"),
        Remedy::KeepSecretElsewhere => {
            format!("press {connect} to keep the secret in a file or behind a command")
        }
        Remedy::KeepVariables => "write the variable in place of its value".into(),
        Remedy::VaryDates => "; see the other choices".into(),
        Remedy::HashApiToken => format!("{connect} converts it"),
        Remedy::GiveOutputOf(command) => format!("paste what {command} prints"),
    }
}
