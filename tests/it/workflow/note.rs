//! The `note` format, which a person reads and pastes from.

use crate::support::*;

/// The note's `export` lines and its command.
fn script_in(note: &str) -> String {
    let is_code = |line: &&str| line.starts_with("  export ") || line.starts_with("  aws ");
    note.lines().filter(is_code).collect::<Vec<_>>().join("\n")
}

#[test]
fn it_says_what_where_and_until_when_and_inspect_reads_it() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("mint example:browse-folder -f note").ok();
    let ran =
        ran.prints("can download and list").prints("Cannot upload").prints("aws s3 ls s3://media/photos/ ");

    let until = sandbox.pipe("inspect --json", &ran.out).ok().json()["expiration"]
        .as_str()
        .unwrap()
        .replace('T', " ");
    ran.prints(&format!("until {} UTC", &until[..16]));
    sandbox.run("mint example:drop-box -f notes").refuses("did you mean note?");
}

#[test]
fn a_path_stays_one_word_in_its_command_and_none_deletes() {
    let sandbox = Sandbox::new();
    let key = "it's $(touch x) `a`; \"b\" *";
    let note = sandbox
        .run_words(&["mint", "example:share-one-object", "--object", key, "-f", "note", "--accept=wildcard"])
        .ok()
        .out;
    let script = format!("aws() {{ printf '<%s>' \"$@\"; }}\n{}", script_in(&note));
    sandbox.shell(&script).ok().prints(&format!("<s3><cp><s3://reports/{key}><.>"));
    assert!(!sandbox.has("x"));

    for flags in [["--action", "DeleteObject"], ["--prefix", "a\nrm b/"]] {
        let note = sandbox
            .run_words(
                &[&["mint", "example:drop-box", "-f", "note", "--accept=invisible-character"], &flags[..]]
                    .concat(),
            )
            .ok()
            .out;
        assert!(note.contains("export") && !note.contains("  aws ") && !note.contains("\nrm"), "{note}");
    }
}

#[test]
#[ignore = "needs the AWS CLI"]
fn its_command_works_as_it_stands() {
    let sandbox = Sandbox::new();
    sandbox.write("FILE", "content");
    for policy in [
        "example:browse-folder",
        "example:drop-box",
        "example:share-one-object",
        "example:share-one-object --action GetObject",
    ] {
        let script = script_in(&sandbox.run(&format!("mint {policy} -f note")).ok().out);
        assert!(script.contains("  aws "));
        sandbox.shell(&script).ok();
    }
    assert!(sandbox.has("annual report.pdf") && sandbox.r2.root.join("uploads/inbox/FILE").exists());
}
