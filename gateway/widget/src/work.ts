// The proof of work. WebCrypto's promise for each hash is far slower than the hash, and a worker
// would need an exception in the page's Content-Security-Policy, so this runs in short slices.

const SLICE_MS = 20;
const HASHES_A_LOOK = 2000;
const MESSAGE_BITS = 160;

const primes: number[] = [];
for (let candidate = 2; primes.length < 64; candidate++) {
  if (primes.every((prime) => candidate % prime)) primes.push(candidate);
}
const fraction = (root: number): number => ((root % 1) * 2 ** 32) | 0;
/** FIPS 180-4, sections 4.2.2 and 5.3.3. */
const K = Int32Array.from(primes, (prime) => fraction(Math.cbrt(prime)));
const H = Int32Array.from(primes.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

/** The first word of the SHA-256 of the padded block in `w`, whose later words are scratch. */
function leadingWord(w: Int32Array): number {
  for (let i = 16; i < 64; i++) {
    const x = w[i - 15],
      y = w[i - 2];
    const s0 = rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3);
    const s1 = rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10);
    w[i] = w[i - 16] + s0 + w[i - 7] + s1;
  }
  let a = H[0],
    b = H[1],
    c = H[2],
    d = H[3],
    e = H[4],
    f = H[5],
    g = H[6],
    h = H[7];
  for (let i = 0; i < 64; i++) {
    const t1 = (h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + K[i] + w[i]) | 0;
    const t2 = ((rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))) | 0;
    h = g;
    g = f;
    f = e;
    e = (d + t1) | 0;
    d = c;
    c = b;
    b = a;
    a = (t1 + t2) | 0;
  }
  return (a + H[0]) >>> 0;
}

export async function solve(seed: string, work: number, signal: AbortSignal): Promise<number> {
  const block = new Int32Array(64);
  for (let i = 0; i < 4; i++) block[i] = parseInt(seed.slice(8 * i, 8 * i + 8), 16);
  block[5] = 1 << 31;
  block[15] = MESSAGE_BITS;
  let sliceEnd = performance.now() + SLICE_MS;
  for (let nonce = 0; ; nonce++) {
    block[4] = nonce;
    if (leadingWord(block) * work < 2 ** 32) return nonce;
    if (nonce % HASHES_A_LOOK === 0 && performance.now() > sliceEnd) {
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
}
