export const money = (cents, { currency = 'USD' } = {}) => `${(cents / 100).toFixed(2)} ${currency}`
export default { later: async (value) => ({ value }) }
