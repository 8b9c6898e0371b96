import { quoted } from '../../../value/printable.js'
import { keepingRecent } from '../../../value/recent.js'

/** How many milliseconds a zone's clocks are ahead of UTC at an instant. */
export type Zone = (time: number) => number

export const UTC: Zone = () => 0
export const DAY = 864e5

/** Reads `+02:00`, `-0330`, `+02` or `Z`. */
export function parseUtcOffset(text: string): number | undefined {
  if (/^(Z|UTC|GMT)$/i.test(text)) return 0
  const [, sign, hours, minutes = 0, seconds = 0] =
    /^([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::(\d\d))?)?$/.exec(text) ?? []
  if (!sign) return undefined
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
}

export function formatUtcOffset(offset: number): string {
  return (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16)
}

export const zoneNamed = keepingRecent(500, (name): Zone => {
  const fixed = parseUtcOffset(name)
  if (fixed !== undefined) return fixed === 0 ? UTC : () => fixed
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' })
    return (time) => parseUtcOffset(format.format(time).split('GMT')[1] || 'Z') ?? 0
  } catch {
    throw new Error(
      `the timezone ${quoted(name)} should be a name such as "Europe/Berlin", or an offset such as "+02:00"`,
    )
  }
})

/** The instant at which a zone's clocks show a time. Of a repeated hour it is the first; a skipped hour moves on. */
export function fromWallClock(wall: number, zone: Zone): number {
  const [before, after] = [zone(wall - DAY), zone(wall + DAY)]
  return wall - ([before, after].find((offset) => zone(wall - offset) === offset) ?? before)
}
