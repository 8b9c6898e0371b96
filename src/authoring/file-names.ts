import { readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'

const LONGEST_NAME = 60

/** Turns any text into one harmless file or folder name. */
export function slug(text: string, fallback = 'unnamed'): string {
  const words = text
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
  const name = [...(words?.join('-') ?? '')].slice(0, LONGEST_NAME).join('').replace(/-$/, '') || fallback
  // Windows reserves these, with any extension.
  return /^(con|prn|aux|nul|com\d|lpt\d)$/.test(name) ? `${name}-` : name
}

/** Hands out names below a folder that no file has, in any letter case or with any extension. */
export class FileNames {
  readonly #taken = new Set<string>()
  readonly #listed = new Set<string>()

  constructor(
    private readonly folder: string,
    /** Names that are in use for another reason, such as pair ids. */
    reserved: Iterable<string> = [],
  ) {
    for (const name of reserved) this.#taken.add(join(name).toLowerCase())
  }

  /** Takes a name made of slugs, without extension, and gives it back with `-2`, `-3`… if it must. */
  claim(wanted: string): string {
    this.#list(dirname(wanted))
    let name = wanted
    for (let number = 2; this.#taken.has(join(name).toLowerCase()); number++) name = `${wanted}-${number}`
    this.#taken.add(join(name).toLowerCase())
    return name
  }

  #list(subfolder: string): void {
    if (this.#listed.has(subfolder)) return
    this.#listed.add(subfolder)
    try {
      for (const entry of readdirSync(join(this.folder, subfolder), { withFileTypes: true })) {
        if (!entry.isDirectory()) this.#taken.add(join(subfolder, entry.name.replace(/(?<=.)\..*$/, '')).toLowerCase())
      }
    } catch {
      // A folder that is not there has no names in it.
    }
  }
}
