const ascending = (values) => values.toSorted((a, b) => a - b)

export function median(values) {
  const sorted = ascending(values)
  const middle = (sorted.length - 1) / 2
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2
}

/** By nearest rank, so it is always one of the values. */
export const percentile = (values, percent) => ascending(values)[Math.ceil((values.length * percent) / 100) - 1]
