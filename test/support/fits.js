const isRecord = (value) => value !== null && typeof value === 'object' && !ArrayBuffer.isView(value)

const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')

/** For `fits`: any text that has this one in it. */
export const containing = (part) => (part instanceof RegExp ? part : new RegExp(escaped(part)))

/** What was found, less the fields that are not wanted, and with each regex or class in the place of what it accepts. */
function narrowed(found, wanted) {
  if (wanted instanceof RegExp) return typeof found === 'string' && wanted.test(found) ? wanted : found
  if (typeof wanted === 'function') return found?.constructor === wanted ? wanted : found
  if (!isRecord(found) || !isRecord(wanted)) return found
  if (Array.isArray(wanted))
    return Array.isArray(found) ? found.map((item, index) => narrowed(item, wanted[index])) : found
  return Object.fromEntries(Object.entries(wanted).map(([key, value]) => [key, narrowed(found[key], value)]))
}

/** Asserts the fields that `wanted` names. Unlike in `t.has` and `t.match`, types, lengths and whole texts count. */
export function fits(t, found, wanted, message) {
  t.currentAssert = fits
  return t.strictSame(narrowed(found, wanted), wanted, message)
}
