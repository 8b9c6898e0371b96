const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

/** By default, fit for an element or a double-quoted attribute. A character with no entity is written by its number. */
export function escapeXml(text: string, unsafe = /[&<>"]/g, entities = ENTITIES): string {
  return text.replace(unsafe, (character) => entities[character] ?? `&#${character.charCodeAt(0)};`)
}
