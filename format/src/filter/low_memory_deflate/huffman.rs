//! Huffman codes of limited length, in deflate's canonical form (RFC 1951, section 3.2.2).

#![expect(clippy::indexing_slicing, reason = "an index is a symbol of the alphabet, or a node of its tree")]

use super::parse::LITERAL_SYMBOLS;

/// The longest code that deflate allows.
pub(super) const LONGEST: u8 = 15;

/// Sets the length of each symbol's code, up to `longest`, given how often each occurs.
///
/// The slices are equally long, from 2 to [`LITERAL_SYMBOLS`], and the counts add up to less than 65,000.
#[inline(never)] // So that its arrays and the parser's are not on the stack together.
pub(super) fn choose_lengths(counts: &[u16], longest: u8, lengths: &mut [u8]) {
    // zlib refuses a code with gaps, so a lone symbol gets a partner that never occurs.
    let mut partners = 2_usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    let (mut symbols, mut leaves) = ([0_u16; LITERAL_SYMBOLS], 0);
    for (symbol, &count) in counts.iter().enumerate() {
        if count > 0 || partners > 0 {
            partners -= usize::from(count == 0);
            symbols[leaves] = symbol as u16;
            leaves += 1;
        }
    }
    let symbols = &mut symbols[..leaves];
    symbols.sort_unstable_by_key(|&symbol| (counts[usize::from(symbol)], symbol));

    let mut nodes = [0; 2 * LITERAL_SYMBOLS];
    // Halving the counts makes the rare symbols alike, and so the tree shallower. At worst it ends balanced.
    for halvings in 0..u16::BITS {
        for (node, &symbol) in nodes.iter_mut().zip(&*symbols) {
            *node = (counts[usize::from(symbol)] >> halvings).max(1);
        }
        weights_to_depths(&mut nodes, leaves);
        // The rarest symbol lies deepest.
        if nodes[0] <= longest.into() {
            break;
        }
    }
    lengths.fill(0);
    for (&depth, &symbol) in nodes.iter().zip(&*symbols) {
        lengths[usize::from(symbol)] = depth as u8;
    }
}

/// Replaces the weights of the first `leaves` nodes, which are in rising order, with their depths in a Huffman
/// tree. The nodes after them become the tree's branches.
///
/// A node holds its weight until it is joined to another, then its parent's index, and at last its depth.
fn weights_to_depths(nodes: &mut [u16], leaves: usize) {
    let root = 2 * leaves - 2;
    // Branches are made in rising order too, so the lightest node is the next leaf or the next branch.
    let (mut leaf, mut branch) = (0, leaves);
    for parent in leaves..=root {
        nodes[parent] = 0;
        for _child in 0..2 {
            let is_leaf = leaf < leaves && (branch == parent || nodes[leaf] <= nodes[branch]);
            let lightest = if is_leaf { &mut leaf } else { &mut branch };
            nodes[parent] += core::mem::replace(&mut nodes[*lightest], parent as u16);
            *lightest += 1;
        }
    }
    nodes[root] = 0;
    for node in (0..root).rev() {
        nodes[node] = nodes[usize::from(nodes[node])] + 1;
    }
}

/// Sets each symbol's code from the lengths of all. The bits are reversed, since a code is sent from the top.
pub(super) fn assign_codes(lengths: &[u8], codes: &mut [u16]) {
    let mut next = 0_u32;
    for width in 1..=LONGEST {
        for (code, _) in codes.iter_mut().zip(lengths).filter(|&(_, &length)| length == width) {
            *code = (next.reverse_bits() >> (u32::BITS - u32::from(width))) as u16;
            next += 1;
        }
        next <<= 1;
    }
}
