//! Looks for DCIs that explain a mismatch or a DTX if the UE missed them.

use ackbook_model::explanation::Bit;

use super::case::{Case, Layouts};
use super::judge::{expected, wrong_bits};
use crate::log::record::Heard;

/// The most sets of each kind that are tried.
const MOST_TRIED: usize = 32;

/// The places in `case.sent` of the fewest DCIs found. Empty if none explain what was heard.
///
/// A missed DCI either turns its own bits to NACK, or changes the size. It changes the size only
/// as one of the last, as one of four in a row, or by leaving the first DCI to the Type-1 fallback.
pub fn explain(case: &Case, size: usize, heard: &Heard, layouts: &mut Layouts) -> Vec<usize> {
    let detected =
        |&place: &usize| case.sent[place].dci.kind.is_dci() && !case.sent[place].dci.missed;
    let all = Vec::from_iter((0..case.sent.len()).filter(detected));
    let last = (0..=all.len()).rev().take(MOST_TRIED).chain([0]).map(|from| all[from..].to_vec());
    let runs = all.windows(4).take(MOST_TRIED).map(<[usize]>::to_vec);
    let but_one = all.first().map(|kept| all.iter().copied().filter(|it| it != kept).collect());
    let mut candidates = Vec::from_iter(last.chain(runs).chain(but_one));
    candidates.sort_by_key(Vec::len);
    let found = candidates.into_iter().find_map(|mut missed| {
        let (without, bits) = missing(case, &missed, layouts)?;
        let actual = match heard {
            // The gNB cannot decode a report of another size than it expects.
            Heard::Dtx(_) => return (bits.len() != size).then_some(missed),
            Heard::Nothing => return bits.is_empty().then_some(missed),
            Heard::Bits(actual) if actual.len() == bits.len() => actual,
            _ => return None,
        };
        let wrong = wrong_bits(&expected(&without, &bits), actual);
        missed.extend(wrong.into_iter().filter_map(|bit| bits[bit].owner.event).filter(detected));
        missed.sort_unstable();
        missed.dedup();
        let (without, bits) = missing(case, &missed, layouts)?;
        let fits =
            bits.len() == actual.len() && wrong_bits(&expected(&without, &bits), actual).is_empty();
        fits.then_some(missed)
    });
    found.unwrap_or_default()
}

fn missing<'a>(
    case: &Case<'a>,
    missed: &[usize],
    layouts: &mut Layouts,
) -> Option<(Case<'a>, Vec<Bit>)> {
    let mut case = case.clone();
    missed.iter().for_each(|&place| case.sent[place].dci.missed = true);
    let bits = layouts.of(&case).ok()?.to_vec();
    Some((case, bits))
}
