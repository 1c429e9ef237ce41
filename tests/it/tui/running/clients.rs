//! From a bucket alone to a saved policy, in one run of a real client.

use crate::support::*;

const MOST_KEYS: usize = 12;

/// Over the size from which each client uploads in parts.
const LARGE_BYTES: usize = 9 << 20;

fn write_data(sandbox: &Sandbox, edition: &str) {
    let _ = std::fs::remove_dir_all(sandbox.home.join("folder"));

    sandbox.write(&format!("folder/large-{edition}.bin"), edition.repeat(LARGE_BYTES / edition.len()));
    for number in 0..30 {
        sandbox.write(&format!("folder/{edition}/{}/page {number}.html", number % 3), edition);
    }
}

/// The action and the path of the first row that waits.
fn waiting_row(builder: &Pty) -> Option<String> {
    let screen = builder.screen();

    screen
        .lines()
        .find(|line| line.contains("waiting 0:"))?
        .split_whitespace()
        .skip(3)
        .take(2)
        .map(str::to_owned)
        .reduce(|action, path| action + &path)
}

fn takes_every_first_offer(builder: &mut Pty) {
    let has_ended =
        |builder: &Pty| builder.screen().contains("s save") && !builder.screen().contains("running");

    while !has_ended(builder) {
        assert!(
            eventually(|| builder.screen().contains("waiting 0:") || has_ended(builder)),
            "{}",
            builder.screen()
        );
        if !has_ended(builder) {
            let asked = waiting_row(builder);
            builder.allows();
            assert!(eventually(|| waiting_row(builder) != asked), "{}", builder.screen());
        }
    }

    builder.sees("✓ done");
}

/// Returns the sandbox, with the policy saved as `job`.
fn builds_a_policy_that_serves_fresh_data(command: &str) -> Sandbox {
    let sandbox = Sandbox::new().with("RCLONE_RETRIES", "1");
    write_data(&sandbox, "first");

    let mut builder = sandbox.builder("edit --bucket backups");
    builder.runs(command);
    takes_every_first_offer(&mut builder);
    builder.press("s").name("job").press(ENTER).sees("Saved");
    assert!(builder.keys_pressed() <= MOST_KEYS, "{} keys", builder.keys_pressed());
    println!("{} keys:\n{}", builder.keys_pressed(), sandbox.read("config/policies/job.toml"));

    write_data(&sandbox, "second");
    sandbox.run_words(&["exec", "job", "--", "sh", "-c", command]).ok();
    sandbox.run("can job GetObject nightly/db-01.sql").exits(1);
    sandbox
}

fn has_both_editions(sandbox: &Sandbox) -> bool {
    Sandbox::files_under(&sandbox.r2.root.join("backups/site")).len() == 62
}

#[test]
#[ignore = "needs the AWS CLI"]
fn with_aws() {
    assert!(has_both_editions(&builds_a_policy_that_serves_fresh_data(
        "aws s3 sync folder s3://backups/site/"
    )));
}

#[test]
#[ignore = "needs Debian 12's rclone, and rclone 1.75 or later as rclone-current"]
fn with_rclone() {
    for rclone in ["rclone", "rclone-current"] {
        let command = format!("{rclone} copy folder r2:backups/site/ --s3-upload-cutoff 5M");
        assert!(has_both_editions(&builds_a_policy_that_serves_fresh_data(&command)));
    }
}

#[test]
#[ignore = "needs python3 with duckdb"]
fn with_duckdb() {
    let transfer = format!("python3 '{}' duckdb", fixture("clients/transfer.py"));
    let command = format!("{transfer} up folder backups site/ && {transfer} down back backups site/");

    assert!(builds_a_policy_that_serves_fresh_data(&command).has("back/large-second.bin"));
}

#[test]
#[ignore = "needs Debian 12's rclone, and rclone 1.75 or later as rclone-current"]
fn a_job_over_two_buckets_is_built_from_an_empty_screen() {
    for rclone in ["rclone", "rclone-current"] {
        let sandbox = Sandbox::new().with("RCLONE_RETRIES", "1").with("RCLONE_LOW_LEVEL_RETRIES", "1");
        let new_data = |edition: &str| {
            let _ = std::fs::remove_dir_all(sandbox.r2.root.join("reports/daily"));
            for number in 0..4 {
                sandbox.r2.put(&format!("reports/daily/{edition}-{number}.csv"), edition.as_bytes()).unwrap();
            }
        };
        new_data("first");
        (0..4).for_each(|number| sandbox.r2.put(&format!("backups/out/stale-{number}"), b"old").unwrap());
        let command =
            format!("{rclone} copy r2:reports/daily/ got && {rclone} sync got r2:backups/out/; rm -r got");

        let mut builder = sandbox.start_screen();
        builder.runs(&command);
        takes_every_first_offer(&mut builder);
        builder.press("s").name("job").press(ENTER).sees("Saved");
        println!("{}", sandbox.read("config/policies/job.toml"));

        new_data("second");
        sandbox.run_words(&["exec", "job", "--", "sh", "-c", &command]).ok();
        let copied = Sandbox::files_under(&sandbox.r2.root.join("backups/out"));
        assert_eq!(Vec::from_iter(copied.into_values()), [b"second"; 4]);

        assert_ne!(
            sandbox.run(&format!("exec job -- {rclone} deletefile r2:reports/daily/second-0.csv")).code,
            Some(0)
        );
        assert!(sandbox.r2.root.join("reports/daily/second-0.csv").exists());
    }
}
