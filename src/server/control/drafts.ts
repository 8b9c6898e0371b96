import type { DraftInput, Problem } from '../../api/index.js'
import { isError, ProblemsError } from '../../source/problem.js'
import { HttpError } from '../../system/errors.js'
import { formatSize } from '../../value/units.js'
import type { EditedText } from '../editing/check-draft.js'
import { checkDraft } from '../editing/check-draft.js'
import { findSource } from '../editing/find-source.js'
import { withCredentialsBack } from '../editing/hidden-credentials.js'
import { LARGEST_EDITED, PairFile } from '../editing/pair-file.js'
import { discardDraft, sourceOf, triedDrafts, tryDraft } from '../editing/tried-drafts.js'
import type { ControlCall, Handlers } from './handler.js'
import { refuseAny } from './input.js'
import { OK } from './replies.js'

function draftOf({ project, input: asked }: ControlCall<DraftInput>): EditedText & { version: string | null } {
  const { pair, text, version = null } = asked
  refuseAny({
    'give either "file" or "pair"': (asked.file === undefined) === (pair === undefined),
    'give "text"': text === undefined,
    [`the text is over ${formatSize(LARGEST_EDITED)}`]: (text?.length ?? 0) > LARGEST_EDITED,
    'the text has a NUL character': !!text?.includes('\0'),
  })
  const file = asked.file === undefined ? undefined : PairFile.named(project, asked.file)
  return { file, id: file?.id ?? pair ?? '', text: (text ?? '').replace(/\r\n?/g, '\n'), version }
}

function refuseErrors(problems: Problem[]): void {
  if (problems.some(isError)) throw new ProblemsError(problems.filter(isError))
}

export const draftHandlers = {
  'GET /sources/*id': (call) => call.transact((data, view) => findSource(call.input.id, call.project, data, view)),
  async 'POST /drafts/check'(call) {
    const { snapshot } = call.project
    const draft = draftOf(call)
    // A file must load without the fixtures that only this sandbox has.
    const { parts } = draft.file ? snapshot : await call.transact((_, view) => view)
    const { entries, problems, obstacles } = checkDraft(draft, snapshot, parts)
    return { ok: !problems.some(isError), ids: entries.map(({ id }) => id), problems, obstacles }
  },
  'POST /drafts/try'(call) {
    const draft = draftOf(call)
    const { snapshot } = call.project
    return call.transact((data, view) => {
      const checked = checkDraft(draft, snapshot, view.parts)
      refuseErrors([...checked.problems, ...checked.obstacles])
      const ids = tryDraft(data, draft, checked, snapshot)
      return { ok: true, ids, warnings: checked.problems.map(({ message }) => message) }
    })
  },
  async 'POST /drafts/save'(call) {
    const { project } = call
    const draft = draftOf(call)
    const { file, text, version } = draft
    if (!file) throw new HttpError(400, 'give "file"; a pair without one cannot be saved')
    file.refuseUnlessAt(version)
    const { entries, problems } = checkDraft(draft, project.snapshot, project.snapshot.parts)
    refuseErrors(problems)
    file.save(withCredentialsBack(text, file.text ?? '', file.name), version)
    const saved = PairFile.named(project, file.name)
    await call.transact((data) => {
      discardDraft(data, sourceOf(draft))
      // A runtime pair that has become a file must not go on lying over it.
      if (version === null) for (const { id } of entries) data.pairs.delete(id)
    })
    return { ok: true, file: saved.name, version: saved.version, ids: entries.map(({ id }) => id) }
  },
  'GET /drafts': (call) =>
    call.transact((data) => triedDrafts(data).map(({ source, pairs }) => ({ source, ids: pairs.map(({ id }) => id) }))),
  'DELETE /drafts': ({ transact, input: { source } }) =>
    transact((data) => {
      for (const tried of triedDrafts(data))
        if ((source ?? tried.source) === tried.source) discardDraft(data, tried.source)
      return OK
    }),
} satisfies Partial<Handlers>
