import type { Problem } from '../../api/index.js'
import { problemAt } from '../../source/problem.js'
import type { FileSet, TrackedFile } from './file-set.js'

/**
 * Gives each id to one claimant. The earlier file keeps it and the clash is a problem,
 * unless one of the two is on its way out, as in a rename.
 */
export function claimId<Claim extends { owner: TrackedFile<unknown> }>(
  claims: Map<string, Claim>,
  id: string,
  claim: Claim,
): Claim | undefined {
  const holder = claims.get(id)
  if (!holder || (holder.owner !== claim.owner && holder.owner.vanishedAt !== undefined)) claims.set(id, claim)
  else if (claim.owner.vanishedAt === undefined) return holder
  return undefined
}

/** The usable files of a set by id, and all of its problems. */
export function contentsById<Content>(
  set: FileSet<Content>,
  files: Iterable<TrackedFile<Content>> = set.files.values(),
): { contents: Map<string, Content>; problems: Problem[] } {
  const claims = new Map<string, { owner: TrackedFile<Content>; content: Content }>()
  const problems = [...set.missing]
  for (const owner of files) {
    problems.push(...owner.problems)
    const holder = owner.content !== undefined && claimId(claims, owner.id, { owner, content: owner.content })
    if (holder)
      problems.push(problemAt(owner.file, owner.text ?? '', 0, duplicateId(owner.id, holder.owner.file, owner.file)))
  }
  return { contents: new Map([...claims].map(([id, { content }]) => [id, content])), problems }
}

export function duplicateId(id: string, first: string, second: string): string {
  return first === second
    ? `the id "${id}" is used twice in ${first}`
    : `the id "${id}" is used by both ${first} and ${second}`
}
