export type Random = () => number

/** A repeatable stream in [0, 1): an FNV-1a hash of the seed drives the mulberry32 generator. */
export function seededRandom(seed: string): Random {
  let state = 0x811c9dc5
  for (let at = 0; at < seed.length; at++) state = Math.imul(state ^ seed.charCodeAt(at), 0x01000193)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    let bits = Math.imul(state ^ (state >>> 15), state | 1)
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61)
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32
  }
}

/** Among 100,000 seeds, two are likely to give the same 32-bit stream, and so the same UUID. This has 64 bits. */
export function wideRandom(seed: string): Random {
  const [first, second] = [seededRandom(seed), seededRandom(`${seed.length} ${seed} ${seed}`)]
  return () => (first() + second()) % 1
}

/** When the list grows, the choice stays or moves to a new item. This is jump consistent hashing. */
export function steadyPick<Item>(items: readonly Item[], random: Random): Item | undefined {
  let chosen = 0
  for (let next = 0; next < items.length; next = Math.floor((chosen + 1) / (1 - random()))) chosen = next
  return items[chosen]
}

export function pick<Item>(items: readonly Item[], random: Random): Item | undefined {
  return items[Math.floor(random() * items.length)]
}
