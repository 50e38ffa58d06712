//! Generating, shrinking, comparing and diagnosing HARQ-ACK codebook scenarios.

pub mod compare;
pub mod dut;
pub mod layout;
pub mod protocol;
pub mod solve;
pub mod warnings;
