/** Reads the event stream of the control routes, which puts each event's data on one line. */
export async function* readEvents(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<{ name: string; data: string }> {
  const decoder = new TextDecoder()
  let unread = ''
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true })
    unread += text
    // Searching a long event again for each of its chunks would take quadratic time.
    if (!text.includes('\n')) continue
    const blocks = unread.split('\n\n')
    unread = blocks.pop() ?? ''
    for (const block of blocks) {
      const lines = block.split('\n')
      const field = (name: string): string | undefined =>
        lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2)
      const name = field('event')
      if (name !== undefined) yield { name, data: field('data') ?? '' }
    }
  }
}
