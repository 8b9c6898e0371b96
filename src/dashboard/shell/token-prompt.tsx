import type { VNode } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import { Empty } from '../components/empty.js'

export function TokenPrompt({ wasRefused, onToken }: { wasRefused: boolean; onToken(token: string): void }): VNode {
  const input = useRef<HTMLInputElement>(null)
  useEffect(() => input.current?.focus(), [])
  return (
    <Empty title="This server needs its control token">
      <p>
        It was printed when the server started, or given with <code>--control-token</code>. It is kept until this tab is
        closed.
      </p>
      <form
        class="inline"
        onSubmit={(event) => {
          event.preventDefault()
          onToken(input.current?.value.trim() ?? '')
        }}
      >
        <input ref={input} type="password" aria-label="Control token" autocomplete="off" pattern="[ -ÿ]+" required />
        <button type="submit" class="primary">
          Connect
        </button>
      </form>
      {wasRefused && (
        <p class="error" role="alert">
          The server refused that token.
        </p>
      )}
    </Empty>
  )
}
