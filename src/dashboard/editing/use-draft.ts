import { useEffect, useState } from 'preact/hooks'
import type { DraftCheck, PairSource } from '../../api/index.js'
import { messageOf } from '../../system/errors.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { remembered } from '../shell/remembered.js'

/** A text, and the version of the file that it began as. */
type Edit = Pick<PairSource, 'text' | 'version'> & { isTyped?: boolean }

export interface DraftControls {
  /** The file, or the pair that has none. */
  name: string
  text: string
  /** Whether the text came from the editor, which may be further on by now. */
  isTyped: boolean
  /** Whether saving would change anything. */
  isUnsaved: boolean
  /** The text that the sandbox answers from, if it is trying one. */
  triedText: string | undefined
  /** The file as it is now, if it has changed under the edits. */
  conflict: Edit | undefined
  /** Of the latest text that has been checked. */
  check: (DraftCheck & { text: string }) | undefined
  checkFailure: string | undefined
  type(text: string): void
  tryOut(): Promise<{ ids: string[] }>
  save(): Promise<void>
  /** Ends the try, and goes back to the file as it is now. */
  revert(): Promise<void>
}

const CHECK_AFTER_MS = 200

/** Edits outlast a reload and a look at another view, until the tab is closed. */
function keptEdit(key: string): Edit | undefined {
  const kept = remembered('sessionStorage', key)
  return kept ? JSON.parse(kept) : undefined
}

export function useDraft(source: PairSource, feed: Feed): DraftControls {
  const { api } = feed
  const name = source.file ?? source.pair ?? ''
  const target = source.file === null ? { pair: name } : { file: name }
  const storageKey = `draft ${api.url} ${name}`
  const [saved, setSaved] = useState<Edit>(source)
  const [{ text, version, isTyped = false }, setEdit] = useState<Edit>(
    () => keptEdit(storageKey) ?? source.tried ?? source,
  )
  const [lastTried, setLastTried] = useState(source.tried?.text)
  const [check, setCheck] = useState<DraftControls['check']>()
  const [checkFailure, setCheckFailure] = useState<string>()
  const isTried = useRemote(feed, 'GET /drafts', ['data']).value?.some((tried) => tried.source === name)
  const onDisk = useRemote(feed, saved.version === null ? undefined : 'GET /sources/*id', ['reload'], {
    id: name,
  }).value

  /** While there are no edits, the text follows the file. */
  function takeFile(file: Edit): void {
    setEdit((edit) => (edit.text === saved.text || edit.text === file.text ? file : edit))
    setSaved(file)
  }
  useEffect(() => onDisk && takeFile(onDisk), [onDisk])

  useEffect(() => {
    remembered('sessionStorage', storageKey, text === saved.text ? '' : JSON.stringify({ text, version }))
  }, [text, version, saved])

  useEffect(() => {
    let isCurrent = true
    async function checkText(): Promise<void> {
      try {
        const answer = await api.call('POST /drafts/check', { ...target, text })
        if (!isCurrent) return
        // A text that cannot be parsed is still about the same pairs.
        setCheck((before) => ({ ...answer, text, ids: answer.ids.length > 0 ? answer.ids : (before?.ids ?? []) }))
        setCheckFailure(undefined)
      } catch (error) {
        if (isCurrent) setCheckFailure(messageOf(error))
      }
    }
    const timer = setTimeout(checkText, check ? CHECK_AFTER_MS : 0)
    const unsubscribe = feed.on(['hello', 'reload'], checkText)
    return () => {
      isCurrent = false
      clearTimeout(timer)
      unsubscribe()
    }
  }, [feed, text])

  /** For a server that does not watch its files, and so has not told of a change. */
  const readFile = (): Promise<PairSource> => api.call('GET /sources/*id', { id: name })

  return {
    name,
    text,
    isTyped,
    isUnsaved: text !== saved.text || (source.file !== null && saved.version === null),
    triedText: isTried ? lastTried : undefined,
    conflict: version === saved.version ? undefined : saved,
    check,
    checkFailure,
    type: (typed) => setEdit((edit) => ({ text: typed, version: edit.version, isTyped: true })),
    async tryOut() {
      const answer = await api.call('POST /drafts/try', { ...target, text, version })
      setLastTried(text)
      return answer
    },
    async save() {
      try {
        const answer = await api.call('POST /drafts/save', { ...target, text, version })
        setSaved({ text, version: answer.version })
        setEdit((edit) => ({ ...edit, version: answer.version }))
      } catch (error) {
        await readFile().then(
          (file) => file.version !== null && takeFile(file),
          () => {},
        )
        throw error
      }
    },
    async revert() {
      await api.call('DELETE /drafts', { source: name })
      // A new file has no text to go back to but the one that it was opened with.
      const file =
        saved.version === null ? { text: saved.text || (source.tried?.text ?? ''), version: null } : await readFile()
      setSaved(file)
      setEdit(file)
    },
  }
}
