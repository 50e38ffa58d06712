//! One child process. A thread serves each of its pipes, so that none of them can block the run.

use std::io::{Read, Write};
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use ackbook_model::printable;
use ackbook_model::text::{self, LINE_LIMIT, Text, TextError};

use super::reaper::Group;
use super::{Breakdown, Kind};

/// How long a child gets to end by itself, once its input or its output is closed.
const GRACE: Duration = Duration::from_secs(1);
/// How often a silent child is looked at. One that it started may hold its output open after it died.
const POLL: Duration = Duration::from_millis(100);
/// An answer may be this many times as long as its request, if that is more than a line's limit.
const GROWTH: usize = 64;
const STDERR_BYTES: usize = 2000;
const STDERR_LINES: usize = 12;

pub(super) struct Child {
    process: process::Child,
    group: Group,
    requests: Option<Sender<String>>,
    output: Receiver<Result<String, TextError>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when standard error has been read to its end.
    stderr_ended: Receiver<()>,
}

impl Child {
    pub(super) fn start(command: &str) -> Result<Self, Breakdown> {
        let mut shell = shell(command);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut process, group) = Group::spawn(&mut shell).map_err(|error| {
            Breakdown::new(Kind::NotStarted, format!("cannot start `{command}`: {error}"))
        })?;
        let requests = Some(write_in_thread(process.stdin.take().expect("piped")));
        let output = read_in_thread(process.stdout.take().expect("piped"));
        let stderr = Arc::default();
        let stderr_ended =
            keep_tail_in_thread(process.stderr.take().expect("piped"), Arc::clone(&stderr));
        Ok(Self { process, group, requests, output, stderr, stderr_ended })
    }

    /// Sends a line, and gives the output up to the first line that is not blank, with whatever
    /// came along with it.
    pub(super) fn exchange(
        &mut self,
        request: &str,
        timeout: Duration,
    ) -> Result<String, Breakdown> {
        if let Some(requests) = &self.requests {
            // If the child takes no more input, its output tells why.
            let _ = requests.send(request.to_owned());
        }
        let deadline = Instant::now() + timeout;
        let limit = LINE_LIMIT.max(request.len().saturating_mul(GROWTH));
        let (mut text, mut received) = (String::new(), 0);
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            match self.output.recv_timeout(left.min(POLL)) {
                Ok(Ok(chunk)) => {
                    received += chunk.len();
                    let chunk = if text.is_empty() { chunk.trim_start() } else { &chunk };
                    text.push_str(chunk);
                    if chunk.contains('\n') {
                        return Ok(text);
                    }
                }
                Ok(Err(error)) => {
                    return Err(Breakdown::new(Kind::Garbage, format!("its output: {error}")));
                }
                // A last line needs no line end.
                Err(RecvTimeoutError::Disconnected) if text.ends_with('}') => return Ok(text),
                Err(RecvTimeoutError::Disconnected) => return Err(ended(self.wait(GRACE))),
                Err(RecvTimeoutError::Timeout) => {
                    if let Some(status) =
                        self.wait(Duration::ZERO).filter(|status| !status.success())
                    {
                        return Err(ended(Some(status)));
                    }
                }
            }
            if received > limit {
                let message =
                    format!("it wrote more than {} MiB without an answer line", limit >> 20);
                return Err(Breakdown::new(Kind::Flood, message));
            }
            if left.is_zero() {
                let hint =
                    if text.is_empty() { "is its output flushed?" } else { "its line has no end" };
                let message = format!("no answer within {} s ({hint})", timeout.as_secs_f64());
                return Err(Breakdown::new(Kind::Timeout, message));
            }
        }
    }

    /// Ends the child at once, and gives the last of its standard error.
    pub(super) fn stop(mut self) -> String {
        self.kill();
        let _ = self.stderr_ended.recv_timeout(POLL * 3);
        let tail = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        let tail =
            text::decode(&tail).unwrap_or_else(|_| String::from_utf8_lossy(&tail).into_owned());
        let lines: Vec<_> = tail.trim_end().lines().map(printable).collect();
        lines[lines.len().saturating_sub(STDERR_LINES)..].join("\n")
    }

    /// Closes the child's input, so that it can write its coverage or logs before it is ended.
    pub(super) fn dismiss(mut self) {
        self.requests = None;
        self.wait(GRACE);
    }

    fn wait(&mut self, longest: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.process.try_wait() {
                Ok(None) if start.elapsed() < longest => thread::sleep(Duration::from_millis(2)),
                status => return status.ok().flatten(),
            }
        }
    }

    fn kill(&mut self) {
        self.group.kill();
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

#[cfg(not(windows))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(command);
    shell
}

#[cfg(windows)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(shell.arg("/C"), command);
    shell
}

fn ended(status: Option<ExitStatus>) -> Breakdown {
    let Some(status) = status else {
        return Breakdown::new(Kind::Crash, "it closed its output without an answer");
    };
    match status.code() {
        Some(0) => Breakdown::new(
            Kind::Crash,
            "it exited with status 0 and no answer; it must answer every line",
        ),
        // The shell's ways to say so.
        Some(126) => {
            Breakdown::new(Kind::NotStarted, "the command cannot be executed (status 126)")
        }
        Some(127) => Breakdown::new(Kind::NotStarted, "the command was not found (status 127)"),
        _ => Breakdown::new(Kind::Crash, format!("it crashed ({status})")),
    }
}

fn write_in_thread(mut pipe: impl Write + Send + 'static) -> Sender<String> {
    let (sender, lines) = mpsc::channel::<String>();
    thread::spawn(move || lines.iter().try_for_each(|line| pipe.write_all(line.as_bytes())));
    sender
}

fn read_in_thread(pipe: impl Read + Send + 'static) -> Receiver<Result<String, TextError>> {
    // Bounded, so that a flood waits in the pipe and not in our memory.
    let (sender, chunks) = mpsc::sync_channel(4);
    thread::spawn(move || {
        let (mut text, mut more) = (Text::new(pipe), true);
        while more {
            let mut chunk = String::new();
            let read = text.read_into(&mut chunk);
            more = matches!(read, Ok(true));
            more &= sender.send(read.map(|_| chunk)).is_ok();
        }
    });
    chunks
}

fn keep_tail_in_thread(
    mut pipe: impl Read + Send + 'static,
    tail: Arc<Mutex<Vec<u8>>>,
) -> Receiver<()> {
    let (alive, ended) = mpsc::channel();
    thread::spawn(move || {
        let mut chunk = [0; 16 << 10];
        while let Ok(count @ 1..) = pipe.read(&mut chunk) {
            let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
            tail.extend(&chunk[..count]);
            let excess = tail.len().saturating_sub(STDERR_BYTES);
            tail.drain(..excess);
        }
        drop(alive);
    });
    ended
}
