//! Noise, blends and gradients.

pub type Color = [f64; 3];

/// Each pixel's column and row, from the top left.
pub fn grid(width: u32, height: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x.into(), y.into())))
}

/// A number from 0 to 1 that looks random, and depends only on the two keys.
pub fn random(a: i32, b: i32) -> f64 {
    let mut bits = (a as u32).wrapping_mul(0x9e37_79b1) ^ (b as u32).wrapping_mul(0x85eb_ca77);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ bits >> 13).wrapping_mul(0x297a_2d39);
    f64::from(bits ^ bits >> 16) / f64::from(u32::MAX)
}

/// Smooth noise from 0 to 1, with features about 1 apart.
pub fn noise(x: f64, y: f64) -> f64 {
    let (column, row) = (x.floor() as i32, y.floor() as i32);
    let (across, down) = (ramp(0.0, 1.0, x - x.floor()), ramp(0.0, 1.0, y - y.floor()));
    let along = |row| random(column, row) * (1.0 - across) + random(column + 1, row) * across;
    along(row) * (1.0 - down) + along(row + 1) * down
}

/// Noise with `octaves` of ever finer detail.
pub fn rough(x: f64, y: f64, octaves: i32) -> f64 {
    let octave = |scale: f64| noise(x * scale + scale, y * scale) / (2.0 * scale);
    (0..octaves).map(|index| octave(2_f64.powi(index))).sum()
}

/// 0 at `from`, 1 at `to`, and smooth between.
pub fn ramp(from: f64, to: f64, at: f64) -> f64 {
    let share = ((at - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// 1 at a distance of 0, falling away over `width`.
pub fn bell(distance: f64, width: f64) -> f64 {
    (-(distance / width).powi(2)).exp()
}

pub fn rgb(hex: u32) -> Color {
    [f64::from(hex >> 16 & 255), f64::from(hex >> 8 & 255), f64::from(hex & 255)]
}

pub fn mix(a: Color, b: Color, share: f64) -> Color {
    [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share]
}

/// The colour at `share` of the way through evenly spaced `stops`.
pub fn gradient(stops: &[u32], share: f64) -> Color {
    let at = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let before = (at as usize).min(stops.len() - 2);
    mix(rgb(stops[before]), rgb(stops[before + 1]), at - before as f64)
}

pub fn levels(color: Color) -> [u8; 3] {
    color.map(|level| level.round() as u8)
}
