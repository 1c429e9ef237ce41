//! `E` opens the policy in the operator's editor.

use crate::support::*;
use serde_json::json;

const FILE: &str = "policies/mine.toml";
const POLICY: &str = "# mine\nbucket = 'media'\nscope = 'object-read-only'\nprefixes = ['photos/']\n";

/// Each call keeps what it was given as `given`, and writes the next of `texts`.
fn with_editor(texts: &[&str]) -> Sandbox {
    let sandbox =
        with_script(r#"cp "$1" given; next=$(ls next/* | head -n 1); cat "$next" > "$1"; rm "$next""#);
    texts.iter().enumerate().for_each(|(number, text)| sandbox.write(&format!("next/{number}"), text));
    sandbox
}

fn with_script(script: &str) -> Sandbox {
    let sandbox = Sandbox::new().with("VISUAL", "sh 'my editor'").with("EDITOR", "false");
    sandbox.write("my editor", script);
    sandbox.write(FILE, POLICY);

    let folder = sandbox.home.join("tmp $(x)");
    std::fs::create_dir(&folder).unwrap();
    sandbox.with("TMPDIR", folder.to_str().unwrap())
}

fn trash(sandbox: &Sandbox) -> Vec<String> {
    let files = Sandbox::files_under(&sandbox.home.join("config/trash"));
    files.into_values().map(|bytes| String::from_utf8(bytes).unwrap()).collect()
}

#[test]
fn the_result_is_an_edit_whose_comments_are_saved() {
    let edited = POLICY.replace("read-only'", "read-write' # for the import");
    let sandbox = with_editor(&[&edited]);
    let mut builder = sandbox.builder("edit mine");

    builder.press("4→E").sees("Wider: + DeleteObject");
    assert_eq!(sandbox.read("given"), format!("{POLICY}ttl = \"1h\"\n"));
    assert!(sandbox.read(FILE) == POLICY && builder.is_raw() && !builder.is_restored());
    assert!(Sandbox::files_under(&sandbox.home.join("tmp $(x)")).is_empty());

    builder.press("u").sees("\"object-read-only\"");
    builder.press("Us").sees("Saved");
    assert_eq!(sandbox.read(FILE), edited);
}

#[test]
fn a_comment_alone_is_unsaved_work_and_outlives_a_kill() {
    let edited = format!("{POLICY}# ask ana first\n");
    let sandbox = with_editor(&[&edited]);
    let mut builder = sandbox.builder("edit mine");
    builder.press("E").sees("modified");
    builder.press("\x03").exit_code();

    sandbox.start_screen().press(ENTER).enter("pmore/").press("s").sees("Saved");
    assert!(sandbox.read(FILE).contains("# ask ana first") && sandbox.read(FILE).contains("more/"));
}

#[test]
fn text_that_does_not_parse_is_kept_with_its_error_and_edited_again() {
    let (broken, fixed) = (POLICY.replace("prefixes", "prefixs"), POLICY.replace("photos", "video"));
    let sandbox = with_editor(&[&broken, &broken, &fixed]);
    let mut builder = sandbox.builder("edit mine");

    builder.press("E").sees("mine.toml:4");
    builder.answer("edit again").sees("It is still kept");
    builder.answer("keep it for later").sees("E opens it again");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1))["paths"]["prefixPaths"], json!(["photos/"]));

    builder.press("E").sees("prefix  video/");
    assert_eq!((sandbox.read("given"), trash(&sandbox)), (broken.clone(), vec![broken]));
    builder.press("2").stops_seeing("E opens it again");
}

#[test]
fn deleting_the_paths_asks_before_it_opens_the_bucket() {
    let open = POLICY.replace("prefixes = ['photos/']\n", "");
    let mut builder = with_editor(&[&open, &open]).builder("edit mine");

    builder.press("E").sees("opens every key");
    builder.press(ESC).stops_seeing("opens every key");
    builder.sees("prefix  photos/");
    builder.press("E").answer("open the whole bucket").sees("! whole bucket");
}

#[test]
fn an_unfinished_policy_comes_with_its_gaps_and_stays_unfinished() {
    let sandbox = with_script(r#"cp "$1" given; echo '# more' >> "$1""#);
    sandbox.builder("edit mine").press("3dE").sees("hold no path");
    assert!(
        sandbox
            .read("given")
            .starts_with("# mine\nbucket = \"media\"\nscope = \"object-read-only\"\nprefixes = []")
    );

    let sandbox = with_script(
        r#"sed -i -e 's/^bucket = ""/bucket = "logs"/' -e 's|^prefixes = ..|prefixes = ["a/"]|' "$1""#,
    );
    let mut builder = sandbox.builder("edit");
    builder.command("editor").sees("prefix  a/");
    assert_eq!(claims_in(&builder.command("copy").enter("").clipboard(1))["bucket"], "logs");
}

#[test]
fn an_editor_that_fails_is_missing_or_does_not_wait_changes_nothing() {
    for (script, words) in [
        (r#"sed -i s/photos/video/ "$1"; exit 1"#, "gave up"),
        ("exec no-such-editor", "was not found"),
        (r#"rm "$1""#, "cannot be read"),
        (r#"head -c 1048577 /dev/zero > "$1""#, "over the limit"),
        (r#": > "$1""#, "The edit was not taken"),
        ("sleep 1", "Nothing was changed"),
    ] {
        let mut builder = with_script(script).builder("edit mine");
        builder.press("E").sees(words);
        assert_eq!(builder.press(ESC).press("q").exit_code(), 0, "{script}");
    }
}

#[test]
fn the_editor_gets_no_secret_and_one_that_is_typed_there_is_kept_nowhere() {
    let sandbox = with_script(r##"env > seen; stat -c %a "$1" > mode; echo "# $(cat vault)" >> "$1""##);
    sandbox.write("vault", SECRET);
    let mut builder = sandbox.builder("edit mine");

    builder.press("E").sees("holds the parent's secret");
    assert!(!sandbox.read("seen").contains(SECRET) && sandbox.read("mode") == "600\n");
    assert_eq!(builder.answer("keep it for later").press("q").exit_code(), 0);
    assert!(trash(&sandbox).is_empty() && !builder.raw().contains(&SECRET[..16]));
}

#[test]
fn ctrl_c_and_ctrl_z_belong_to_the_editor() {
    let script = r#"trap 'echo caught' INT; echo $$ > pid; echo editing; until read -r line; do :; done; sed -i "s/photos/$line/" "$1""#;
    let sandbox = with_script(script).with("VISUAL", "exec sh 'my editor'");
    let mut shell = sandbox.in_terminal("sh", &["-mc", "r2mint edit mine; echo stopped; read line; fg"]);
    shell.sees("╭ Policy");

    shell.press("E").sees("editing");
    shell.send("\x03").sees("caught");
    shell.send("\x1a").sees("stopped");
    // Until the signal has taken effect, the editor could still read the shell's Enter.
    assert!(eventually(|| sandbox.process_state("pid") == Some('T')));
    shell.send("\rvideo\r").sees("prefix  video/");
}

#[test]
fn ctrl_c_that_ends_the_editor_leaves_the_builder() {
    let script = "echo >> calls; echo call $(wc -l < calls); exec sleep 600";
    let mut builder = with_script(script).builder("edit mine");
    for number in 1..10 {
        builder.press("E").sees(&format!("call {number}"));
        builder.send("\x03").sees("gave up");
        builder.press(ESC).stops_seeing("gave up");
    }

    builder.signal("INT");
    assert_eq!(builder.exit_code(), 130);
}
