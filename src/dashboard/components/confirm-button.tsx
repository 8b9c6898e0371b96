import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Button } from './button.js'

/** Asks its question at the first press, and acts at the second. */
export function ConfirmButton(props: { label: string; question: string; onConfirm(): void }): VNode {
  const [isAsking, setAsking] = useState(false)
  return (
    <Button
      class={isAsking ? 'danger' : undefined}
      onBlur={() => setAsking(false)}
      onClick={() => {
        if (isAsking) props.onConfirm()
        setAsking(!isAsking)
      }}
    >
      {isAsking ? props.question : props.label}
    </Button>
  )
}
