//! A made-up camera, whose frames have four kinds of noise by turns.

pub const WIDTH: usize = 320;
pub const HEIGHT: usize = 240;
const FRAMES_A_SECOND: f64 = 25.0;

/// When a frame was taken.
pub fn seconds(frame: u32) -> f64 {
    f64::from(frame) / FRAMES_A_SECOND
}

pub fn capture_row(frame: u32, y: usize) -> [u16; WIDTH] {
    core::array::from_fn(|x| sample(frame, x as i32, y as i32) as u16)
}

fn sample(frame: u32, x: i32, y: i32) -> i32 {
    let random = scramble((frame * HEIGHT as u32 + y as u32) * WIDTH as u32 + x as u32);
    // Bell-shaped, with a mean of 0 and a standard deviation of 148.
    let noise = random.to_le_bytes().map(i32::from).iter().sum::<i32>() - 510;
    match frame % 4 {
        // Shot noise, on a bright spot that drifts over a chessboard.
        0 => {
            let (across, down) = (x - 100 - 10 * frame as i32, y - 120);
            let light =
                200 + 300 * ((x / 40 + y / 40) % 2) + (3000 - (across * across + down * down) / 4).max(0);
            light + ((noise * light.isqrt()) >> 7)
        }
        // A dark frame: the sensor's offset and its read noise.
        1 => 100 + (noise >> 5),
        // Noise that fills 12 bits, and noise that fills all 16.
        2 => (random >> 20) as i32,
        _ => (random >> 16) as i32,
    }
}

/// Bits that look random, and depend on `index` alone.
fn scramble(index: u32) -> u32 {
    (0..3).fold(index, |bits, _| (bits ^ (bits >> 15)).wrapping_mul(0x9e37_79b9))
}
