/** A test for text, already in lower case, that has each word of a search. */
export function matchesWords(search = ''): (text: string) => boolean {
  const words = search.toLowerCase().split(/\s+/)
  return (text) => words.every((word) => text.includes(word))
}
