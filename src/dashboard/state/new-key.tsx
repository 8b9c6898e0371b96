import type { VNode } from 'preact'

export function NewKey({ onSet }: { onSet(key: string, value: string): void }): VNode {
  return (
    <form
      class="inline new-key"
      aria-label="Set any key"
      onSubmit={(event) => {
        event.preventDefault()
        const fields = new FormData(event.currentTarget)
        onSet(String(fields.get('key')).trim(), String(fields.get('value')))
        event.currentTarget.reset()
      }}
    >
      <input name="key" aria-label="Key" placeholder="any key" autocomplete="off" spellcheck={false} required />
      <span class="muted">=</span>
      <input name="value" aria-label="Value" placeholder="value" autocomplete="off" spellcheck={false} />
      <button type="submit">Set</button>
    </form>
  )
}
