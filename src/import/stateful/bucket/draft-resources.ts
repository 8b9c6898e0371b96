import { FileNames } from '../../../authoring/file-names.js'
import type { PairDraft } from '../../../authoring/generate.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { descriptionsOf } from '../../../features/resource/collections/description.js'
import type { Description } from '../../../openapi/load-description.js'
import type { Operation } from '../../../openapi/operation.js'
import { OperationIndex, withMethod } from '../../../openapi/operation-index.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { describeCalls } from './describe-calls.js'
import { type Asked, Drafter } from './drafter.js'
import { generatedIn } from './generated.js'

export interface ResourceOptions {
  view: View
  items: number | undefined
  /** The API's own, if there is one. */
  description: Description | undefined
}

/** Drafts for the requests that are about collections. Any other request is in none of them. */
export function draftResources(byHost: Asked[], { view, description, items }: ResourceOptions): PairDraft[] {
  const { collections, mounts } = generatedIn(view)
  const project = {
    view,
    items,
    taken: new Set(descriptionsOf(view.parts)?.keys()),
    seedNames: new FileNames(`${view.parts.root}/fixtures/data`),
    unmounted: collections.filter((collection) => !mounts.some((mount) => mount.collection === collection)),
  }
  const index = description && new OperationIndex(description.operations)
  const described = (request: MockRequest): Operation | undefined =>
    index && withMethod(index.routesOn(request.segments), request.method)[0]?.operation
  return byHost.flatMap((asked) => {
    const all = [...asked.requests, ...asked.refused.keys()]
    const operations = new Map(
      all.map((request) => [request, described(request)] as const).filter(([, found]) => found),
    )
    const others = all.filter((request) => !operations.has(request))
    const guessed = describeCalls(
      others,
      mounts.filter(({ host }) => host === asked.host),
      view,
    )
    const sources = [...(description && operations.size > 0 ? [{ description, operations }] : []), guessed]
    return sources.flatMap((source) => new Drafter(source, asked, project).drafts())
  })
}
