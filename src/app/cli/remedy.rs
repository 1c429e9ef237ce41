//! Each remedy as a flag or a command.

use crate::error::Remedy;

pub(super) fn words(remedy: &Remedy) -> String {
    let words = match remedy {
        Remedy::GiveValue(name) => return format!("give it: --var {name}=VALUE"),
        Remedy::ChooseFormat(name) => return format!("use --format {name}"),
        Remedy::Rotate(name) => return format!("run r2mint rotate {name}"),
        Remedy::Accept { name, line } => return format!("put {line} in the policy, or give --accept {name}"),
        Remedy::Force => "give --force",
        Remedy::ChooseName => "give the new one another --name",
        Remedy::OutliveTtl => "r2mint exec --gateway keeps a long job going",
        Remedy::MintLocally => "mint with --via local",
        Remedy::MintByApi => "mint with --via api",
        Remedy::VerifyForLonger => "verify with a longer TTL: --ttl 1m",
        Remedy::VerifyGrantedWrite => "--write tries it on new keys, and removes them",
        Remedy::VerifyForbiddenWrite => "--write tries it on a new key",
        Remedy::SaveProfile => "save the parent with r2mint login",
        Remedy::KeepSecretElsewhere => "run r2mint login with --secret-command or --store file",
        Remedy::KeepVariables => "--varying variable keeps the variable",
        Remedy::VaryDates => "; --varying variable or --varying folder does that",
        Remedy::HashApiToken => "r2mint login converts it",
        Remedy::GiveOutputOf(command) => return format!("use --env-file <({command})"),
    };
    words.to_owned()
}
