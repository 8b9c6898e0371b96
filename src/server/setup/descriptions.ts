import { resolve } from 'node:path'
import type { Contract } from '../../engine/contract.js'
import type { Project } from '../../engine/snapshot/project.js'
import { DescribedContract } from '../../openapi/described-contract.js'
import { FollowedDescription } from '../../openapi/followed-description.js'
import type { ServerOptions } from '../options/server-options.js'

/** Adds the pairs of the description that is served, and gives the contract, if there is one. Throws ProblemsError. */
export async function openDescriptions(options: ServerOptions, project: Project): Promise<Contract | undefined> {
  const { description, openapi, checkRequests = true } = options
  const served = description === undefined ? undefined : await serveDescription(description, project)
  const isSame = openapi === undefined || (description !== undefined && resolve(openapi) === resolve(description))
  const followed = isSame ? served : new FollowedDescription(openapi, project)
  if (!followed || !checkRequests) return undefined
  return new DescribedContract(followed, { ...options, allowsFurtherMethods: openapi === undefined })
}

/** Throws ProblemsError. */
export async function serveDescription(path: string, project: Project): Promise<FollowedDescription> {
  const { servedPairs } = await import('../../import/openapi/served-pairs.js')
  return new FollowedDescription(path, project, (description) => ({ pairs: servedPairs(description) }))
}
