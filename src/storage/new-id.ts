import { randomBytes } from 'node:crypto'

/** Ids do not follow `--seed`: in a lasting storage, a repeated one would overwrite a file of the last run. */
export function newId(): string {
  return randomBytes(16).toString('hex')
}

export function isId(text: string): boolean {
  return /^[0-9a-f]{32}$/.test(text)
}
