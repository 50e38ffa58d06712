//! RRC dumps and logs as ackbook scenarios.
//!
//! [`rrc`] turns RRC messages into a configuration, and [`audit`] judges the reports of a log.
//!
//! ```
//! use ackbook_import::rrc::{Importer, Options};
//!
//! let mut importer = Importer::default();
//! importer.feed_text(
//!     "10:32:20.240 [RRC] DL 0001 00 BCCH-NR: SIB1
//!     { servingCellConfigCommon {
//!         downlinkConfigCommon { initialDownlinkBWP { genericParameters { subcarrierSpacing kHz30 } } },
//!         uplinkConfigCommon { initialUplinkBWP { genericParameters { subcarrierSpacing kHz30 } } }
//!     } }",
//! )?;
//! importer.feed_text(
//!     r#"{"cellGroupId": 0,
//!         "physicalCellGroupConfig": {"pdsch-HARQ-ACK-Codebook": "dynamic"},
//!         "spCellConfig": {"spCellConfigDedicated": {"uplinkConfig": {"initialUplinkBWP":
//!             {"pucch-Config": {"setup": {"dl-DataToUL-ACK": [8, 7, 4]}}}}}}}"#,
//! )?;
//! let uplink = &importer.config(&Options::default())?.config.ul_bwps[0];
//! assert_eq!((uplink.spacing.khz(), &uplink.k1[..]), (30, &[8, 7, 4][..]));
//! # Ok::<(), ackbook_import::rrc::Error>(())
//! ```

pub mod audit;
mod log;
pub mod rrc;
