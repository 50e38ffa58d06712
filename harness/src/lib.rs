//! Generating, shrinking, comparing and diagnosing HARQ-ACK codebook scenarios.

pub mod solve;
pub mod warnings;
