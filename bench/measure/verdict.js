/** A line of the targets table. */
export const verdict = (target, measured, met) => ({ target, measured, result: met ? 'met' : '**missed**' })

export const withoutPeers = (target) => ({ target, result: 'not run' })
