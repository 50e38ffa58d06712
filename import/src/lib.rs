//! RRC dumps and logs as ackbook scenarios.

pub mod rrc;
