//! Generating, shrinking, comparing and diagnosing HARQ-ACK codebook scenarios.

pub mod compare;
pub mod dut;
pub mod explain;
pub mod generate;
pub mod html;
pub mod layout;
pub mod protocol;
pub mod shrink;
pub mod solve;
pub mod warnings;
