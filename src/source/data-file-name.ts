/** The ending of a YAML or JSON file's name, whose group is the format. */
export const DATA_FILE = /\.(ya?ml|json)$/i

export function withoutEnding(name: string): string {
  return name.replace(DATA_FILE, '')
}
