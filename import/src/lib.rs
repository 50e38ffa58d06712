//! RRC dumps and logs as ackbook scenarios.

pub mod audit;
mod log;
pub mod rrc;
