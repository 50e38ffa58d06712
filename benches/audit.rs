//! Times `ackbook audit` on a long log of each program, and reads its peak memory.
//!
//! `cargo bench --bench audit [MEGABYTES]`. Each log is written to the temporary folder first.

#[path = "../tests/audit/traffic.rs"]
mod traffic;

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use traffic::{Program, Traffic};

fn main() -> io::Result<()> {
    let megabytes: usize = std::env::args().find_map(|arg| arg.parse().ok()).unwrap_or(1000);
    let mut out = io::stdout();
    writeln!(out, "log            reports  output    MB/s  peak MB")?;
    for program in Program::ALL {
        let (mut file, mut traffic) =
            (tempfile::NamedTempFile::new()?, Traffic::new(program, 4, 0));
        let mut bytes = 0;
        while bytes < megabytes * 1_000_000 {
            file.write_all(traffic.run(1000).text.as_bytes())?;
            bytes += std::mem::take(&mut traffic.text).len();
        }
        for (name, flags) in [("quiet", &["--quiet"][..]), ("text", &[]), ("JSON", &["--json"])] {
            let Usage { seconds, peak_megabytes } = audit(file.path(), flags)?;
            let speed = bytes as f64 / 1e6 / seconds;
            let (program, reports) = (format!("{program:?}"), traffic.reports);
            writeln!(out, "{program:13}{reports:9}  {name:6}{speed:8.0}{peak_megabytes:9.1}")?;
        }
    }
    Ok(())
}

struct Usage {
    seconds: f64,
    /// NaN where there is no /proc.
    peak_megabytes: f64,
}

fn audit(log: &Path, flags: &[&str]) -> io::Result<Usage> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ackbook"));
    command.arg("audit").arg(log).args(["--scs", "30"]).args(flags);
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let id = child.id();
    let peak = || {
        let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
        status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()
    };
    let mut kilobytes = f64::NAN;
    loop {
        kilobytes = peak().unwrap_or(kilobytes);
        if let Some(status) = child.try_wait()? {
            assert!(status.success(), "the audit of a correct log ended with {status}");
            let seconds = start.elapsed().as_secs_f64();
            return Ok(Usage { seconds, peak_megabytes: kilobytes / 1e3 });
        }
        sleep(Duration::from_millis(10));
    }
}
