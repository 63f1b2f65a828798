//! The times at which a station has a terminal free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::study::{Daily, Seconds};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub from: Seconds,
    pub to: Seconds,
}

impl Span {
    pub fn length(self) -> Seconds {
        self.to - self.from
    }
}

/// The parts of the gaps in which the station is open.
pub(super) fn while_open(
    mut gaps: impl Iterator<Item = Span>,
    hours: Option<Daily>,
) -> impl Iterator<Item = Span> {
    let mut rest: Option<Span> = None;
    std::iter::from_fn(move || {
        let Some(hours) = hours else {
            return gaps.next();
        };
        loop {
            let gap = rest.take().or_else(|| gaps.next())?;
            let (opens, closes) = hours.around(gap.from);
            rest = (closes < gap.to).then_some(Span {
                from: closes,
                to: gap.to,
            });
            if opens < gap.to {
                return Some(Span {
                    from: gap.from.max(opens),
                    to: gap.to.min(closes),
                });
            }
        }
    })
}

/// The spans after `from` in which fewer than `terminals` of the `busy` spans overlap, in one
/// pass. `busy` is in order of start. The last gap has no end.
pub(super) fn gaps(
    mut busy: impl Iterator<Item = Span>,
    terminals: u32,
    from: Seconds,
) -> impl Iterator<Item = Span> {
    let mut ends = BinaryHeap::new();
    let mut open = Some(from);
    std::iter::from_fn(move || {
        for span in busy.by_ref().filter(|span| span.to > from) {
            while ends.peek().is_some_and(|&Reverse(end)| end <= span.from) {
                ends.pop();
            }
            ends.push(Reverse(span.to));
            // This span takes the last terminal, until the first of those in use comes free.
            if ends.len() >= terminals as usize {
                let (from, Reverse(reopens)) = (open?, ends.pop()?);
                open = Some(from.max(reopens));
                if from < span.from {
                    return Some(Span {
                        from,
                        to: span.from,
                    });
                }
            }
        }
        open.take().map(|from| Span {
            from,
            to: Seconds(i32::MAX),
        })
    })
}
