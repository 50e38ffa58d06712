//! RRC dumps and logs as ackbook scenarios.
