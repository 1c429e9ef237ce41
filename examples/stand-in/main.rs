//! A stand-in for R2 on loopback, with sample buckets, for trying r2mint without an account.
//!
//!     cargo run --example stand-in [PORT]
//!
//! It follows what is documented and reported about R2. It is not R2, and proves nothing about it.

#[allow(dead_code, reason = "the tests use the rest")]
mod server;

use server::{ACCESS_KEY_ID, ACCOUNT_ID, API_TOKEN, SECRET, StandIn, api};

fn main() -> std::io::Result<()> {
    let port = std::env::args().nth(1).map_or(Ok(0), |port| port.parse()).map_err(std::io::Error::other)?;
    let folder = std::env::temp_dir().join(format!("r2mint-stand-in-{}", std::process::id()));
    std::fs::create_dir(&folder)?;
    let stand_in = StandIn::start(&folder, port)?;
    stand_in.add_samples()?;
    stand_in.api.lock().unwrap().delay = std::time::Duration::from_secs(2);

    println!("export CLOUDFLARE_BASE_URL={}{}", stand_in.url, api::BASE_PATH);
    println!("export CLOUDFLARE_API_TOKEN={API_TOKEN}");
    println!("export R2_ENDPOINT={}", stand_in.url);
    println!("export R2_ACCOUNT_ID={ACCOUNT_ID}");
    println!("export R2_PARENT_ACCESS_KEY_ID={ACCESS_KEY_ID}");
    println!("export R2_PARENT_SECRET_ACCESS_KEY={SECRET}");
    eprintln!("\nA stand-in for R2 is serving {}. Its keys are made up.", folder.display());
    eprintln!("Paste the lines above into another terminal, then try: r2mint verify example:browse-folder\n");
    loop {
        std::thread::sleep(std::time::Duration::from_millis(200));
        for seen in stand_in.take_requests() {
            eprintln!("{} {} {}", seen.status, seen.method, seen.path.escape_debug());
        }
    }
}
