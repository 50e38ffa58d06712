//! A cell's traffic, printed as each program prints it. The benchmark uses it too.
//!
//! The cell has 30 kHz, a dynamic codebook, and seven downlink slots, a special slot and two uplink
//! slots in each period. The bits are worked out here, by counting.

use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    SrsranInfo,
    SrsranDebug,
    AmarisoftGnb,
    AmarisoftUe,
    Srsue,
    Csv,
}

impl Program {
    pub const ALL: [Self; 6] = [
        Self::SrsranInfo,
        Self::SrsranDebug,
        Self::AmarisoftGnb,
        Self::AmarisoftUe,
        Self::Srsue,
        Self::Csv,
    ];
}

/// The K1 of each downlink slot of the period.
const K1: [u64; 7] = [8, 7, 6, 5, 4, 4, 12];
const K1_LIST: [u64; 6] = [8, 7, 6, 5, 4, 12];
/// The slots by which a gNB prints an uplink line late.
const LATE: u64 = 7;

pub struct Traffic {
    program: Program,
    ues: u16,
    slot: u64,
    random: u64,
    /// By uplink slot and RNTI: the outcomes so far, and whether a PUSCH is granted.
    due: BTreeMap<(u64, u16), (String, bool)>,
    pub text: String,
    /// The reports with bits that have been printed.
    pub reports: u64,
}

impl Traffic {
    pub fn new(program: Program, ues: u16, sfn: u64) -> Self {
        let text = match program {
            Program::Csv => "type,rnti,sfn,slot,bits,format,k1,dai,k2,harq,crc\n",
            Program::AmarisoftGnb | Program::AmarisoftUe => {
                "# Cell 0x01: nr_arfcn=632628 dl_mu=1 ul_mu=1\n"
            }
            _ => "",
        };
        let ues = if program == Program::Srsue { 1 } else { ues };
        Self {
            program,
            ues,
            slot: sfn * 20,
            random: 1,
            due: BTreeMap::new(),
            text: text.into(),
            reports: 0,
        }
    }

    /// Appends the lines of so many slots to `text`.
    pub fn run(&mut self, slots: u64) -> &mut Self {
        for _ in 0..slots {
            for rnti in (0x4601..).take(self.ues.into()) {
                let phase = (self.slot % 10) as usize;
                if phase < K1.len() && self.chance(80) {
                    self.downlink(rnti, K1[phase]);
                }
                if matches!(phase, 4 | 5) && self.chance(40) {
                    self.grant(rnti);
                }
                let slot = if self.program == Program::Srsue {
                    self.slot + 4
                } else {
                    self.slot.wrapping_sub(LATE)
                };
                if let Some((bits, pusch)) = self.due.remove(&(slot, rnti)) {
                    self.uplink(rnti, slot, &bits, pusch);
                }
            }
            self.slot += 1;
        }
        self
    }

