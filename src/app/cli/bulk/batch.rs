//! Lines of output with gaps for their secrets and tokens, which either thread can then fill.

use crate::credential::sign::{SECRET_LENGTH, TokenSigner, token_length};
use crate::policy::MAX_TOKEN_BYTES;
use std::ops::Range;
use zeroize::Zeroizing;

const FULL_BYTES: usize = 60 * 1024;

pub(super) struct Batch {
    pub lines: Zeroizing<Vec<u8>>,
    /// Those of all the gaps, one after another.
    pub claims: Vec<u8>,
    gaps: Vec<Gap>,
}

struct Gap {
    claims: Range<usize>,
    secret: Range<usize>,
    token: Range<usize>,
}

impl Batch {
    pub fn new() -> Self {
        // Room for the longest line too, so that growing leaves no unwiped copy behind.
        let lines = Vec::with_capacity(FULL_BYTES + 3 * MAX_TOKEN_BYTES).into();
        Self { lines, claims: Vec::new(), gaps: Vec::new() }
    }

    pub fn push(&mut self, text: &str) {
        self.lines.extend_from_slice(text.as_bytes());
    }

    /// For the claims from `start` on. `between` stands after the secret and before the token.
    pub fn push_gaps(&mut self, start: usize, between: &str) {
        let claims = start..self.claims.len();
        let secret = self.push_gap(SECRET_LENGTH);
        self.push(between);
        let token = self.push_gap(token_length(claims.len()));
        self.gaps.push(Gap { claims, secret, token });
    }

    fn push_gap(&mut self, length: usize) -> Range<usize> {
        let start = self.lines.len();
        self.lines.resize(start + length, 0);
        start..start + length
    }

    pub fn is_full(&self) -> bool {
        self.lines.len() >= FULL_BYTES
    }

    /// It allocates nothing, since the packages' allocator has one lock for all threads.
    pub fn fill_gaps(&mut self, signer: &mut TokenSigner) {
        for Gap { claims, secret, token } in self.gaps.drain(..) {
            let [secret, token] = self.lines.get_disjoint_mut([secret, token]).expect("two gaps of one line");
            signer.sign(&self.claims[claims], secret, token);
        }
        self.claims.clear();
    }
}
