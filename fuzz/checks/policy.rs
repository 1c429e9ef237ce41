//! Any bytes as a policy file, in TOML or JSON: no panic, and what is read survives an edit and being saved as UTF-16.

use crate::app::formats::policy_file::PolicyFile;
use crate::app::formats::policy_text::Original;
use crate::policy::PolicyList;
use crate::text::decode::decode_lossy;

pub fn check(bytes: &[u8]) {
    let Ok((text, _)) = decode_lossy(bytes) else { return };
    let policies = match PolicyFile::read(&text) {
        Ok(file) => file.policies,
        Err(error) => {
            assert!(error.findings().iter().all(|found| !found.to_string().contains(char::is_control)));
            return;
        }
    };

    let edited = policies.map(|policy| policy.clone().with_ttl("61s".parse().unwrap()));
    let saved = Original::new(&text).rewritten(&edited);
    let utf16: Vec<u8> = format!("\u{feff}{saved}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(PolicyList::from_toml_bytes(&utf16), Ok(edited));
}
