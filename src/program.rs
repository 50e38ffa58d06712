//! The life of the program that a command tests. It ends with us, also on Ctrl-C.

use std::sync::Mutex;
use std::time::Duration;

use ackbook_harness::dut::{self, Dut};

/// The exit status after Ctrl-C, as a shell would give it.
const INTERRUPTED: i32 = 130;

/// Held from Ctrl-C until the exit, so that the killed program is not reported as crashed.
static INTERRUPTION: Mutex<()> = Mutex::new(());

pub fn start(command: &str, timeout: Duration) -> Result<Dut, String> {
    dut::adopt_orphans();
    let interrupt = || {
        let _held = INTERRUPTION.lock();
        dut::kill_all();
        std::process::exit(INTERRUPTED);
    };
    ctrlc::set_handler(interrupt).map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
    Dut::new(command, timeout)
}

/// Ends the program, if there is one, and all that it started. Call it before printing a verdict.
pub fn stop() {
    let _not_interrupted = INTERRUPTION.lock();
    dut::kill_all();
}
