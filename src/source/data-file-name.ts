/** The ending of a YAML or JSON file's name, whose group is the format. */
export const DATA_FILE = /\.(ya?ml|json)$/i

/** The ending of a spreadsheet's file, which only a fixture may be. */
export const TABLE_FILE = /\.[ct]sv$/i

export function withoutEnding(name: string): string {
  return name.replace(DATA_FILE, '')
}