    fn chance(&mut self, percent: u64) -> bool {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) % 100 < percent
    }

    /// Prints a record about `slot`. `layer` is srsRAN's.
    fn line(&mut self, layer: &str, rnti: u16, slot: u64, text: std::fmt::Arguments) {
        let micros = self.slot * 500;
        let seconds = micros / 1_000_000;
        let (hours, minutes, seconds) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        let time = format!("{hours:02}:{minutes:02}:{seconds:02}.{:06}", micros % 1_000_000);
        let place = format!("{}.{}", slot / 20 % 1024, slot % 20);
        let (out, count) = (&mut self.text, self.slot % 10_240);
        match self.program {
            Program::SrsranInfo => {
                writeln!(out, "2026-03-02T{time} [{layer:8}] [I] [{place:>8}] {text}")
            }
            Program::SrsranDebug => {
                writeln!(out, "2026-03-02T{time} [{layer:8}] [D] [{place:>8}] {text}")
            }
            Program::Srsue => writeln!(out, "2026-03-02T{time} [PHY0-NR] [I] [{count:5}] {text}"),
            Program::Csv => writeln!(out, "{layer},{rnti},{},{text}", place.replace('.', ",")),
            _ => {
                let (time, direction) = (&time[..12], if slot == self.slot { "DL" } else { "UL" });
                writeln!(
                    out,
                    "{time} [PHY] {direction} {:04x} 01 {rnti:04x} {place:>7} {text}",
                    rnti - 0x4600
                )
            }
        }
        .unwrap();
        if self.program == Program::SrsranDebug && layer == "PHY" {
            writeln!(out, "  rnti={rnti:#x}\n  slot={place}\n  cp=normal\n  bwp=[0, 51)\n  symb=[0, 14)\n  n_id=1").unwrap();
        }
    }

    fn downlink(&mut self, rnti: u16, k1: u64) {
        let (slot, harq, decoded) = (self.slot, self.slot % 16, self.chance(85));
        let (bits, _) = self.due.entry((slot + k1, rnti)).or_default();
        let dai = bits.len() % 4;
        bits.push(if decoded { '1' } else { '0' });
        let crc = if decoded { "OK" } else { "KO" };
        let timing = K1_LIST.iter().position(|&entry| entry == k1).unwrap();
        macro_rules! line { ($layer:literal, $($text:tt)+) => { self.line($layer, rnti, slot, format_args!($($text)+)) }; }
        match self.program {
            Program::SrsranInfo | Program::SrsranDebug => {
                if self.program == Program::SrsranDebug {
                    line!(
                        "SCHED",
                        "Slot decisions pci=1 t=9us (1 PDSCH, 0 PUSCHs):\n\
                        - DL PDCCH: rnti={rnti:#x} type=c-rnti cs_id=1 ss_id=2 format=1_1 cce=0 al=2 dci: h_id={harq} ndi=1 dai={dai}\n\
                        - UE PDSCH: ue=0 c-rnti={rnti:#x} h_id={harq} rb=[0..24) symb=[1..14) tbs=640 nrtx=0 k1={k1}"
                    );
                }
                line!("PHY", "PDCCH: rnti={rnti:#x} ss_id=2 format=1_1 cce=0 al=2 t=10.0us");
                line!(
                    "PHY",
                    "PDSCH: rnti={rnti:#x} h_id={harq} k1={k1} prb=[0, 24) symb=[1, 14) mod=16QAM rv=0 tbs=640 t=40.0us"
                );
            }
            Program::AmarisoftGnb | Program::AmarisoftUe => {
                let crc = match (self.program, decoded) {
                    (Program::AmarisoftGnb, _) => "retx=0",
                    (_, true) => "crc=OK snr=20.0",
                    (_, false) => "crc=FAIL snr=2.0",
                };
                line!(
                    "",
                    "PDCCH: ss_id=2 cce_index=0 al=2 dci=1_1\n\trb_alloc=0x40\n\ttime_domain_rsc=0\n\tmcs1=9\n\tndi1=1\n\
                    \tharq_process={harq}\n\tdai={dai}\n\ttpc_command=1\n\tpucch_rsc=0\n\tharq_feedback_timing={timing}\n\tantenna_ports=0"
                );
                line!(
                    "",
                    "PDSCH: harq={harq} prb=0:24 symb=1:13 k1={k1} CW0: tb_len=640 mod=4 rv_idx=0 cr=0.40 {crc}"
                );
            }
            Program::Srsue => {
                line!(
                    "",
                    "PDCCH: cc=0, c-rnti={rnti:#x} dci=1_1 ss=ue L=2 cce=0 t_alloc=0x0 mcs=9 harq_id={harq} dai={dai} harq_feedback={timing} "
                );
                line!(
                    "",
                    "PDSCH: cc=0 pid={harq} c-rnti={rnti:#x} prb=(0,23) symb=(1,13) CW0: mod=16QAM tbs=640 CRC={crc} ack_tti_tx={}",
                    (slot + k1) % 10_240
                );
            }
            Program::Csv => line!("dci", ",1_1,{k1},{dai},,{harq},{crc}"),
        }
    }

    fn grant(&mut self, rnti: u16) {
        let (slot, harq) = (self.slot, (self.slot + 4) % 16);
        let (bits, pusch) = self.due.entry((slot + 4, rnti)).or_default();
        *pusch = true;
        let dai = (bits.len() + 3) % 4;
        macro_rules! line { ($layer:literal, $($text:tt)+) => { self.line($layer, rnti, slot, format_args!($($text)+)) }; }
        match self.program {
            Program::SrsranInfo => {
                line!("PHY", "PDCCH: rnti={rnti:#x} ss_id=2 format=0_1 cce=4 al=2 t=10.0us")
            }
            Program::SrsranDebug => line!(
                "SCHED",
                "Slot decisions pci=1 t=9us (0 PDSCHs, 0 PUSCHs):\n\
                - UL PDCCH: rnti={rnti:#x} type=c-rnti cs_id=1 ss_id=2 format=0_1 cce=4 al=2 dci: h_id={harq} ndi=1 dai={dai} mimo=0"
            ),
            Program::Srsue => line!(
                "",
                "PDCCH: cc=0, c-rnti={rnti:#x} dci=0_1 ss=ue L=2 cce=4 mcs=9 harq_id={harq} dai1={dai} tpc=1 "
            ),
            Program::Csv => line!("grant", ",0_1,,{dai},4,,"),
            _ => line!(
                "",
                "PDCCH: ss_id=2 cce_index=4 al=2 dci=0_1 k2=4\n\tmcs=9\n\tharq_process={harq}\n\tdai={dai}\n\ttpc_command=1"
            ),
        }
    }

    fn uplink(&mut self, rnti: u16, slot: u64, bits: &str, pusch: bool) {
        self.reports += u64::from(!bits.is_empty());
        let (harq, count) = (slot % 16, slot % 10_240);
        let ack = if bits.is_empty() { String::new() } else { format!("ack={bits} ") };
        macro_rules! line { ($layer:literal, $($text:tt)+) => { self.line($layer, rnti, slot, format_args!($($text)+)) }; }
        match (self.program, pusch) {
            (Program::SrsranInfo | Program::SrsranDebug, true) => {
                line!(
                    "PHY",
                    "PUSCH: rnti={rnti:#x} h_id={harq} prb=[4, 20) symb=[0, 14) mod=16QAM tbs=400 crc=OK {ack}sinr=21.0dB t=90.0us"
                );
            }
            (Program::SrsranInfo | Program::SrsranDebug, false) => {
                line!(
                    "PHY",
                    "PUCCH: rnti={rnti:#x} format=2 prb=[0, 1) prb2=na symb=[0, 2) {ack}sinr=21.0dB t=20.0us"
                );
            }
            (Program::Srsue, true) => line!(
                "",
                "PUSCH: cc=0 pid={harq} c-rnti={rnti:#x} prb=(4,19) symb=(0,13) CW0: tbs=400 {ack} tti_tx={count}"
            ),
            (Program::Srsue, false) => {
                line!("", "PUCCH: cc=0, f=2 prb=0:1 symb=0:2 rnti={rnti:#x} {ack}, tti_tx={count}")
            }
            (Program::Csv, true) => line!("pusch", "{},,,,,,", ack.replace("ack=", "b").trim()),
            (Program::Csv, false) => line!("pucch", "b{bits},,,,,,"),
            (_, true) => line!(
                "",
                "PUSCH: harq={harq} prb=4:16 symb=0:14 CW0: tb_len=400 mod=4 retx=0 crc=OK snr=21.0 {ack}epre=-50.0"
            ),
            (_, false) => line!("", "PUCCH: format=2 prb=0 symb=0:2 {ack}snr=21.0 epre=-50.0"),
        }
    }
}
