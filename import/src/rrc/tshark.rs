//! Runs Wireshark's tshark, which decodes UPER and captures.

use std::io::{self, ErrorKind, Read, Seek, Write};
use std::process::{Command, Stdio};

use super::{Error, FILE_LIMIT};

const ABSENT: &str = "this needs Wireshark's `tshark`, which is not on PATH. Install it with \
    `apt install tshark`, `dnf install wireshark-cli` or `brew install wireshark`, or from \
    wireshark.org";

/// Lets tshark find RRC in the captures of srsRAN and OpenAirInterface, and keeps only that.
pub const FOR_CAPTURES: &[&str] = &[
    "--enable-heuristic=mac_nr_udp",
    "--enable-heuristic=rlc_nr_udp",
    "--enable-heuristic=pdcp_nr_udp",
    "-o",
    r#"uat:user_dlts:"User 2 (DLT=149)","udp","0","","0","""#,
    "-o",
    r#"uat:user_dlts:"User 5 (DLT=152)","ngap","0","","0","""#,
    "-o",
    r#"uat:user_dlts:"User 7 (DLT=154)","f1ap","0","","0","""#,
    "-Y",
    "nr-rrc || lte-rrc.nr_Config_r15 || (user_dlt && data)",
];

/// Whether the bytes are pcap or pcapng.
pub fn is_capture(bytes: &[u8]) -> bool {
    const MAGIC: [u32; 3] = [0xa1b2_c3d4, 0xa1b2_3c4d, 0x0a0d_0d0a];
    let is = |magic: &u32| {
        bytes.starts_with(&magic.to_le_bytes()) || bytes.starts_with(&magic.to_be_bytes())
    };
    MAGIC.iter().any(is)
}

/// A capture in which each packet names its dissector (link type 252, "exported PDU").
pub fn capture_of<'a>(packets: impl Iterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    const DISSECTOR_TAG: u16 = 12;
    let header: [u32; 6] = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 1 << 18, 252];
    let mut capture: Vec<u8> = header.into_iter().flat_map(u32::to_le_bytes).collect();
    for (dissector, bytes) in packets {
        let mut name = dissector.as_bytes().to_vec();
        name.resize(name.len().next_multiple_of(4), 0);
        let tags =
            [&DISSECTOR_TAG.to_be_bytes()[..], &(name.len() as u16).to_be_bytes(), &name, &[0; 4]]
                .concat();
        let length = (tags.len() + bytes.len()) as u32;
        capture.extend([0, 0, length, length].into_iter().flat_map(u32::to_le_bytes));
        capture.extend(tags.iter().chain(bytes));
    }
    capture
}

/// The packets of a capture as JSON.
pub fn json(capture: &[u8], options: &[&str]) -> Result<String, Error> {
    run(capture, options)
        .unwrap_or_else(|error| Err(Error::new(format!("cannot run tshark: {error}"))))
}

fn run(capture: &[u8], options: &[&str]) -> io::Result<Result<String, Error>> {
    // Files in place of pipes, so that neither side can wait for the other.
    let (mut input, mut complaints) = (tempfile::NamedTempFile::new()?, tempfile::tempfile()?);
    input.write_all(capture)?;
    let mut command = Command::new("tshark");
    // NAS is of no use here, and a fault in it would end the decoding of its RRC message.
    command.args(["-n", "-T", "json", "--disable-protocol", "nas-5gs"]).args(options);
    command.arg("-r").arg(input.path());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(complaints.try_clone()?);
    let mut child = match command.spawn() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Err(Error::new(ABSENT))),
        child => child?,
    };
    let mut output = Vec::new();
    let read =
        child.stdout.take().map(|pipe| pipe.take(FILE_LIMIT as u64 + 1).read_to_end(&mut output));
    if output.len() > FILE_LIMIT {
        child.kill()?;
        child.wait()?;
        let limit = FILE_LIMIT >> 20;
        let advice = "cut the capture down to the UE's RRC messages";
        return Ok(Err(Error::new(format!(
            "tshark prints more than the limit of {limit} MiB; {advice}"
        ))));
    }
    let status = child.wait()?;
    read.transpose()?;
    if status.success() {
        return Ok(Ok(String::from_utf8_lossy(&output).into_owned()));
    }
    let mut said = Vec::new();
    complaints.rewind()?;
    complaints.take(1000).read_to_end(&mut said)?;
    let said =
        String::from_utf8_lossy(&said).replace(&format!(" \"{}\"", input.path().display()), "");
    let said: Vec<&str> =
        said.lines().filter(|line| !line.starts_with("Running as user")).collect();
    Ok(Err(Error::new(format!("tshark failed ({status}): {}", said.join(" ").trim()))))
}
