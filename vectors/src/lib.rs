//! The golden HARQ-ACK codebook vectors of ackbook.
