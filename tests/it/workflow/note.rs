//! The `note` format, which a person reads and pastes from.

use crate::support::*;

fn lines_in(note: &str, starts: [&str; 2]) -> String {
    note.lines()
        .filter(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
        .collect::<Vec<_>>()
        .join("\n")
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
    let script = format!("aws() {{ printf '<%s>' \"$@\"; }}\n{}", lines_in(&note, ["export ", "aws "]));
    sandbox.shell(&script).ok().prints(&format!("<s3><cp><s3://reports/{key}><.>"));
    assert!(!sandbox.has("x") && !note.contains("PowerShell"));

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
#[ignore = "needs the AWS CLI, both rclones and PowerShell"]
fn its_commands_work_as_they_stand() {
    let tools = [("export ", "aws"), ("$env:", "aws"), ("export ", "rclone"), ("$env:", "rclone-current")];
    for (assignment, tool) in tools {
        let sandbox = Sandbox::new();
        sandbox.write("FILE", "content");
        sandbox.r2.put("media/photos/FILE", b"theirs").unwrap();

        for policy in ["drop-box", "share-one-object --action GetObject", "share-one-object", "browse-folder"]
        {
            let note = sandbox.run(&format!("mint example:{policy} -f note")).ok().out;
            let script = lines_in(&note, [assignment, tool.trim_end_matches("-current")]);
            sandbox.write("script.ps1", script.replace("  rclone ", &format!("{tool} ")));
            sandbox
                .shell(if assignment == "$env:" { "pwsh -File script.ps1" } else { "sh -e script.ps1" })
                .ok();
        }
        assert!(sandbox.has("annual report.pdf") && sandbox.read("FILE") == "theirs", "{tool}");
        assert!(sandbox.r2.root.join("uploads/inbox/FILE").exists(), "{tool}");
    }
}
