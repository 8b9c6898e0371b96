/** Fills a pattern's stars from the key that was typed, so that `cart.7.staus` comes near `cart.*.status`. */
export function filledIn(pattern: string, key: string): string {
  const typed = key.split('.')
  return pattern
    .split('.')
    .map((step, index) => (step === '*' ? (typed[index] ?? step) : step))
    .join('.')
}
